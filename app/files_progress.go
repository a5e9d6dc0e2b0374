package app

import (
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"golang.org/x/term"

	"leitpult/engine/ucri"
)

const (
	barWidth    = 20
	redrawEvery = 100 * time.Millisecond
	mebibyte    = 1 << 20
)

// progressBar shows a download in one line of a terminal, and nothing elsewhere.
type progressBar struct {
	out     io.Writer
	columns int // 0 without a terminal
	name    string
	size    int64

	// The speed counts from the start or the last wait, so that neither resuming nor a break distorts it.
	since     time.Time
	bytesThen int64
	drawn     time.Time
}

func newProgressBar(out io.Writer, name string, size int64) *progressBar {
	bar := &progressBar{out: out, name: name, size: size}
	if file, isFile := out.(*os.File); isFile && term.IsTerminal(int(file.Fd())) {
		if bar.columns, _, _ = term.GetSize(int(file.Fd())); bar.columns < barWidth {
			bar.columns = 80
		}
	}
	return bar
}

func (b *progressBar) show(bytes int64, waitsFor error) {
	now := time.Now()
	if b.columns == 0 || b.size == 0 || waitsFor == nil && bytes < b.size && now.Sub(b.drawn) < redrawEvery {
		return
	}
	share := float64(bytes) / float64(b.size)
	line := fmt.Sprintf("[%-*s] %3d%% %.1f of %.1f MiB", barWidth, strings.Repeat("=", int(share*barWidth)), int(share*100),
		float64(bytes)/mebibyte, float64(b.size)/mebibyte)
	switch {
	case waitsFor != nil:
		line, b.since = line+"  waiting: "+waitsFor.Error(), time.Time{}
	case b.since.IsZero() || bytes < b.bytesThen:
		line, b.since, b.bytesThen = line+"  "+b.name, now, bytes
	default:
		line += fmt.Sprintf("  %.1f MiB/s  %s", float64(bytes-b.bytesThen)/mebibyte/now.Sub(b.since).Seconds(), b.name)
	}
	b.drawn = now
	b.draw(ucri.Shorten(plain(line), b.columns-1))
}

func (b *progressBar) clear() {
	if !b.drawn.IsZero() {
		b.draw("")
	}
}

// draw overwrites the line with spaces, which older Windows consoles understand too.
func (b *progressBar) draw(line string) { fmt.Fprintf(b.out, "\r%-*s\r", b.columns-1, line) }
