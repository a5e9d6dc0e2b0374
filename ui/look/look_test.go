package look_test

import (
	"image"
	"image/color"
	"image/draw"
	"math"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"

	"leitpult/ui/look"
)

// luminance is WCAG 2's relative luminance.
func luminance(c color.Color) float64 {
	linear := func(channel uint32) float64 {
		v := float64(channel) / 0xffff
		if v <= 0.04045 {
			return v / 12.92
		}
		return math.Pow((v+0.055)/1.055, 2.4)
	}
	r, g, b, _ := c.RGBA()
	return 0.2126*linear(r) + 0.7152*linear(g) + 0.0722*linear(b)
}

func over(ink, ground color.Color) color.Color {
	pixel := image.NewRGBA(image.Rect(0, 0, 1, 1))
	pixel.Set(0, 0, ground)
	draw.Draw(pixel, pixel.Rect, image.NewUniform(ink), image.Point{}, draw.Over)
	return pixel.At(0, 0)
}

func TestTextIsReadableOnEveryBackground(t *testing.T) {
	type pair struct{ ink, ground fyne.ThemeColorName }
	pairs := []pair{
		{theme.ColorNameForegroundOnPrimary, theme.ColorNamePrimary},
		{theme.ColorNameForegroundOnError, theme.ColorNameError},
		{theme.ColorNameForeground, theme.ColorNameButton},
		{theme.ColorNameDisabled, theme.ColorNameDisabledButton},
		{theme.ColorNamePlaceHolder, theme.ColorNameInputBackground},
	}
	for tone := look.Neutral; tone <= look.Practice; tone++ {
		for _, ground := range []fyne.ThemeColorName{theme.ColorNameBackground, look.Panel, theme.ColorNameSelection, tone.Wash()} {
			pairs = append(pairs, pair{tone.Ink(), ground}, pair{theme.ColorNameForeground, ground}, pair{look.Muted, ground})
		}
	}
	ours := look.New()
	for _, variant := range []fyne.ThemeVariant{theme.VariantLight, theme.VariantDark} {
		for _, p := range pairs {
			ground := ours.Color(p.ground, variant)
			a, b := luminance(over(ours.Color(p.ink, variant), ground)), luminance(ground)
			if ratio := (max(a, b) + 0.05) / (min(a, b) + 0.05); ratio < 4.5 {
				t.Errorf("variant %d: %s on %s has a contrast of %.2f, want 4.5", variant, p.ink, p.ground, ratio)
			}
		}
	}
}
