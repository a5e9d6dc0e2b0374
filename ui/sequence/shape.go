package sequence

import (
	"sort"
	"strings"

	"fyne.io/fyne/v2"
)

// surface is what a layout draws on: the screen or a picture.
type surface interface {
	box(at fyne.Position, size fyne.Size, radius float32, colour fyne.ThemeColorName)
	line(from, to fyne.Position, width float32, colour fyne.ThemeColorName)
	// text draws one line, which starts at at.X and has its middle at at.Y.
	text(at fyne.Position, text string, f face, colour fyne.ThemeColorName)
}

// face is a size and weight of the theme's font.
type face struct {
	size float32
	bold bool
}

// ruler gives the width of a text on a surface.
type ruler func(text string, f face) float32

// fit cuts a text to a width.
func (r ruler) fit(text string, f face, width float32) string {
	if r(text, f) <= width {
		return text
	}
	runes := []rune(text)
	fitting := sort.Search(len(runes), func(n int) bool { return r(string(runes[:n+1])+"…", f) > width })
	return string(runes[:fitting]) + "…"
}

// wrap breaks a text into lines of a width. A word that is wider than that is cut.
func (r ruler) wrap(text string, f face, width float32) []string {
	var lines []string
	for word := range strings.FieldsSeq(text) {
		if last := len(lines) - 1; last >= 0 && r(lines[last]+" "+word, f) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, r.fit(word, f, width))
		}
	}
	return lines
}
