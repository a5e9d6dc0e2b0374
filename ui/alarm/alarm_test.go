package alarm_test

import (
	"testing"
	"time"

	"fyne.io/fyne/v2"

	"leitpult/engine/desk"
	"leitpult/engine/enginetest"
	"leitpult/engine/training"
	"leitpult/ui"
	"leitpult/ui/alarm"
	"leitpult/ui/uitest"
	"leitpult/ui/words"
)

const fromSouth = "New incident from " + uitest.South

func open(t *testing.T, host *uitest.Host) (w *uitest.Window, north, south *desk.Desk) {
	t.Helper()
	host.Created = &ui.Centre{}
	if host.Node == nil {
		host.Node = enginetest.Start(t, uitest.Network())
	}
	w = uitest.Open(t, host, words.English)
	w.Node = host.Node
	w.See("Inbox")
	return w, host.Node.Desks()[0], host.Node.Desks()[1]
}

func acknowledge(w *uitest.Window) {
	time.Sleep(alarm.ReadingTime)
	w.Ctrl(fyne.KeySpace)
}

func pending(t *testing.T, d *desk.Desk) int {
	t.Helper()
	_, total, err := d.Alarms(t.Context())
	enginetest.Must(t, err)
	return total
}

func TestAlarmRepeatsAndMovesNothing(t *testing.T) {
	host := &uitest.Host{}
	w, north, south := open(t, host)
	w.Tap("Registry")
	place := func() fyne.Position {
		w.Frame.Content().Refresh()
		button, _ := w.Target("Outbox").(fyne.CanvasObject)
		return fyne.CurrentApp().Driver().AbsolutePositionForObject(button)
	}
	focused, before := w.Frame.Canvas().Focused(), place()

	w.Send(south, enginetest.Incident(north.OID(), "$(received text)"))
	w.See(fromSouth)
	if w.Frame.Canvas().Focused() != focused || place() != before {
		t.Errorf("the banner took the focus, or moved the navigation from %v to %v", before, place())
	}
	w.Until("a second ring and the notification", func() bool { return host.Speaker.Rings.Load() >= 2 && w.Notified.Load() != nil })
	if got := *w.Notified.Load(); got != (fyne.Notification{Title: "Leitpult: alarm", Content: "An alarm is waiting in the console."}) {
		t.Errorf("the notification says %+v", got)
	}

	acknowledge(w)
	w.See("No open alarm")
	rings, end := host.Speaker.Rings.Load(), time.Now().Add(2*time.Second)
	w.Until("the time of another ring", func() bool { return time.Now().After(end) })
	if more := host.Speaker.Rings.Load() - rings; more > 0 || pending(t, north) > 0 {
		t.Errorf("after the acknowledgement: %d rings, %d alarms", more, pending(t, north))
	}
}

func TestOnlyWhatWasShownIsAcknowledged(t *testing.T) {
	w, north, south := open(t, &uitest.Host{})
	for _, issue := range []string{"first", "second", "third"} {
		w.Send(south, enginetest.Incident(north.OID(), issue))
	}
	w.See("2 more")
	acknowledge(w)
	w.See("1 more")
	w.Ctrl(fyne.KeySpace) // the second half of a double click

	w.Ctrl(fyne.KeyB)
	w.See("2 open alarms", "second", "third")
	w.Send(south, enginetest.Incident(north.OID(), "late"))
	w.Until("the late alarm", func() bool { return pending(t, north) == 3 })
	w.Tap("Acknowledge these 2")
	w.Until("the late alarm alone", func() bool { return pending(t, north) == 1 })
	w.See(fromSouth, "for "+uitest.North+" · late")
}

func TestAlarmSoundsAfterARestart(t *testing.T) {
	options := enginetest.Options(t, uitest.Network())
	node, stop := enginetest.Run(t, options)
	enginetest.Send(t, node.Desks()[1], enginetest.Incident(node.Desks()[0].OID(), "fire"))
	enginetest.AwaitInbox(t, node.Desks()[0], 1)
	stop()

	host := &uitest.Host{}
	host.Node, _ = enginetest.Run(t, options)
	w, _, _ := open(t, host)
	w.See(fromSouth)
	w.Until("a ring", func() bool { return host.Speaker.Rings.Load() > 0 })
}

func TestRealAlarmComesFirstDuringPractice(t *testing.T) {
	host := &uitest.Host{}
	w, north, south := open(t, host)
	w.Menu("Start exercise")
	w.Tap("Kreis")
	w.Ctrl(fyne.KeyD) // to the police's desk
	enginetest.Must(t, host.Exercise.Load().SendIncident(t.Context(), training.Fire, training.Police))
	w.See("EXERCISE · New incident from Feuerwehr")

	w.Send(north, enginetest.Incident(south.OID(), "in earnest"))
	w.See("REAL CENTRE · New incident from "+uitest.North, "1 more")
	w.Ctrl(fyne.KeyE)
	if title := w.Frame.Title(); title != uitest.South+" · Leitpult" {
		t.Errorf("going to the alarm led to %q", title)
	}
	w.Gone("1 more") // practice does not sound in the real centre
	acknowledge(w)
	w.See("No open alarm")
}

func TestMissingSoundIsSaidAndTriedAgain(t *testing.T) {
	host := &uitest.Host{}
	host.Speaker.Unplugged.Store(true)
	w, north, south := open(t, host)
	w.See("No alarm sound")
	w.Send(south, enginetest.Incident(north.OID(), "fire"))
	w.See(fromSouth, "NO SOUND")

	host.Speaker.Unplugged.Store(false)
	w.Until("a ring", func() bool { return host.Speaker.Rings.Load() > 0 })
	w.Gone("NO SOUND")
	w.Gone("No alarm sound")
}
