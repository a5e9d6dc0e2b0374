package setup

import (
	"context"
	"errors"
	"strconv"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/backup"
	"leitpult/engine/settings"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

func (s *screen) careSection() fyne.CanvasObject {
	periods := s.Retention.WithDefaults()
	kept := s.T("setup.retention_detail", words.With{"Days": strconv.Itoa(periods.Days), "Journal": strconv.Itoa(periods.JournalDays)})
	return kit.Section(s.T("setup.care"), s.backupRow(), row(s.T("setup.table.retention"), kept, s.editButton(s.editRetention)))
}

func (s *screen) backupRow() fyne.CanvasObject {
	title := s.T("setup.table.backup")
	if s.Backup.Folder == "" {
		return row(title, s.T("setup.off.backup"), s.action("setup.set_up_backups", theme.ContentAddIcon(), s.editBackup))
	}
	now := widget.NewButtonWithIcon(s.T("setup.back_up_now"), theme.DocumentSaveIcon(), s.backUpNow)
	if s.backingUp {
		now.SetText(s.T("setup.backing_up"))
		now.Disable()
	}
	remove := s.removeButton(func() {
		s.remove(title, s.T("setup.removing.backup"), func(saved *settings.Settings) { saved.Backup = settings.Backup{} })
	})
	detail := words.Join(s.lastBackup(), s.N("setup.backup_every", s.Backup.WithDefaults().EveryHours), s.Backup.Folder)
	return row(title, detail, now, remove, s.editButton(s.editBackup))
}

func (s *screen) lastBackup() string {
	if s.backups.Last.IsZero() {
		return s.T("setup.no_backup_yet")
	}
	last := s.backups.Last.Local()
	return s.T("setup.last_backup", words.With{"Date": s.Date(last), "Time": last.Format("15:04")})
}

// backupNotice is for a Status that has trouble.
func (s *screen) backupNotice() fyne.CanvasObject {
	if s.backups.Err == nil {
		return kit.Notice(kit.Status{Tone: look.Warning, Word: s.T("status.backup_stale")}, s.lastBackup())
	}
	return kit.Notice(kit.Status{Tone: look.Bad, Word: s.T("status.backup_failed")}, s.T("setup.backup_failed_hint"), s.backups.Err.Error())
}

func (s *screen) backUpNow() {
	s.backingUp = true
	s.sections.Set(s.newSections())
	s.Work.Do(func(ctx context.Context) error { return s.Node.Backups().Now(ctx) }, func(err error) {
		s.backingUp = false
		s.sections.Set(s.newSections())
		s.refresh()
		outcome := kit.Notice(kit.Status{Tone: look.Good, Word: s.T("setup.backed_up")}, s.Node.Path(s.Backup.Folder))
		if err != nil {
			outcome = kit.Problem(s.T("status.backup_failed"), err)
		}
		tell(s.Env, s.T("setup.table.backup"), outcome)
	})
}

func (s *screen) editBackup() {
	e, was := s.newEditor(), s.Backup
	draft, usual := was, settings.Backup{}.WithDefaults()
	var passphrase, repeated, kept string
	if was.Folder != "" {
		kept = s.T("setup.secret_kept")
	}
	folder := e.folder("folder", &draft.Folder)
	numbers := kit.Halves(e.number("every_hours", &draft.EveryHours, usual.EveryHours), e.number("keep", &draft.Keep, usual.Keep))
	hidden := func(key string, into *string) *kit.Field {
		entry := e.entry(key, "", kept, func(string) {})
		// Unlike other values it is not trimmed, since a restore takes it as it is typed.
		entry.Password, entry.OnChanged = true, func(text string) { *into = text; e.changed(key) }
		return e.field(key, entry)
	}
	e.open(s.T("setup.table.backup"), func() {
		now, passphrase := draft, passphrase
		change := func(saved *settings.Settings) error { return overwrite(&saved.Backup, was, now) }
		switch {
		case now.Folder == "":
			e.blame(missing("folder"))
		case passphrase != repeated:
			e.blame(malformed("passphrase_again"))
		case passphrase == "" && was.Folder != "":
			e.save(change)
		case errors.Is(backup.CheckPassphrase(passphrase), backup.ErrShortPassphrase):
			e.blame(malformed("passphrase"))
		default:
			now.PassphraseFile = ""
			e.run(func() error { return editWithSecret(s.Node, backup.PassphraseName, passphrase, change) }, func() {})
		}
	}, folder, numbers, kit.Halves(hidden("passphrase", &passphrase), hidden("passphrase_again", &repeated)),
		kit.Notice(kit.Status{Tone: look.Info, Word: s.T("setup.note_passphrase")}, s.T("setup.note_passphrase_hint")))
}

func (s *screen) editRetention() {
	e, was := s.newEditor(), s.Retention
	draft, usual := was, settings.Retention{}.WithDefaults()
	e.open(s.T("setup.table.retention"), func() {
		now := draft
		e.save(func(saved *settings.Settings) error { return overwrite(&saved.Retention, was, now) })
	}, kit.Halves(e.number("days", &draft.Days, usual.Days), e.number("journal_days", &draft.JournalDays, usual.JournalDays)),
		kit.Notice(kit.Status{Tone: look.Warning, Word: s.T("setup.erasing_is_final")}, s.T("setup.erasing_hint")))
}

// number is an optional count. Any other text becomes -1, which the settings refuse.
func (e *editor) number(key string, value *int, usual int) *kit.Field {
	var shown string
	if *value != 0 {
		shown = strconv.Itoa(*value)
	}
	return e.field(key, e.entry(key, shown, strconv.Itoa(usual), func(text string) {
		var err error
		if *value, err = strconv.Atoi(text); text != "" && (err != nil || *value == 0) {
			*value = -1
		}
	}))
}

// folder is file for a folder.
func (e *editor) folder(key string, value *string) *kit.Field {
	entry := e.entry(key, *value, "", func(text string) { *value = strings.Trim(text, `"`) })
	browse := widget.NewButtonWithIcon(e.T("setup.browse"), theme.FolderOpenIcon(), func() {
		picker := dialog.NewFolderOpen(func(chosen fyne.ListableURI, err error) {
			if err != nil {
				e.fields[key].SetFault(err.Error())
			} else if chosen != nil {
				entry.SetText(chosen.Path())
			}
		}, e.Window)
		picker.SetView(dialog.ListView)
		picker.Show()
		picker.Resize(fyne.NewSize(820, 540))
	})
	return e.field(key, container.NewBorder(nil, nil, nil, browse, entry))
}

func malformed(key string) error {
	return settings.Problems{{Path: settings.Path("table").Key(key), Flaw: settings.Malformed}}
}
