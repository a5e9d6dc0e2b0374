package files

import (
	"context"
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"encoding/hex"
	"errors"
	"io"
	"net/http"
	"os"
	"slices"
	"time"

	"leitpult/engine/pki"
	"leitpult/engine/ucri"
	"leitpult/store/atomicfile"
)

// Keep copies content to path, where it appears whole or not at all, and returns its size and checksum. Serving a copy
// means that a published file never changes.
func Keep(ctx context.Context, path string, content io.Reader, maxSize int64, progress func(int64)) (size int64, c Checksum, err error) {
	part, err := os.OpenFile(path+PartSuffix, os.O_CREATE|os.O_WRONLY|os.O_TRUNC, 0o600)
	if err != nil {
		return 0, c, err
	}
	sum := sha256.New()
	if size, err = Copy(ctx, part, io.TeeReader(io.LimitReader(content, maxSize+1), sum), progress); size > maxSize {
		err = fail(TooLarge, "the file has more than the limit of %d bytes", maxSize)
	}
	if err == nil {
		err = part.Sync()
	}
	if err = errors.Join(err, part.Close()); err == nil {
		err = atomicfile.Rename(part.Name(), path)
	}
	if err != nil {
		return size, c, errors.Join(err, removeAll(part.Name()))
	}
	return size, Checksum{Type: "SHA256", Hex: hex.EncodeToString(sum.Sum(nil))}, nil
}

// Holder is who may fetch a file: whoever shows a certificate under Issuers that names one of the OIDs, or the OIN (GB009).
type Holder struct {
	OIDs    []ucri.OID
	OIN     string
	Issuers *x509.CertPool
	Revoked []*x509.RevocationList // GB011
}

// Admits reports whether a connection's client certificate is the holder's.
func (h Holder) Admits(connection *tls.ConnectionState) bool {
	// Where a revoked CA is also trusted by itself, one of the chains ends before it shows.
	revoked := func(chain []*x509.Certificate) bool { return pki.Revoked(chain, h.Revoked) }
	if connection == nil || slices.ContainsFunc(connection.VerifiedChains, revoked) {
		return false
	}
	return slices.ContainsFunc(connection.VerifiedChains, func(chain []*x509.Certificate) bool {
		named := h.OIN != "" && chain[0].Subject.SerialNumber == h.OIN ||
			slices.ContainsFunc(pki.OIDs(chain[0]), func(oid ucri.OID) bool { return slices.Contains(h.OIDs, oid) })
		return named && pki.RootedIn(chain, h.Issuers)
	})
}

// Serve answers a GET or HEAD for a kept file, with ranges. progress is told how far into the file the answer has come.
func Serve(w http.ResponseWriter, r *http.Request, path string, of Reference, progress func(position int64)) {
	file, err := os.Open(path)
	if err != nil {
		http.NotFound(w, r)
		return
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		http.Error(w, "try again later", http.StatusServiceUnavailable)
		return
	}
	w.Header().Set("ETag", `"`+of.Checksum.Hex+`"`) // strong, and the same after a restart
	w.Header().Set("Content-Type", of.ContentType)
	w.Header().Set("Content-Disposition", "attachment")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	http.ServeContent(&pacedWriter{ResponseWriter: w, ctx: r.Context(), file: file, progress: progress}, r, "", info.ModTime(), file)
}

// pacedWriter times a download by its progress, since the listener's own deadline would cut each slow one at the same second.
type pacedWriter struct {
	http.ResponseWriter
	ctx      context.Context
	file     *os.File
	progress func(int64)
}

// A reader that takes less than pace bytes in paceTimeout, about 110 a second, is gone.
const (
	pace        = 32 << 10
	paceTimeout = 5 * time.Minute
)

func (w *pacedWriter) Write(p []byte) (written int, err error) {
	control := http.NewResponseController(w.ResponseWriter)
	for piece := range slices.Chunk(p, pace) {
		_ = control.SetWriteDeadline(time.Now().Add(paceTimeout)) // a writer without deadlines has none to put off
		n, err := w.ResponseWriter.Write(piece)
		if written += n; err != nil {
			return written, err
		}
	}
	return written, nil
}

// ReadFrom is how ServeContent sends the body.
func (w *pacedWriter) ReadFrom(body io.Reader) (int64, error) {
	return copyAlong(w.ctx, w, body, func(int64) {
		if position, err := w.file.Seek(0, io.SeekCurrent); err == nil {
			w.progress(position)
		}
	})
}
