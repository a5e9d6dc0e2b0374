package kit

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/widget"

	"leitpult/ui/look"
)

// Indent returns JSON with one member to a line, and any other text as it is. It is safe on any goroutine.
func Indent(text []byte) string {
	var out bytes.Buffer
	if json.Indent(&out, bytes.TrimSpace(text), "", "  ") != nil {
		return string(text)
	}
	return out.String()
}

// BreakLines splits text into lines of at most width characters. It is safe on any goroutine.
func BreakLines(text string, width int) []string {
	var lines []string
	for line := range strings.SplitSeq(text, "\n") {
		if len(line) <= width {
			lines = append(lines, line)
			continue
		}
		for piece := range slices.Chunk([]rune(line), width) {
			lines = append(lines, string(piece))
		}
	}
	return lines
}

// Lines shows raw text of any length, since only the lines in view are laid out.
func Lines(lines []string) fyne.CanvasObject {
	list := widget.NewList(
		func() int { return len(lines) },
		func() fyne.CanvasObject { return Line("").Mono().Small() },
		func(i int, row fyne.CanvasObject) {
			if text, ok := row.(*Text); ok {
				text.Set(lines[i])
			}
		})
	list.HideSeparators = true
	return On(look.Panel, Inset(Margin, Gap, list))
}
