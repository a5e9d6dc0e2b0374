package kit

import (
	"fmt"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/widget"

	"leitpult/ui/look"
)

// Field is an input with its label above it, and below it a hint that gives way to a fault.
type Field struct {
	widget.BaseWidget
	Label string
	Input fyne.CanvasObject
	hint  string
	note  *Text
}

// NewField returns a Field. The hint may be empty.
func NewField(label, hint string, input fyne.CanvasObject) *Field {
	f := &Field{Label: label, Input: input, hint: hint, note: Paragraph("").Small()}
	f.ExtendBaseWidget(f)
	f.SetFault("")
	return f
}

// SetFault shows what is wrong with the input, or with "" the hint again.
func (f *Field) SetFault(fault string) {
	f.note.Hidden = fault == "" && f.hint == ""
	f.note.segment.Style.TextStyle.Bold = fault != ""
	if fault == "" {
		f.note.Muted().Set(f.hint)
	} else {
		f.note.Coloured(look.Bad.Ink()).Set(fault)
	}
	f.Refresh()
}

// CreateRenderer implements fyne.Widget.
func (f *Field) CreateRenderer() fyne.WidgetRenderer {
	return widget.NewSimpleRenderer(Column(Tight, Line(f.Label).Bold(), f.Input, f.note))
}

// Option is one value of a Choice, with its wording.
type Option[T comparable] struct {
	Value T
	Label string
}

// Choice is a drop-down list of values. The chosen value stays when labels or order change.
type Choice[T comparable] struct {
	*widget.Select
	options []Option[T]
	value   T
}

// NewChoice returns a Choice that calls changed, if set, when a person chooses another value.
// Put its Select in the layout.
func NewChoice[T comparable](placeholder string, changed func(T)) *Choice[T] {
	c := &Choice[T]{Select: widget.NewSelect(nil, nil)}
	c.PlaceHolder = placeholder
	c.OnChanged = func(string) {
		if i := c.SelectedIndex(); i >= 0 && c.options[i].Value != c.value {
			if c.value = c.options[i].Value; changed != nil {
				changed(c.value)
			}
		}
	}
	return c
}

// Offer replaces the options. If the chosen value is not among them, nothing is chosen.
func (c *Choice[T]) Offer(options []Option[T]) {
	if slices.Equal(options, c.options) {
		return
	}
	c.options, c.Options = options, nil
	seen := map[string]int{}
	for _, option := range options {
		// A Select knows its options by their text alone.
		label := OneLine(option.Label)
		for base := label; seen[label] > 0; label = fmt.Sprintf("%s (%d)", base, seen[base]) {
			seen[base]++
		}
		seen[label]++
		c.Options = append(c.Options, label)
	}
	c.Choose(c.value)
}

// Choose sets the value without calling back. One that is not on offer gives the zero value.
func (c *Choice[T]) Choose(value T) {
	var none T
	c.value, c.Selected = none, ""
	if i := slices.IndexFunc(c.options, func(o Option[T]) bool { return o.Value == value }); i >= 0 {
		c.value, c.Selected = value, c.Options[i]
	}
	c.Refresh()
}

// Value returns the chosen value, or the zero value.
func (c *Choice[T]) Value() T { return c.value }
