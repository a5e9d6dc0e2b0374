// Package stage is the trainer's view of an exercise: the map with its faults, the sequence diagram, the scenario and the
// pace. All that it shows is read from the running exercise. It belongs to the UI thread.
package stage

import (
	"context"
	"errors"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/dialog"

	"leitpult/engine/training"
	"leitpult/ui/kit"
	"leitpult/ui/sequence"
	"leitpult/ui/words"
)

// Lesson is what the trainer has chosen. It outlasts an exercise, since each scenario is played on a fresh one.
type Lesson struct {
	Scenario training.Scenario // the default one, if it has no name
	Play     bool              // at once
	Speed    float64           // 0 counts as 1
	Trainee  training.CentreID // whose desk is left to a person, wherever the trainer looks
}

// Options is what a Stage works with.
type Options struct {
	Env      kit.Env // without a node or a desk; its work ends with the exercise
	Exercise *training.Exercise
	Lesson   Lesson
	// Restart asks for a fresh exercise.
	Restart func(Lesson)
	// Changed is called when the trainee's desk or Commands have changed.
	Changed func()
}

// Stage directs one exercise.
type Stage struct {
	*kit.Env
	exercise *training.Exercise
	restart  func(Lesson)
	changed  func()
	builtIn  []training.Scenario
	lesson   Lesson
	began    time.Time

	played  training.Scenario // on this exercise, if it has a name
	playing *kit.Worker       // nil unless it is being played
	ending  error             // of the playing
	now     snapshot
	load    func(*words.Words)

	content  fyne.CanvasObject
	controls *controls
	prompter *prompter
	network  *networkMap
	panel    *panel
	diagram  *sequence.View
	caption  *kit.Text
}

// snapshot is the exercise at one moment.
type snapshot struct {
	centres   []training.CentreState
	faults    []training.Fault
	pace      training.Pace
	rows      []sequence.Row
	narration string
	checks    []training.Check
}

// New returns the stage of an exercise, and puts the lesson's speed in force.
func New(o Options) (*Stage, error) {
	s := &Stage{Env: &o.Env, exercise: o.Exercise, restart: o.Restart, changed: o.Changed, lesson: o.Lesson, began: o.Exercise.Now()}
	for _, name := range training.BuiltIn() {
		scenario, err := training.Load(name)
		if err != nil {
			return nil, err
		}
		s.builtIn = append(s.builtIn, scenario)
	}
	if s.lesson.Scenario.Name == "" {
		s.lesson.Scenario = s.builtIn[0]
	}
	s.lesson.Speed = max(s.lesson.Speed, 1)
	if err := s.exercise.SetSpeed(s.lesson.Speed); err != nil {
		return nil, err
	}
	s.now.pace = s.exercise.Pace()
	s.load = kit.Loader(s.Work, s.read, s.show)
	s.Work.Watch(s.exercise.Changes(), s.refresh)
	if s.lesson.Play {
		s.lesson.Play = false
		s.play()
	}
	s.Speak(o.Env.Words)
	s.tick()
	return s, nil
}

// Speak makes the stage anew in a language. A scenario plays on.
func (s *Stage) Speak(w *words.Words) {
	s.Words = w
	s.controls, s.prompter, s.network, s.panel = newControls(s), newPrompter(s), newNetworkMap(s), newPanel(s)
	s.diagram, s.caption = sequence.New(w, true), kit.Paragraph("").Bold()
	s.content = kit.Under(s.controls.content, s.arrange())
	s.refresh()
}

// Content is the stage itself.
func (s *Stage) Content() fyne.CanvasObject { return s.content }

// Prompter keeps narration and pace in view at a desk.
func (s *Stage) Prompter() fyne.CanvasObject { return s.prompter.content }

// Lesson returns what the trainer has chosen so far.
func (s *Stage) Lesson() Lesson { return s.lesson }

func (s *Stage) refresh() { s.load(s.Words) }

// read runs in the background.
func (s *Stage) read(_ context.Context, w *words.Words) (snapshot, error) {
	log := s.exercise.Log()
	now := snapshot{centres: s.exercise.Map(), faults: s.exercise.Faults(), pace: s.exercise.Pace(), rows: rowsOf(w, log)}
	for _, e := range log {
		if e.Narration != nil {
			now.narration = w.Label(*e.Narration)
		}
		if e.Check != nil {
			now.checks = append(now.checks, *e.Check)
		}
	}
	return now, nil
}

func (s *Stage) show(_ *words.Words, now snapshot, _ error) {
	paused := s.now.pace.Paused
	s.now = now
	s.controls.refresh()
	s.prompter.refresh()
	s.network.refresh()
	s.panel.refresh()
	s.diagram.Set(training.Parties(), now.rows)
	s.caption.Set(s.narration())
	if paused != now.pace.Paused {
		s.changed()
	}
}

func (s *Stage) narration() string {
	if s.now.narration == "" && s.playing == nil {
		return s.T("stage.invitation")
	}
	return s.now.narration
}

// tick keeps the clock moving while nothing happens.
func (s *Stage) tick() {
	s.Work.Do(func(ctx context.Context) error {
		select {
		case <-time.After(time.Second):
		case <-ctx.Done():
		}
		return nil
	}, func(error) {
		s.controls.showTime()
		s.tick()
	})
}

// do acts on the exercise in the background.
func (s *Stage) do(act func(context.Context) error) {
	s.Work.Do(act, func(err error) {
		if err != nil {
			s.tell(kit.Problem(s.T("stage.failed"), s.worded(err)))
		}
	})
}

func (s *Stage) worded(err error) error {
	if errors.Is(err, training.ErrStopped) {
		return errors.New(s.T("stage.needs_centre"))
	}
	return err
}

func (s *Stage) tell(notice fyne.CanvasObject) {
	dialog.ShowCustom(s.T("stage.title"), s.T("shell.close"), kit.Wide(640, notice), s.Window)
}
