package ui

import (
	"runtime"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/driver/desktop"

	"leitpult/ui/kit"
	"leitpult/ui/words"
)

// item is a menu entry. Shortcuts are on the menu because a focused entry would swallow the canvas's.
func (w *Window) item(title string, key fyne.KeyName, run func()) *fyne.MenuItem {
	item := fyne.NewMenuItem(title, func() {
		if w.frame.Canvas().Overlays().Top() == nil { // a shortcut must not act behind a dialog
			run()
		}
	})
	if key != "" {
		item.Shortcut = w.shortcut(key)
	}
	return item
}

func (w *Window) shortcut(key fyne.KeyName) fyne.Shortcut {
	shortcut := &desktop.CustomShortcut{KeyName: key, Modifier: fyne.KeyModifierShortcutDefault}
	if runtime.GOOS == "darwin" { // the system's menu needs the real keys, and shows symbols
		return shortcut
	}
	name := string(key)
	switch key {
	case fyne.KeyReturn:
		name = w.T("shell.key_return")
	case fyne.KeySpace:
		name = w.T("shell.key_space")
	case fyne.KeyPageDown:
		name = w.T("stage.key_page_down")
	case fyne.KeyUp:
		name = w.T("stage.key_up")
	case fyne.KeyDown:
		name = w.T("stage.key_down")
	}
	return wordedShortcut{shortcut, w.T("shell.key_control") + "+" + name}
}

// wordedShortcut is shown in our language. Fyne matches a shortcut by its name alone, and would write its keys in English.
type wordedShortcut struct {
	fyne.Shortcut
	keys string
}

func (s wordedShortcut) Key() fyne.KeyName { return fyne.KeyName(s.keys) }

func (wordedShortcut) Mod() fyne.KeyModifier { return 0 }

func (w *Window) programMenu(first ...*fyne.MenuItem) *fyne.Menu {
	quit := w.item(w.T("shell.quit"), fyne.KeyQ, w.askToQuit)
	quit.IsQuit = true
	about := w.item(w.T("shell.about"), "", func() {
		text := kit.Column(kit.Gap, logo(64),
			kit.Paragraph(w.T("shell.version", words.With{"Name": w.meta.Name, "Version": w.meta.Version})).Bold().Centred(),
			kit.Paragraph(w.T("start.tagline")).Centred())
		dialog.ShowCustom(w.T("shell.about"), w.T("shell.close"), kit.Wide(420, text), w.frame)
	})
	preferences := w.item(w.T("preferences.title"), fyne.KeyComma, w.showPreferences)
	return fyne.NewMenu(w.T("shell.menu_program"), append(first, preferences, about, fyne.NewMenuItemSeparator(), quit)...)
}

// menu is the main menu for the screen that is shown.
func (c *console) menu() *fyne.MainMenu {
	if c.within != nil {
		return c.within.menu()
	}
	practice := c.item(c.T("start.practise"), "", c.openPractice)
	if c.exercise != nil {
		practice.Label = c.T("stage.back")
	}
	menus := append([]*fyne.Menu{c.programMenu(practice), c.goMenu()}, c.actionMenus()...)
	return fyne.NewMainMenu(append(menus, c.alarmMenu())...)
}

// actionMenus returns the menu of the screen's commands, if it has any.
func (c *console) actionMenus() []*fyne.Menu {
	if commands := c.seat.screens[c.seat.page].Commands; len(commands) > 0 {
		return []*fyne.Menu{c.commandMenu(c.T("shell.menu_actions"), commands)}
	}
	return nil
}

func (w *Window) commandMenu(title string, commands []kit.Command) *fyne.Menu {
	menu := fyne.NewMenu(title)
	for _, command := range commands {
		menu.Items = append(menu.Items, w.item(command.Title, command.Key, command.Run))
	}
	return menu
}

func (c *console) goMenu() *fyne.Menu {
	var items []*fyne.MenuItem
	for _, page := range c.seat.pages {
		items = append(items, c.item(c.T(page.Title), page.Key, func() { c.seat.open(page.ID) }))
	}
	if len(c.seats) > 1 {
		items = append(items, fyne.NewMenuItemSeparator(), c.item(c.T("shell.next_desk"), fyne.KeyD, c.nextDesk))
		for _, s := range c.seats {
			item := c.item(kit.OneLine(s.env.Desk.Name()), "", func() { c.sit(s) })
			item.Checked = s == c.seat
			items = append(items, item)
		}
	}
	return fyne.NewMenu(c.T("shell.menu_go"), items...)
}
