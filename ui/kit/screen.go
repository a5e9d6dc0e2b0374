// Package kit is what screens are made of: their contract with the shell, background work and shared widgets.
// Unless a comment says otherwise, all of it belongs to the UI thread. Every widget here shows text as text,
// cut to a length that Fyne lays out quickly.
package kit

import (
	"context"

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
}

// PageID names a page.
type PageID string

// Request asks for a page. One that carries more than a PageID is declared in package route.
type Request interface{ Page() PageID }

// Page makes a PageID the plainest Request.
func (id PageID) Page() PageID { return id }

// Group is a part of the navigation, as the key of its heading.
type Group string

// The groups.
const (
	Messages Group = "shell.group.messages"
	Network  Group = "shell.group.network"
	Tools    Group = "shell.group.tools"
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
}
