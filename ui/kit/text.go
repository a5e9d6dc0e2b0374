package kit

import (
	"strings"
	"unicode"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/ucri"
	"leitpult/ui/look"
)

// Fyne's time to lay out text grows with the square of a line's length.
const (
	lineLimit = 160
	textLimit = 1500
)

// Plain cuts text to limit characters, and replaces those that could hide or reorder what is shown.
func Plain(text string, limit int) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\n':
			return r
		case r == '\r':
			return -1
		case r == '\t':
			return ' '
		case unicode.IsControl(r), unicode.Is(unicode.Bidi_Control, r):
			return unicode.ReplacementChar
		default:
			return r
		}
	}, ucri.Shorten(text, limit))
}

// OneLine is Plain for a place that has one line.
func OneLine(text string) string { return strings.ReplaceAll(Plain(text, lineLimit), "\n", " ") }

// Text is text without the padding of a Label. Its style methods return it, so that they chain.
type Text struct {
	widget.BaseWidget
	rich    *widget.RichText
	segment *widget.TextSegment
}

func newText(text string, wrap fyne.TextWrap, cut fyne.TextTruncation) *Text {
	t := &Text{segment: &widget.TextSegment{Style: widget.RichTextStyleInline}}
	t.rich = &widget.RichText{Segments: []widget.RichTextSegment{t.segment}, Wrapping: wrap, Truncation: cut}
	t.rich.Scroll = fyne.ScrollNone
	t.ExtendBaseWidget(t)
	t.segment.Text = t.plain(text)
	return t
}

// Word is as wide as its text, so it is for our own short wording.
func Word(text string) *Text { return newText(text, fyne.TextWrapOff, fyne.TextTruncateOff) }

// Line takes the width that it is given, and ends in an ellipsis where that is too little.
func Line(text string) *Text { return newText(text, fyne.TextWrapOff, fyne.TextTruncateEllipsis) }

// Paragraph takes the width that it is given, and wraps.
func Paragraph(text string) *Text { return newText(text, fyne.TextWrapWord, fyne.TextTruncateOff) }

// Heading is the title of a screen or of a detail pane.
func Heading(text string) *Text { return Line(text).Bold().Sized(theme.SizeNameHeadingText) }

// Bold makes t bold.
func (t *Text) Bold() *Text { t.segment.Style.TextStyle.Bold = true; return t }

// Mono gives t a fixed pitch.
func (t *Text) Mono() *Text { t.segment.Style.TextStyle.Monospace = true; return t }

// Centred centres t's lines.
func (t *Text) Centred() *Text { t.segment.Style.Alignment = fyne.TextAlignCenter; return t }

// Muted makes t secondary.
func (t *Text) Muted() *Text { return t.Coloured(look.Muted) }

// Small gives t the size of a caption.
func (t *Text) Small() *Text { return t.Sized(theme.SizeNameCaptionText) }

// Coloured gives t a colour of the theme.
func (t *Text) Coloured(name fyne.ThemeColorName) *Text { t.segment.Style.ColorName = name; return t }

// Sized gives t a size of the theme.
func (t *Text) Sized(name fyne.ThemeSizeName) *Text { t.segment.Style.SizeName = name; return t }

// Set changes the text, and shows any change of style.
func (t *Text) Set(text string) {
	t.segment.Text = t.plain(text)
	t.Refresh()
}

func (t *Text) plain(text string) string {
	if t.rich.Wrapping == fyne.TextWrapOff {
		return OneLine(text)
	}
	return Plain(text, textLimit)
}

// CreateRenderer implements fyne.Widget.
func (t *Text) CreateRenderer() fyne.WidgetRenderer { return widget.NewSimpleRenderer(flush(t.rich)) }

// Copyable is a Paragraph that can be selected and copied. Make a new one for a new text: a Label's selection
// outlives its text, and reading it then panics.
func Copyable(text string, style fyne.TextStyle) fyne.CanvasObject {
	return flush(&widget.Label{Text: Plain(text, textLimit), TextStyle: style, Wrapping: fyne.TextWrapWord, Selectable: true})
}
