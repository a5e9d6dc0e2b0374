package ui

import (
	"context"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/theme"

	"leitpult/engine/training"
	"leitpult/ui/kit"
	"leitpult/ui/stage"
	"leitpult/ui/words"
)

// onStage is where the trainer is while at no desk.
const onStage training.CentreID = ""

// exercise is a training network in the window: its stage, and a console for each desk that somebody has sat at.
type exercise struct {
	*Window
	work    *kit.Worker // the network is closed when it stops
	network *training.Exercise
	stage   *stage.Stage
	header  *exerciseHeader
	desks   map[training.CentreID]*console
	at      training.CentreID
	seated  []training.CentreID
	shown   bool // false while the real centre has the window
	banner  bool // whether the window has room for alarms
}

// openPractice goes back to the exercise, or starts one.
func (w *Window) openPractice() {
	if w.exercise != nil {
		w.exercise.show(w.exercise.at)
	} else {
		w.startExercise(stage.Lesson{}, onStage)
	}
}

// startExercise closes the exercise that there may be, and shows a fresh one.
func (w *Window) startExercise(lesson stage.Lesson, at training.CentreID) {
	w.closeExercise()
	w.showPlain(waiting(w.T("stage.starting"), w.T("shell.practice_hint")), func() { w.startExercise(lesson, at) })
	x := &exercise{Window: w, work: w.work.Part(), desks: map[training.CentreID]*console{}}
	w.starting = x.work
	kit.Hold(x.work, w.host.StartExercise, func(network *training.Exercise, err error) {
		if err == nil {
			x.network = network
			x.stage, err = stage.New(stage.Options{
				Env: x.env(), Exercise: network, Lesson: lesson,
				Restart: func(next stage.Lesson) { w.startExercise(next, x.at) }, Changed: x.refresh,
			})
		}
		if err != nil {
			w.showFailure(failure{err: err, practice: true, retry: func() { w.startExercise(lesson, at) }})
			return
		}
		w.starting, w.exercise, x.header = nil, x, newExerciseHeader(x)
		x.work.Watch(network.Changes(), x.followCentres)
		x.show(at)
	}, func(err error) {
		dialog.ShowCustom(w.T("stage.title"), w.T("shell.close"), kit.Wide(520, kit.Problem(w.T("stage.unclosed"), err)), w.frame)
	})
}

func (x *exercise) env() kit.Env {
	return kit.Env{Words: x.Words, Window: x.frame, Work: x.work, Practice: true, Escape: x.escape}
}

func (w *Window) closeExercise() {
	if w.exercise != nil {
		w.exercise.work.Stop()
		w.exercise = nil
	}
}

// setExerciseAside is for when something else takes the window. An exercise waits, paused; one that is starting is given up.
func (w *Window) setExerciseAside() {
	if w.starting != nil {
		w.starting.Stop()
		w.starting = nil
	}
	if w.exercising() {
		w.exercise.shown = false
		w.exercise.network.Pause()
	}
}

func (w *Window) exercising() bool { return w.exercise != nil && w.exercise.shown }

// leave asks first if there is anything to lose.
func (x *exercise) leave() {
	agreed := func() {
		x.closeExercise()
		x.openReal()
	}
	if env := x.env(); len(x.network.Log()) > 0 {
		env.Confirm(x.T("stage.title"), x.T("stage.leave_question"), x.T("shell.leave_practice"), agreed)
	} else {
		agreed()
	}
}

// show goes to the stage or to a centre's desk.
func (x *exercise) show(at training.CentreID) {
	x.at, x.shown, x.redraw = at, true, func() { x.show(at) }
	x.takeSeats()
	x.active, x.banner = x.desks[at], x.needsBanner()
	top, body, title := x.header.content, x.stage.Content(), x.T("stage.stage")
	if x.banner { // below the header, whose buttons then stay where they are
		top = kit.Column(0, top, x.alarms.Strip())
	}
	if at != onStage {
		title = identityOf(at).Name
		if body = x.stoppedDesk(); x.active != nil {
			body = x.active.body
		}
		body = kit.Above(x.stage.Prompter(), body)
	}
	x.header.name.Set(title)
	x.frame.SetTitle(words.Join(x.T("shell.practice_mark"), title, x.meta.Name))
	x.frame.SetContent(kit.Contained(kit.Under(top, body)))
	x.frame.Content().Refresh() // the theme may have changed while it was not shown
	if x.active != nil {
		x.active.sit(x.active.seat)
	}
	x.refresh()
}

func (x *exercise) sitAt(c *console) {
	for id, desk := range x.desks {
		if desk == c {
			x.show(id)
			return
		}
	}
}

// needsBanner is false where no alarm can come, so that the stage has that room.
func (x *exercise) needsBanner() bool { return x.centre != nil || len(x.seated) > 0 }

func (x *exercise) stoppedDesk() fyne.CanvasObject {
	restart := training.Fault{Kind: training.Restart, Centre: x.at}
	return kit.Empty(theme.MediaStopIcon(), x.T("stage.centre_stopped"), x.T("stage.centre_stopped_hint"),
		kit.Primary(x.T("status.restart"), theme.ViewRefreshIcon(), func() {
			x.work.Do(func(ctx context.Context) error { return x.network.Inject(ctx, restart) }, func(err error) {
				if err != nil {
					dialog.ShowError(err, x.frame)
				}
			})
		}))
}

// takeSeats leaves to people the desk in view and the trainee's, and gives those a console.
func (x *exercise) takeSeats() {
	seated := slices.Compact(slices.DeleteFunc([]training.CentreID{x.at, x.stage.Lesson().Trainee}, func(id training.CentreID) bool { return id == onStage }))
	if !slices.Equal(seated, x.seated) {
		x.seated = seated
		x.network.Seat(seated...)
	}
	for _, id := range seated {
		if run := x.network.Run(id); run != nil && x.desks[id] == nil {
			x.desks[id] = newConsole(x.Window, x.work.Part(), &Session{Node: run.Node}, x)
		}
	}
}

// followCentres drops the console of a centre that has stopped, and makes a new one when it runs again.
func (x *exercise) followCentres() {
	for id, c := range x.desks {
		if run := x.network.Run(id); run == nil || run.Node != c.session.Node {
			c.work.Stop()
			delete(x.desks, id)
		}
	}
	if x.takeSeats(); x.shown && x.active != x.desks[x.at] {
		x.show(x.at)
	} else if x.shown {
		x.header.refresh()
		x.watchAlarms()
	}
}

// refresh follows what the trainer has chosen on the stage.
func (x *exercise) refresh() {
	switch x.takeSeats(); {
	case !x.shown:
	case x.banner != x.needsBanner():
		x.show(x.at)
	default:
		x.frame.SetMainMenu(x.menu())
		x.header.refresh()
		x.watchAlarms()
	}
}

func (x *exercise) translate() {
	x.stage.Speak(x.Words)
	x.header = newExerciseHeader(x)
}

func (x *exercise) nextDesk() {
	all := training.Identities()
	x.show(all[(slices.Index(all, identityOf(x.at))+1)%len(all)].ID)
}

func identityOf(id training.CentreID) training.Identity {
	for _, c := range training.Identities() {
		if c.ID == id {
			return c
		}
	}
	return training.Identity{}
}

func (x *exercise) menu() *fyne.MainMenu {
	places := fyne.NewMenu(x.T("shell.menu_go"))
	menus := []*fyne.Menu{x.programMenu(x.item(x.T("shell.leave_practice"), "", x.leave)), places}
	if c := x.active; c != nil {
		places.Items = c.goMenu().Items
		places.Items = append(places.Items, fyne.NewMenuItemSeparator())
		menus = append(menus, c.actionMenus()...)
	}
	places.Items = append(places.Items,
		x.item(x.T("stage.stage"), fyne.KeyH, func() { x.show(onStage) }), x.item(x.T("shell.next_desk"), fyne.KeyD, x.nextDesk))
	for _, c := range training.Identities() {
		item := x.item(c.Name, "", func() { x.show(c.ID) })
		item.Checked = c.ID == x.at
		places.Items = append(places.Items, item)
	}
	return fyne.NewMainMenu(append(menus, x.commandMenu(x.T("stage.title"), x.stage.Commands()), x.alarmMenu())...)
}
