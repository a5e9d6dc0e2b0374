// Package look is the window's theme, in light and dark. It owns every colour: screens name a Tone or a
// colour from here and hold no literals.
package look

import (
	"image/color"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"
	"golang.org/x/image/font/gofont/gomono"

	"leitpult/engine/settings"
)

// Colours beside Fyne's own.
const (
	Muted fyne.ThemeColorName = "leitpult.muted" // secondary text, still easy to read
	Panel fyne.ThemeColorName = "leitpult.panel" // behind navigation, bars and cards
)

// Sizes of text that is read from the back of a room.
const (
	SizeProjected fyne.ThemeSizeName = "leitpult.projected"
	SizePoster    fyne.ThemeSizeName = "leitpult.poster"
)

// Tone is what a state means to the dispatcher. Always pair it with a word.
type Tone int

// The tones.
const (
	Neutral Tone = iota
	Info
	Good
	Warning
	Bad
	Practice
)

func (t Tone) name() fyne.ThemeColorName {
	return "leitpult." + [...]fyne.ThemeColorName{"neutral", "info", "good", "warning", "bad", "practice"}[t]
}

// Ink is the tone's colour for text and icons.
func (t Tone) Ink() fyne.ThemeColorName { return t.name() + ".ink" }

// Wash is the tone's background, on which both its Ink and plain text are readable.
func (t Tone) Wash() fyne.ThemeColorName { return t.name() + ".wash" }

// Theme is Fyne's default theme with our colours and sizes.
type Theme struct {
	fyne.Theme
	mono    fyne.Resource
	colours map[fyne.ThemeColorName]shades
	chosen  settings.Console
}

// shades is one colour as 0xRRGGBB in both variants.
type shades struct{ light, dark uint32 }

// New returns the theme. It follows the system's choice of light or dark.
func New() *Theme {
	var (
		muted = shades{0x505a67, 0xaab3bf}
		blue  = shades{0x0b5cad, 0x7dbbff}
		green = shades{0x14652f, 0x74d693}
		amber = shades{0x7d4a00, 0xffc45c}
		red   = shades{0xb01c1c, 0xff9c94}
		paper = shades{0xffffff, 0x191c21}
		rule  = shades{0xd9dee5, 0x363c45}
	)
	return &Theme{Theme: theme.DefaultTheme(), mono: fyne.NewStaticResource("GoMono.ttf", gomono.TTF), colours: map[fyne.ThemeColorName]shades{
		theme.ColorNameBackground:          paper,
		theme.ColorNameForeground:          {0x000000, 0xffffff},
		theme.ColorNameDisabled:            muted,
		theme.ColorNamePlaceHolder:         {0x666f7b, 0x97a0ac},
		theme.ColorNamePrimary:             blue,
		theme.ColorNameHyperlink:           blue,
		theme.ColorNameSuccess:             green,
		theme.ColorNameWarning:             amber,
		theme.ColorNameError:               red,
		theme.ColorNameForegroundOnPrimary: paper,
		theme.ColorNameForegroundOnSuccess: paper,
		theme.ColorNameForegroundOnWarning: paper,
		theme.ColorNameForegroundOnError:   paper,
		theme.ColorNameSelection:           {0xd7e7fa, 0x233c59},
		theme.ColorNameButton:              {0xe3e8ee, 0x333943},
		theme.ColorNameDisabledButton:      {0xf0f2f5, 0x24282e},
		theme.ColorNameInputBackground:     {0xf5f7f9, 0x262b32},
		theme.ColorNameInputBorder:         {0xa9b2be, 0x59626e},
		theme.ColorNameSeparator:           rule,
		Muted:                              muted,
		Panel:                              {0xf1f4f7, 0x21252b},
		Neutral.Ink():                      muted,
		Neutral.Wash():                     {0xe7ebef, 0x31363e},
		Info.Ink():                         blue,
		Info.Wash():                        {0xe3effc, 0x1b3048},
		Good.Ink():                         green,
		Good.Wash():                        {0xdff3e5, 0x193524},
		Warning.Ink():                      amber,
		Warning.Wash():                     {0xfdefce, 0x3e2f10},
		Bad.Ink():                          red,
		Bad.Wash():                         {0xfde5e3, 0x46201f},
		Practice.Ink():                     {0x5b21a8, 0xd9bcff},
		Practice.Wash():                    {0xe6d6fc, 0x3f2666},
	}}
}

// For returns the theme with a person's choice of colours and text size.
func For(chosen settings.Console) *Theme {
	t := New()
	t.chosen = chosen
	return t
}

// foregroundAlpha softens black and white text. Fyne gives a menu's shortcuts the low byte of 95 % of the 16-bit
// alpha, which for an opaque colour is all but invisible, and for this one nearly opaque.
const foregroundAlpha = 238

// Color implements fyne.Theme.
func (t *Theme) Color(name fyne.ThemeColorName, variant fyne.ThemeVariant) color.Color {
	switch t.chosen.Theme {
	case settings.Light:
		variant = theme.VariantLight
	case settings.Dark:
		variant = theme.VariantDark
	case settings.SystemTheme:
	}
	both, ours := t.colours[name]
	if !ours {
		return t.Theme.Color(name, variant)
	}
	rgb := both.light
	if variant == theme.VariantDark {
		rgb = both.dark
	}
	c := color.NRGBA{R: uint8(rgb >> 16 & 0xff), G: uint8(rgb >> 8 & 0xff), B: uint8(rgb & 0xff), A: 0xff}
	if name == theme.ColorNameForeground {
		c.A = foregroundAlpha
	}
	return c
}

// Font implements fyne.Theme. Fyne cuts off the underscores of its own monospaced font, and JSON is full of them.
func (t *Theme) Font(style fyne.TextStyle) fyne.Resource {
	if style.Monospace {
		return t.mono
	}
	return t.Theme.Font(style)
}

// Size implements fyne.Theme.
func (t *Theme) Size(name fyne.ThemeSizeName) float32 {
	var step float32
	switch t.chosen.TextSize {
	case settings.LargeText:
		step = 1.5
	case settings.LargestText:
		step = 3
	case settings.NormalText:
	}
	switch name {
	case theme.SizeNameCaptionText:
		return 12 + step
	case theme.SizeNameText:
		return 14 + step
	case theme.SizeNameSubHeadingText:
		return 16 + step
	case theme.SizeNameHeadingText:
		return 21 + step
	case SizeProjected:
		return 26 + step
	case SizePoster:
		return 36 + step
	case theme.SizeNameInlineIcon:
		return 18 + step
	default:
		return t.Theme.Size(name)
	}
}
