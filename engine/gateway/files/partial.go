package files

import (
	"cmp"
	"context"
	"encoding/hex"
	"errors"
	"hash"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"leitpult/store/atomicfile"
)

// What lies beside a file's path while it is fetched, and after a failure.
const (
	PartSuffix   = ".part"
	etagSuffix   = ".part.etag"
	spoiltSuffix = ".bad" // it came whole, with the wrong checksum
)

const (
	chunkSize = 256 << 10
	chunks    = 8
)

// partial is a file in the making, with the digest of what it holds.
type partial struct {
	path string
	of   Reference
	file *os.File
	size int64
	etag string
	// resumed says that the last answer went on from earlier bytes.
	resumed bool

	sum    hash.Hash
	hashed int64 // sum covers this much; less than size after a restart, until it has caught up
}

// openPartial goes on from an earlier part only if that was of the same checksum.
func openPartial(path string, r Reference) (*partial, error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return nil, err
	}
	file, err := os.OpenFile(path+PartSuffix, os.O_CREATE|os.O_RDWR, 0o600)
	if err != nil {
		return nil, err
	}
	p := &partial{path: path, of: r, file: file, sum: r.Checksum.newHash()}
	note, _ := os.ReadFile(path + etagSuffix) // without it, all is fetched anew
	checksum, etag, _ := strings.Cut(string(note), " ")
	if p.size, err = file.Seek(0, io.SeekEnd); err == nil && (checksum != r.Checksum.Hex || p.size > r.Size) {
		etag, err = "", p.truncate(0)
	}
	if p.etag = etag; err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return p, nil
}

// close leaves nothing behind if nothing has come.
func (p *partial) close() {
	_ = p.file.Close() // publish has closed it, and checked that
	if p.size == 0 {
		_ = removeAll(p.path+PartSuffix, p.path+etagSuffix)
	}
}

func (p *partial) setETag(etag string) error {
	if etag == p.etag && p.size > 0 {
		return nil
	}
	p.etag = etag
	return atomicfile.Write(p.path+etagSuffix, []byte(p.of.Checksum.Hex+" "+etag))
}

func (p *partial) truncate(size int64) error {
	if size == p.size {
		return nil
	}
	if p.size = size; p.hashed > size {
		p.sum.Reset()
		p.hashed = 0
	}
	return p.file.Truncate(size)
}

// fill appends a body. Hashing and flushing run beside it, so that none waits for another.
func (p *partial) fill(body io.Reader, progressed func()) (err error) {
	flush := flushBehind(p.file)
	defer func() { err = cmp.Or(diskFault(flush.end()), err) }()
	free, full := make(chan []byte, chunks), make(chan []byte, chunks)
	for range chunks {
		free <- make([]byte, chunkSize)
	}
	var hashing sync.WaitGroup
	defer hashing.Wait()
	defer close(full)
	inStep := p.hashed == p.size
	hashing.Go(func() {
		for chunk := range full {
			if inStep {
				p.sum.Write(chunk)
				p.hashed += int64(len(chunk))
			}
			free <- chunk[:chunkSize]
		}
	})
	for {
		chunk := <-free
		n, err := gather(body, chunk)
		if p.size+int64(n) > p.of.Size {
			return fail(SizeError, "more than the announced %d bytes came", p.of.Size)
		}
		if _, err := p.file.WriteAt(chunk[:n], p.size); err != nil {
			return diskFault(err)
		}
		p.size += int64(n)
		full <- chunk[:n]
		flush.wrote(n)
		progressed()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return &Failure{Cause: Interrupted, Err: err}
		}
	}
}

// gather fills a chunk from a fast line, and hands on what a slow one has brought within a moment.
func gather(body io.Reader, chunk []byte) (n int, err error) {
	for started := time.Now(); n < len(chunk) && err == nil && time.Since(started) < 100*time.Millisecond; {
		var more int
		more, err = body.Read(chunk[n:])
		n += more
	}
	return n, err
}

// matches reports whether the whole file has its checksum.
func (p *partial) matches(ctx context.Context) (bool, error) {
	rest := io.NewSectionReader(p.file, p.hashed, p.size-p.hashed)
	copied, err := copyAlong(ctx, p.sum, rest, func(int64) {})
	p.hashed += copied
	return hex.EncodeToString(p.sum.Sum(nil)) == p.of.Checksum.Hex, err
}

// copyAlong is io.Copy that can be called off, and tells how far it is.
func copyAlong(ctx context.Context, to io.Writer, from io.Reader, progress func(int64)) (copied int64, err error) {
	for chunk := make([]byte, chunkSize); err == nil; {
		var n int
		n, err = from.Read(chunk)
		if _, writeErr := to.Write(chunk[:n]); writeErr != nil {
			return copied, writeErr
		}
		copied += int64(n)
		progress(copied)
		if ctx.Err() != nil {
			return copied, ctx.Err()
		}
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return copied, err
}

// publish flushes the file and gives it its name.
func (p *partial) publish() error {
	if err := errors.Join(p.file.Sync(), p.file.Close()); err != nil {
		return err
	}
	if err := atomicfile.Rename(p.path+PartSuffix, p.path); err != nil {
		return err
	}
	return removeAll(p.path+etagSuffix, p.path+spoiltSuffix)
}

// spoil keeps the file for an operator, where no later try takes it for a good beginning.
func (p *partial) spoil() error {
	return errors.Join(p.file.Close(), os.Rename(p.path+PartSuffix, p.path+spoiltSuffix), removeAll(p.path+etagSuffix))
}

// Remove removes a file with all that fetching it has left.
func Remove(path string) error {
	return removeAll(path, path+PartSuffix, path+etagSuffix, path+spoiltSuffix)
}

func removeAll(paths ...string) (err error) {
	for _, path := range paths {
		if removeErr := os.Remove(path); !errors.Is(removeErr, fs.ErrNotExist) {
			err = errors.Join(err, removeErr)
		}
	}
	return err
}
