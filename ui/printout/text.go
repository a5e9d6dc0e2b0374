package printout

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"codeberg.org/go-pdf/fpdf"
	"fyne.io/fyne/v2/theme"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/text/unicode/norm"
)

const (
	family        = "noto"
	regular, bold = "", "B"
)

// newPress embeds the window's own font, Noto Sans, which has the Latin, Greek and Cyrillic alphabets.
func newPress() (*press, error) {
	p := &press{Fpdf: fpdf.New("P", "mm", "A4", "")}
	p.SetAutoPageBreak(false, 0)
	for weight, file := range map[string][]byte{regular: theme.DefaultTextFont().Content(), bold: theme.DefaultTextBoldFont().Content()} {
		font, err := sfnt.Parse(file)
		if err != nil {
			return nil, fmt.Errorf("read the font: %w", err)
		}
		p.fonts = append(p.fonts, font)
		p.AddUTF8FontFromBytes(family, weight, slices.Clone(file)) // fpdf may write to it
	}
	return p, nil
}

// glyphs knows which characters the fonts have.
type glyphs struct {
	fonts  []*sfnt.Font
	buffer sfnt.Buffer
}

func (g *glyphs) has(r rune) bool {
	// fpdf writes each character in 16 bits.
	return r < 0xFFFF && !slices.ContainsFunc(g.fonts, func(font *sfnt.Font) bool {
		index, err := font.GlyphIndex(&g.buffer, r)
		return err != nil || index == 0
	})
}

// printable writes a character that the fonts lack, or that would be invisible, as its code point. So a name in another
// script can still be looked up.
func (g *glyphs) printable(text string) string {
	var out strings.Builder
	for _, r := range norm.NFC.String(text) {
		switch {
		case r == '\r':
		case r == '\n', r >= ' ' && r <= '~':
			out.WriteRune(r)
		case unicode.IsSpace(r):
			out.WriteByte(' ')
		case unicode.IsGraphic(r) && g.has(r):
			out.WriteRune(r)
		default:
			fmt.Fprintf(&out, "[U+%04X]", r)
		}
	}
	return out.String()
}

// wrap breaks text into lines of a width, at spaces where it can.
func (p *press) wrap(s style, width float64, text string) []string {
	if text == "" {
		return nil
	}
	p.use(s)
	var lines []string
	for paragraph := range strings.SplitSeq(p.printable(text), "\n") {
		start, afterSpace, used := 0, 0, 0.0
		for i, r := range paragraph {
			advance := p.GetStringWidth(string(r))
			if used+advance > width && r != ' ' {
				end := i
				if afterSpace > start {
					end = afterSpace
				}
				lines = append(lines, paragraph[start:end])
				start, used = end, p.GetStringWidth(paragraph[end:i])
			}
			if used += advance; r == ' ' {
				afterSpace = i + 1
			}
		}
		lines = append(lines, paragraph[start:])
	}
	return lines
}
