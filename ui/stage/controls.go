package stage

import (
	"context"
	"fmt"
	"slices"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/training"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

func speeds() []float64 { return []float64{1, 2, 5, 10, 30} }

func speedText(speed float64) string { return fmt.Sprintf("%g×", speed) }

// Commands are the exercise's menu, on the stage and at the desks.
func (s *Stage) Commands() []kit.Command {
	return []kit.Command{
		{Title: s.playText(), Key: fyne.KeyG, Run: s.playOrStop},
		{Title: s.T("stage.open"), Run: s.openScenario},
		{Title: s.pauseText(), Key: fyne.KeyPeriod, Run: s.pauseOrResume},
		{Title: s.T("stage.step"), Key: fyne.KeyPageDown, Run: s.step},
		{Title: s.T("stage.faster"), Key: fyne.KeyUp, Run: s.faster},
		{Title: s.T("stage.slower"), Key: fyne.KeyDown, Run: s.slower},
		{Title: s.T("stage.save_picture"), Run: s.savePicture},
		{Title: s.T("stage.save_report"), Run: s.saveReport},
		{Title: s.T("stage.restart"), Run: func() { s.restart(s.lesson) }},
	}
}

func (s *Stage) playText() string {
	if s.playing != nil {
		return s.T("stage.stop")
	}
	return s.T("stage.play")
}

func (s *Stage) pauseText() string {
	if s.now.pace.Paused {
		return s.T("stage.resume")
	}
	return s.T("stage.pause")
}

func (s *Stage) pauseOrResume() {
	if s.exercise.Pace().Paused {
		s.exercise.Resume()
	} else {
		s.exercise.Pause()
	}
}

func (s *Stage) step() {
	s.do(func(ctx context.Context) error { s.exercise.Step(ctx); return nil })
}

func (s *Stage) setSpeed(speed float64) {
	if s.exercise.SetSpeed(speed) == nil {
		s.lesson.Speed = speed
	}
}

func (s *Stage) faster() {
	if at := slices.IndexFunc(speeds(), func(speed float64) bool { return speed > s.lesson.Speed }); at >= 0 {
		s.setSpeed(speeds()[at])
	}
}

func (s *Stage) slower() {
	at, _ := slices.BinarySearch(speeds(), s.lesson.Speed)
	s.setSpeed(speeds()[max(at-1, 0)])
}

// pacer is the buttons for pause, step and speed.
type pacer struct {
	stage        *Stage
	content      *fyne.Container
	pause, speed *widget.Button
}

func newPacer(s *Stage) *pacer {
	p := &pacer{stage: s, pause: widget.NewButton("", s.pauseOrResume)}
	p.speed = s.menuButton("", theme.MediaFastForwardIcon(), func() (items []*fyne.MenuItem) {
		for _, speed := range speeds() {
			items = append(items, &fyne.MenuItem{Label: speedText(speed), Checked: speed == s.lesson.Speed, Action: func() { s.setSpeed(speed) }})
		}
		return items
	})
	p.content = kit.Row(kit.Wide(100, p.pause), widget.NewButtonWithIcon(s.T("stage.step"), theme.MediaSkipNextIcon(), s.step), kit.Wide(72, p.speed))
	return p
}

func (p *pacer) refresh() {
	pace := p.stage.now.pace
	p.pause.Icon, p.pause.Importance = theme.MediaPauseIcon(), widget.MediumImportance
	if pace.Paused {
		p.pause.Icon, p.pause.Importance = theme.MediaPlayIcon(), widget.WarningImportance
	}
	p.pause.SetText(p.stage.pauseText())
	p.speed.SetText(speedText(pace.Speed))
}

// menuButton drops down a menu that is made when it is asked for.
func (s *Stage) menuButton(label string, icon fyne.Resource, items func() []*fyne.MenuItem) *widget.Button {
	button := widget.NewButtonWithIcon(label, icon, nil)
	button.OnTapped = func() { s.dropDown(button, items()) }
	return button
}

func (s *Stage) dropDown(from fyne.CanvasObject, items []*fyne.MenuItem) {
	widget.ShowPopUpMenuAtRelativePosition(fyne.NewMenu("", items...), s.Window.Canvas(), fyne.NewPos(0, from.Size().Height), from)
}

// controls is the bar above the stage.
type controls struct {
	stage    *Stage
	content  fyne.CanvasObject
	scenario *widget.Select
	play     *widget.Button
	pacer    *pacer
	time     *kit.Text
}

func newControls(s *Stage) *controls {
	c := &controls{
		stage: s, scenario: widget.NewSelect(nil, nil), play: kit.Primary("", nil, s.playOrStop), pacer: newPacer(s),
		time: kit.Line("").Bold().Sized(theme.SizeNameSubHeadingText),
	}
	c.listScenarios()
	save := s.menuButton(s.T("stage.save"), theme.DocumentSaveIcon(), func() []*fyne.MenuItem {
		return []*fyne.MenuItem{fyne.NewMenuItem(s.T("stage.save_picture"), s.savePicture), fyne.NewMenuItem(s.T("stage.save_report"), s.saveReport)}
	})
	left := kit.Row(kit.Wide(230, c.scenario), kit.Wide(170, c.play), kit.Space(kit.Gap), c.pacer.content)
	right := kit.Row(s.menuButton(s.T("stage.send"), theme.MailSendIcon(), s.incidentItems), save)
	bar := container.NewBorder(nil, nil, left, right, kit.Inset(kit.Gap, 0, kit.Middle(c.time)))
	c.content = kit.Column(0, kit.On(look.Panel, kit.Inset(kit.Margin, kit.Tight, bar)), widget.NewSeparator())
	return c
}

// listScenarios offers the built-in ones, the file that was opened, and to open one.
func (c *controls) listScenarios() {
	s := c.stage
	all := slices.Clone(s.builtIn)
	chosen := slices.IndexFunc(all, func(b training.Scenario) bool {
		return b.Name == s.lesson.Scenario.Name && b.Title == s.lesson.Scenario.Title
	})
	var options []string
	for _, scenario := range all {
		options = append(options, titleOf(s.Words, scenario))
	}
	if chosen < 0 {
		chosen, all = len(all), append(all, s.lesson.Scenario)
		options = append(options, s.T("stage.own", words.With{"Title": titleOf(s.Words, s.lesson.Scenario)}))
	}
	options = append(options, s.T("stage.open"))
	c.scenario.Options, c.scenario.Selected = options, options[chosen]
	c.scenario.OnChanged = func(string) {
		if at := c.scenario.SelectedIndex(); at < len(all) {
			s.choose(all[at])
			return
		}
		c.listScenarios()
		s.openScenario()
	}
	c.scenario.Refresh()
}

func (c *controls) refresh() {
	if c.play.Icon = theme.MediaPlayIcon(); c.stage.playing != nil {
		c.play.Icon = theme.MediaStopIcon()
	}
	c.play.SetText(c.stage.playText())
	c.pacer.refresh()
	c.showTime()
}

func (c *controls) showTime() {
	s := c.stage
	if c.time.Coloured(theme.ColorNameForeground); s.now.pace.Paused {
		c.time.Coloured(look.Warning.Ink())
	}
	c.time.Set(words.Join(s.exercise.Now().Local().Format(time.TimeOnly), s.pauseState()))
}

func (s *Stage) pauseState() string {
	switch pace := s.now.pace; {
	case !pace.Paused:
		return ""
	case pace.Held > 0:
		return s.N("stage.held", pace.Held)
	default:
		return s.T("stage.paused")
	}
}

// prompter is the bar below a desk.
type prompter struct {
	stage     *Stage
	content   fyne.CanvasObject
	narration *kit.Text
	paused    *kit.Badge
	pacer     *pacer
}

func newPrompter(s *Stage) *prompter {
	p := &prompter{stage: s, narration: kit.Paragraph("").Bold(), paused: kit.NewBadge(kit.Status{}), pacer: newPacer(s)}
	bar := container.NewBorder(nil, nil, nil, kit.Row(p.paused, kit.Middle(p.pacer.content)), kit.Middle(p.narration))
	p.content = kit.On(look.Practice.Wash(), kit.Inset(kit.Margin, kit.Tight, bar))
	return p
}

func (p *prompter) refresh() {
	p.narration.Set(p.stage.now.narration)
	p.paused.Set(kit.Status{Tone: look.Warning, Word: p.stage.pauseState()})
	p.pacer.refresh()
	p.content.Refresh()
}
