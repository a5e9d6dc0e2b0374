package casework

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"time"

	"leitpult/engine/cases"
	"leitpult/engine/clock"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/printout"
	"leitpult/ui/sheet"
	"leitpult/ui/words"
)

// viewingTime is how long a printout's file is kept for the viewer, unless the program ends first.
const viewingTime = 10 * time.Minute

// pdfOf runs in the background.
func pdfOf(ctx context.Context, env *kit.Env, d *dossier) ([]byte, error) {
	whole, err := d.unabridged(ctx, env.Desk)
	if err != nil {
		return nil, err
	}
	return document(env, whole).PDF()
}

// document is all of a case for paper.
func document(env *kit.Env, d *dossier) printout.Document {
	app := appName(env, d.CaseSummary)
	offered, _ := offerOf(d.Case)
	doc := printout.Document{
		Title:    cmp.Or(d.Subject, app),
		Subtitle: words.Join(direction(env, d.CaseSummary), app, env.Time(offered.At)),
		Footer:   words.Join(env.Desk.Name(), env.T("case.paper_printed", words.With{"Time": env.Time(env.Node.Clock().Now())}), d.Incident),
	}
	if env.Practice {
		doc.Stamp = env.T("case.paper_practice")
	}
	var standing, units, timeline []printout.Row
	for i, n := range notices(env, d) {
		label := env.T("case.paper_state")
		if i > 0 {
			label = env.T("case.paper_warning")
		}
		standing = append(standing, printout.Row{Label: label, Lead: n.Word, Text: n.text})
	}
	if d.verdict() != "" {
		word, _ := env.Verdict(d.verdict())
		standing = append(standing, printout.Row{Label: env.T("case.paper_signature"), Text: word})
	}
	doc.Sections = []printout.Section{{Rows: standing}, {Large: true, Rows: rowsOf(d.sheet.Head(env.Words))}}
	for _, section := range d.sheet.Sections {
		doc.Sections = append(doc.Sections, printout.Section{Title: section.Title, Rows: rowsOf(section.Facts)})
	}
	for _, u := range d.Standing.Units {
		units = append(units, unitOnPaper(env, u))
	}
	for _, e := range eventsOf(env, d) {
		if e.ignored {
			e.text = sentences(e.text, env.T("case.ignored"))
		}
		timeline = append(timeline, printout.Row{Label: e.time, Lead: words.Join(e.what, e.who, e.status.Word), Text: e.text})
	}
	doc.Sections = append(doc.Sections,
		printout.Section{Title: env.T("case.units"), Rows: units}, printout.Section{Title: env.T("case.timeline"), Rows: timeline})
	return doc
}

func rowsOf(facts []sheet.Fact) []printout.Row {
	rows := make([]printout.Row, len(facts))
	for i, f := range facts {
		rows[i] = printout.Row{Label: f.Label, Lead: f.Lead, Text: f.Value}
	}
	return rows
}

func unitOnPaper(env *kit.Env, u cases.Unit) printout.Row {
	var lines []string
	for _, v := range u.Vehicles {
		lines = append(lines, vehicleLine(env, v)+".")
	}
	return printout.Row{Label: unitStatus(env, u.State).Word, Lead: words.Join(u.Name, u.Type), Text: sentences(append(lines, u.Comment)...)}
}

func (p *pane) print() {
	d := p.shown
	if d == nil || p.printing {
		return
	}
	p.printing = true
	kit.Fetch(p.Work, func(ctx context.Context) (printout.Job, error) {
		pdf, err := pdfOf(ctx, p.Env, d)
		if err != nil {
			return printout.Job{}, err
		}
		job, err := printout.Print(ctx, p.Node.Home(), pdf)
		if err == nil && (job.Printed || ctx.Err() != nil) {
			_ = job.Remove() // it has been printed all the same, and the folder is private
		}
		return job, err
	}, func(job printout.Job, err error) {
		p.printing = false
		switch {
		case err != nil:
			failed := kit.Notice(kit.Status{Tone: look.Bad, Word: p.T("case.print_failed")}, p.T("case.print_failed_hint"))
			p.say(kit.Column(kit.Tight, failed, kit.Details(p.Words, err)))
		case job.Printed:
			p.say(kit.Notice(kit.Status{Tone: look.Good, Word: p.T("case.printed")}))
		default:
			p.say(kit.Notice(kit.Status{Tone: look.Info, Word: p.T("case.viewed")}, p.T("case.viewed_hint")))
			p.Work.Do(func(ctx context.Context) error {
				clock.Wait(ctx, p.Node.Clock(), viewingTime, nil)
				return job.Remove()
			}, func(error) {})
		}
	})
}

func (p *pane) save() {
	d := p.shown
	if d == nil {
		return
	}
	name := fmt.Sprintf("%s-%s-%d.pdf", p.T("case.file_name"), d.Timeline[0].At.Local().Format("2006-01-02-1504"), d.ID)
	p.SaveFile(name, func(ctx context.Context, w io.Writer) error {
		pdf, err := pdfOf(ctx, p.Env, d)
		if err == nil {
			_, err = w.Write(pdf)
		}
		return err
	}, func(path string, err error) {
		if err != nil {
			p.say(kit.Problem(p.T("case.save_failed"), err))
			return
		}
		p.say(kit.Notice(kit.Status{Tone: look.Good, Word: p.T("case.saved", words.With{"Path": path})}))
	})
}
