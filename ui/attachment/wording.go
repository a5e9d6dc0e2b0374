package attachment

import (
	"errors"
	"io/fs"
	"strings"

	"leitpult/engine/gateway/files"
	"leitpult/engine/gateway/files/attach"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

// Standing is all that a Card shows of a file but its progress. While that stays equal, the Card can stay.
type Standing struct {
	kit.Status
	Name string
	Hint string // what it means, and what to do

	id            attach.ID
	size          int64
	detail        string
	cancel, retry string // the keys of the buttons that apply
	moving, here  bool
	doubtful      bool
}

// StandingOf puts a file's state into words. unannounced says that the message which announces it has failed.
func StandingOf(w *words.Words, f attach.File, unannounced bool) Standing {
	s := Standing{id: f.ID, Name: f.Name, size: f.Size, here: f.Here, doubtful: f.Cause == attach.Doubtful}
	s.moving = f.State == attach.Copying || f.State == attach.Fetching || f.State == attach.Offered && f.Bytes > 0
	word, tone := string(f.State), look.Info
	switch f.State {
	case attach.Offered:
		switch {
		case s.moving:
			word = string(attach.Fetching)
		case unannounced:
			word, tone, s.Hint = "unannounced", look.Bad, w.T("attachment.hint.unannounced")
		default:
			s.Hint = w.T("attachment.hint.offered", words.With{"Time": w.Time(f.Expires)})
		}
	case attach.Fetching:
		if f.Cause != "" {
			word, tone, s.Hint = "waiting", look.Warning, cause(w, f.Cause)
		}
		if f.Cause == files.NotYet {
			word, tone = "not_yet", look.Info
		}
	case attach.Arrived:
		if tone = look.Good; !f.Here {
			s.Hint = w.T("attachment.hint.removed")
		}
	case attach.Expired:
		tone, s.Hint = look.Bad, w.T("attachment.hint.expired")
	case attach.Failed:
		if tone, s.Hint, s.detail = look.Bad, failure(w, f), f.Detail; s.doubtful {
			word, tone = "doubtful", look.Warning
		}
	case attach.Cancelled:
		if tone = look.Neutral; f.Outbound && f.Message != 0 {
			tone, s.Hint = look.Warning, w.T("attachment.hint.cancelled_there")
		}
	case attach.Withdrawn:
		if tone = look.Neutral; !f.Outbound {
			tone, s.Hint = look.Warning, w.T("attachment.hint.withdrawn_there")
		}
	case attach.Copying:
	}
	s.Status = kit.Status{Tone: tone, Word: w.T("attachment.state." + word)}
	s.cancel, s.retry = actions(f)
	return s
}

func actions(f attach.File) (cancel, retry string) {
	switch {
	case f.State == attach.Offered:
		cancel = "attachment.withdraw"
	case f.CanCancel():
		cancel = "attachment.cancel"
	}
	switch {
	case !f.CanRetry():
	case f.Outbound:
		retry = "attachment.offer_again"
	case f.Cause == attach.Doubtful:
		retry = "attachment.fetch_anyway"
	case f.State == attach.Fetching:
		retry = "attachment.retry_now"
	default:
		retry = "attachment.retry"
	}
	return cancel, retry
}

func cause(w *words.Words, c files.Cause) string {
	return w.Or(w.T("attachment.cause.unknown"), "attachment.cause."+string(c))
}

func failure(w *words.Words, f attach.File) string {
	switch notCopied := f.Outbound && f.Checksum.Hex == ""; {
	case notCopied && f.Cause == files.Interrupted:
		return w.T("attachment.hint.not_copied")
	case notCopied:
		return strings.Join([]string{cause(w, f.Cause), w.T("attachment.hint.not_copied")}, " ")
	case f.Outbound && f.Detail == "": // a receipt has none
		return strings.Join([]string{w.T("attachment.hint.reported"), cause(w, f.Cause)}, " ")
	default:
		return cause(w, f.Cause)
	}
}

// WhyNot says why a file cannot be attached for a partner.
func WhyNot(w *words.Words, partner string, err error) string {
	switch {
	case errors.Is(err, attach.ErrNotTaken):
		return w.T("attachment.not_taken", words.With{"Name": partner})
	case errors.Is(err, attach.ErrNoListener):
		return w.T("attachment.no_listener")
	case errors.Is(err, attach.ErrNoIncident):
		return w.T("attachment.no_incident")
	case errors.Is(err, attach.ErrNotAFile):
		return w.T("attachment.not_a_file")
	case files.CauseOf(err) != "":
		return cause(w, files.CauseOf(err))
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, fs.ErrPermission):
		return w.T("attachment.unreadable")
	default:
		return err.Error()
	}
}
