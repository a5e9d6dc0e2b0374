package ui

import (
	"fyne.io/fyne/v2"

	"leitpult/ui/alarm"
	"leitpult/ui/kit"
)

// watchAlarms reads the alarms of the real centre, whatever is on screen, and those of an exercise's seated desks while that is.
func (w *Window) watchAlarms() {
	var sources []alarm.Source
	if w.centre != nil {
		for _, d := range w.centre.session.Node.Desks() {
			sources = append(sources, alarm.Source{Desk: d})
		}
	}
	if w.exercising() {
		for _, id := range w.exercise.seated {
			if c := w.exercise.desks[id]; c != nil {
				sources = append(sources, alarm.Source{Desk: c.seat.env.Desk, Practice: true})
			}
		}
	}
	w.alarms.Watch(sources)
}

func (w *Window) openAlarm(a alarm.Alarm) {
	for _, c := range w.consoles() {
		for _, s := range c.seats {
			if s.env.Desk != a.Desk {
				continue
			}
			if c.within != nil && c != w.active {
				c.within.sitAt(c)
			} else if c != w.active || s != c.seat {
				c.seat = s
				w.enter(c)
			}
			s.open(a.Request())
		}
	}
}

func (w *Window) soundChanged() {
	w.alarms.Refresh()
	if w.active != nil {
		w.active.seat.refreshBars()
	}
}

func (w *Window) alarmMenu() *fyne.Menu {
	acknowledge := w.item(w.T("alarm.acknowledge"), fyne.KeySpace, nil)
	acknowledge.Action = w.alarms.Acknowledge // also behind a dialog, since the banner stays in view
	return fyne.NewMenu(w.T("alarm.menu"), acknowledge,
		w.item(w.T("alarm.open"), fyne.KeyE, w.alarms.OpenShown),
		w.item(w.T("alarm.list"), fyne.KeyB, w.alarms.List))
}

// underAlarms puts the room for the banner above content.
func (w *Window) underAlarms(content fyne.CanvasObject) fyne.CanvasObject {
	return kit.Under(w.alarms.Strip(), content)
}
