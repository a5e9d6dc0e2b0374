package stage

import (
	"context"
	"image"
	"image/png"
	"io"
	"slices"
	"time"

	"leitpult/engine/trace"
	"leitpult/engine/training"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/printout"
	"leitpult/ui/sequence"
	"leitpult/ui/words"
)

// rowsPerPage is about as many of the diagram's rows as fill a sheet.
const rowsPerPage = 30

// report is an exercise as it stands. It is put on paper in the background.
type report struct {
	*words.Words
	title  string
	began  time.Time
	rows   []sequence.Row
	result kit.Status
	checks []kit.Status
}

func (s *Stage) report() report {
	r := report{Words: s.Words, title: s.T("stage.free"), began: s.began, result: s.result()}
	r.rows = slices.DeleteFunc(slices.Clone(s.now.rows), func(row sequence.Row) bool {
		return row.Step != nil && row.Step.Minor() && row.Step.Outcome == trace.Passed
	})
	if s.played.Name != "" {
		r.title, r.checks = titleOf(s.Words, s.played), s.checks()
	}
	return r
}

func (s *Stage) fileName(extension string) string {
	return s.T("stage.file_name") + s.began.Local().Format("-2006-01-02-1504") + extension
}

func (s *Stage) savePicture() {
	r := s.report()
	s.SaveFile(s.fileName(".png"), func(_ context.Context, to io.Writer) error { return png.Encode(to, r.picture(r.rows)) }, s.saved)
}

func (s *Stage) saveReport() {
	r := s.report()
	s.SaveFile(s.fileName(".pdf"), func(ctx context.Context, to io.Writer) error {
		reactions, err := s.exercise.Reactions(ctx)
		if err != nil {
			return err
		}
		pdf, err := r.document(reactions).PDF()
		if err == nil {
			_, err = to.Write(pdf)
		}
		return err
	}, s.saved)
}

func (s *Stage) saved(path string, err error) {
	if err != nil {
		s.tell(kit.Problem(s.T("stage.unsaved"), err))
		return
	}
	s.tell(kit.Notice(kit.Status{Tone: look.Good, Word: s.T("stage.saved", words.With{"Path": path})}))
}

func (r report) picture(rows []sequence.Row) image.Image {
	return sequence.Picture(r.Words, words.Join(r.T("shell.practice_mark"), r.title), training.Parties(), rows)
}

func clockTime(t time.Time) string { return t.Local().Format(time.TimeOnly) }

func (r report) document(reactions []training.Reaction) printout.Document {
	return printout.Document{
		Title: r.title, Subtitle: words.Join(r.Time(r.began), r.result.Word), Stamp: r.T("case.paper_practice"),
		Footer: words.Join(r.T("stage.title"), r.title, r.Time(r.began)),
		Sections: []printout.Section{
			{Title: r.T("stage.checks"), Rows: r.checkRows()},
			{Title: r.T("stage.reactions"), Rows: r.reactionRows(reactions)},
			{Title: r.T("stage.course"), Rows: r.courseRows()},
		},
		Pictures: func(yield func(image.Image) bool) {
			for page := range slices.Chunk(r.rows, rowsPerPage) {
				if !yield(r.picture(page)) {
					return
				}
			}
		},
	}
}

func (r report) checkRows() (rows []printout.Row) {
	labels := map[look.Tone]string{look.Neutral: "stage.check_open", look.Good: "stage.check_met", look.Bad: "stage.unmet"}
	for _, check := range r.checks {
		rows = append(rows, printout.Row{Label: r.T(labels[check.Tone]), Text: check.Word})
	}
	return rows
}

func (r report) reactionRows(reactions []training.Reaction) (rows []printout.Row) {
	for _, reaction := range reactions {
		with := words.With{"Time": r.Duration(reaction.Took), "Answer": r.Or(string(reaction.Answer), "case.deed."+string(reaction.Answer))}
		lead := r.T("stage.unanswered", with)
		if reaction.Answered {
			lead = r.T("stage.answered", with)
		}
		rows = append(rows, printout.Row{Label: clockTime(reaction.Arrived), Lead: lead, Text: words.Join(reaction.Centre.Name, reaction.Subject)})
	}
	if rows == nil {
		rows = []printout.Row{{Text: r.T("stage.no_reactions")}}
	}
	return rows
}

func (r report) courseRows() (rows []printout.Row) {
	for _, row := range r.rows {
		line := printout.Row{Label: clockTime(row.At), Lead: row.Note}
		if row.Step != nil {
			line.Text = sequence.Sentence(r.Words, training.Parties(), *row.Step)
		}
		rows = append(rows, line)
	}
	return rows
}
