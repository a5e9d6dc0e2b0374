package setup

import (
	"cmp"
	"errors"
	"strconv"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/dialog"

	"leitpult/engine/settings"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

const mostFaults = 6

func (s *screen) newNotices() fyne.CanvasObject {
	notices := kit.Column(kit.Gap)
	switch {
	case s.unreadable != nil:
		notices.Add(kit.Notice(kit.Status{Tone: look.Bad, Word: s.T("setup.broken")},
			append(s.faultsOfFile(s.unreadable), s.T("setup.broken_hint"))...))
	case s.unusable != nil:
		notices.Add(kit.Notice(kit.Status{Tone: look.Bad, Word: s.T("setup.unusable")}, s.unusable.Error(), s.T("setup.unusable_hint")))
	}
	if len(s.needRestart) > 0 {
		var lines []string
		for _, path := range s.needRestart {
			lines = append(lines, s.Or(string(path), "setup.restart."+strings.ReplaceAll(string(path), ".", "_")))
		}
		notices.Add(kit.Notice(kit.Status{Tone: look.Warning, Word: s.T("setup.needs_restart")}, lines...))
	}
	if s.backups.Trouble() {
		notices.Add(s.backupNotice())
	}
	if len(notices.Objects) == 0 {
		return nil
	}
	return kit.Column(0, notices, kit.Space(kit.Margin))
}

func (s *screen) faultsOfFile(err error) []string {
	broken, ok := errors.AsType[*settings.FileError](err)
	if !ok {
		return []string{err.Error()}
	}
	lines := []string{broken.File}
	for _, fault := range broken.Faults[:min(mostFaults, len(broken.Faults))] {
		text := s.T("setup.flaw."+string(fault.Flaw)) + " (" + fault.Error() + ")"
		if fault.Line > 0 {
			text = s.T("setup.in_line", words.With{"Line": strconv.Itoa(fault.Line), "Fault": text})
		}
		lines = append(lines, text)
	}
	if more := len(broken.Faults) - mostFaults; more > 0 {
		lines = append(lines, s.N("setup.more_faults", more))
	}
	return lines
}

// wordProblem says what is wrong with a key, as exactly as the wording can.
func (e *editor) wordProblem(key string, p settings.Problem) string {
	fault := key + "_" + string(p.Flaw)
	return e.Or(e.Or(e.T("setup.flaw."+string(p.Flaw)), "setup.fault."+fault), e.wording.fault+fault)
}

// nameOf names a participant as the registry does.
func (s *screen) nameOf(p settings.Participant) string {
	return kit.OneLine(cmp.Or(words.Join(p.OperatorName, p.SystemName), s.Settings.Node.OperatorName))
}

// tell shows content in a dialog that has nothing to decide.
func tell(env *kit.Env, title string, content fyne.CanvasObject) dialog.Dialog {
	box := dialog.NewCustomWithoutButtons(title, kit.Wide(520, kit.Column(0, content, kit.Space(kit.Gap))), env.Window)
	box.SetButtons([]fyne.CanvasObject{kit.NewDialogButton(env.T("shell.close"), nil, box.Hide)})
	box.Show()
	return box
}
