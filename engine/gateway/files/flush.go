package files

import (
	"cmp"
	"context"
	"io"
	"os"

	"leitpult/engine/notify"
)

const flushEvery = 8 << 20

// flusher keeps the disk working while a file is written. One flush of gigabytes at the end would take as long as the
// download again, and hold up the database's.
type flusher struct {
	unflushed int
	due       notify.Signal
	ended     chan error
}

func flushBehind(file *os.File) *flusher {
	f := &flusher{due: notify.NewSignal(), ended: make(chan error)}
	go func() {
		var err error
		for range f.due {
			if err == nil {
				err = writeBack(file)
			}
		}
		f.ended <- err
	}()
	return f
}

func (f *flusher) wrote(bytes int) {
	if f.unflushed += bytes; f.unflushed >= flushEvery {
		f.unflushed = 0
		f.due.Wake()
	}
}

// end returns the first fault, which the system does not report to a later flush again.
func (f *flusher) end() error {
	close(f.due)
	return <-f.ended
}

// Copy is io.Copy for a large file: it can be called off, tells how far it is, and leaves little for a file's last flush.
func Copy(ctx context.Context, to io.Writer, from io.Reader, progress func(int64)) (copied int64, err error) {
	file, onDisk := to.(*os.File)
	if !onDisk {
		return copyAlong(ctx, to, from, progress)
	}
	flush, before := flushBehind(file), int64(0)
	copied, err = copyAlong(ctx, file, from, func(now int64) {
		flush.wrote(int(now - before))
		before = now
		progress(now)
	})
	return copied, cmp.Or(flush.end(), err)
}
