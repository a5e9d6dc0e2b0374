package files

import (
	"os"

	"leitpult/engine/notify"
)

const flushEvery = 1 << 20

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
				err = file.Sync()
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
