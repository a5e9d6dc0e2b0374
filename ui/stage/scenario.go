package stage

import (
	"cmp"
	"context"
	"errors"
	"strconv"

	"leitpult/engine/training"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

func titleOf(w *words.Words, s training.Scenario) string {
	return kit.Plain(kit.OneLine(cmp.Or(w.Label(s.Title), s.Name)), 60)
}

func (s *Stage) choose(scenario training.Scenario) {
	s.lesson.Scenario = scenario
	s.controls.listScenarios()
	s.refresh()
}

func (s *Stage) openScenario() {
	s.OpenText(training.MaxScenario, func(file kit.File, err error) {
		var scenario training.Scenario
		if err == nil {
			scenario, err = training.Parse(file.Content)
		}
		if faulty, ok := errors.AsType[training.LineErrors](err); ok {
			s.listFaultyLines(file.Name, faulty)
		} else if err != nil {
			s.tell(kit.Problem(s.T("stage.unreadable"), err))
		} else {
			scenario.Name = file.Name
			s.choose(scenario)
		}
	})
}

func (s *Stage) listFaultyLines(name string, faulty training.LineErrors) {
	lines := make([]string, len(faulty))
	for i, e := range faulty {
		lines[i] = s.T("stage.line", words.With{"Line": strconv.Itoa(e.Line), "Problem": s.Label(e.Problem)})
	}
	list := kit.ScrollPane(kit.Notice(kit.Status{Tone: look.Bad, Word: s.T("stage.faulty", words.With{"Name": name})}, lines...))
	list.SetMinSize(list.MinSize().AddWidthHeight(0, 280))
	s.tell(list)
}

// playOrStop plays the chosen scenario on an exercise in which nothing has happened yet.
func (s *Stage) playOrStop() {
	switch {
	case s.playing != nil:
		s.ended(context.Canceled)
	case s.played.Name == "" && len(s.exercise.Log()) == 0:
		s.play()
		s.refresh()
		s.changed()
	default:
		next := s.lesson
		next.Play = true
		s.restart(next)
	}
}

func (s *Stage) play() {
	scenario := s.lesson.Scenario
	s.played, s.playing = scenario, s.Work.Part()
	s.exercise.Resume()
	s.playing.Do(func(ctx context.Context) error { return s.exercise.Play(ctx, scenario) }, s.ended)
}

func (s *Stage) ended(err error) {
	s.playing.Stop()
	s.playing, s.ending = nil, err
	s.refresh()
	s.changed()
}

// result says how the scenario stands, if one was played.
func (s *Stage) result() kit.Status {
	switch {
	case s.played.Name == "":
		return kit.Status{}
	case s.playing != nil:
		return kit.Status{Tone: look.Info, Word: s.T("stage.playing")}
	case s.ending == nil:
		return kit.Status{Tone: look.Good, Word: s.T("stage.all_met")}
	case errors.Is(s.ending, context.Canceled):
		return kit.Status{Tone: look.Neutral, Word: s.T("stage.broken_off")}
	case errors.Is(s.ending, training.ErrUnmet):
		return kit.Status{Tone: look.Bad, Word: s.T("stage.unmet")}
	default:
		return kit.Status{Tone: look.Bad, Word: words.Join(s.T("stage.broken_off"), s.worded(s.ending).Error())}
	}
}

// checks returns what the scenario expects, with the results so far. One that is still open is Neutral.
func (s *Stage) checks() []kit.Status {
	scenario := s.played
	if scenario.Name == "" {
		scenario = s.lesson.Scenario
	}
	var all []kit.Status
	for i, e := range scenario.Expectations() {
		if i < len(s.now.checks) {
			all = append(all, checkStatus(s.Words, s.now.checks[i]))
		} else {
			all = append(all, kit.Status{Word: expectation(s.Words, e)})
		}
	}
	return all
}
