// Package kit is what screens are made of: their contract with the shell, background work and shared widgets.
// Unless a comment says otherwise, all of it belongs to the UI thread. Every widget here shows text as text,
// cut to a length that Fyne lays out quickly.
package kit

import (
	"context"
	"time"

	"fyne.io/fyne/v2"

	"leitpult/engine"
	"leitpult/engine/desk"
	"leitpult/ui/words"
)

// Env is what a screen works with. Each desk has its own, and its own screens.
type Env struct {
	*words.Words
	Window   fyne.Window
	Work     *Worker
	Node     *engine.Node
	Desk     *desk.Desk
	Practice bool
	// Open shows the page that a request is for, and hands the request to its screen.
	Open func(Request)
	// AnswerWithin is the time after which an unanswered case is flagged. It is safe on any goroutine.
	AnswerWithin func() time.Duration
	// Escape closes the dialog on top, or else calls the screen's Escape. The shell calls it while nothing has the
	// focus. Fyne gives the key to a focused widget alone, so one that has no use for it passes it on here.
	Escape func()
}

// PageID names a page.
type PageID string

// Request asks for a page. One that carries more than a PageID is declared in package route.
type Request interface{ Page() PageID }

// Page makes a PageID the plainest Request.
func (id PageID) Page() PageID { return id }

// Return is the Request with which the shell comes back to a page, from another desk or language. The screen stays
// as it was left.
type Return struct{ PageID }

// Group is a part of the navigation, as the key of its heading.
type Group string

// The groups.
const (
	Messages       Group = "shell.group.messages"
	Network        Group = "shell.group.network"
	Tools          Group = "shell.group.tools"
	Administration Group = "shell.group.administration"
)

// Page is an entry of the navigation and the menu.
type Page struct {
	ID    PageID
	Group Group
	Title string // a key of the wording
	Icon  fyne.Resource
	Key   fyne.KeyName // opens the page, with Ctrl; optional
	// Count, if set, gives the number beside the entry. It runs in the background.
	Count func(context.Context, *Env) (int, error)
	// New makes the screen when the page is first shown.
	New func(*Env) Screen
}

// Command is an action with a shortcut.
type Command struct {
	Title string
	Key   fyne.KeyName // with Ctrl; screens may share one
	Run   func()
}

// Screen is what a page or a bar shows. All but Content is optional.
type Screen struct {
	Content fyne.CanvasObject
	// Refresh is called when the screen is shown, and while it is, whenever the engine has changed.
	Refresh func()
	// Focus gets the keyboard when the screen is shown.
	Focus fyne.Focusable
	// Receive is given the Request that opened the page, before Refresh.
	Receive func(Request)
	// Commands are in the menu while the screen is shown.
	Commands []Command
	// Escape closes a panel that the screen has open.
	Escape func()
	// Drop is given the paths of the files that are dropped onto the window while the screen is shown.
	Drop func(paths []string)
	// Leave is called before the screen is thrown away, as the window closes or changes its language. What it
	// returns, if not nil, saves in the background; the window waits for that. If it fails, the screen may stay.
	Leave func() (save func(context.Context) error)
	// Resume returns the Request, or nil, that brings a new screen to where this one is. It is called after the save.
	Resume func() Request
}
