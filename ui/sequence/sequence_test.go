package sequence

import (
	"image"
	"image/color"
	"strings"
	"testing"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/test"
	"fyne.io/fyne/v2/theme"

	"leitpult/engine/cases"
	"leitpult/engine/trace"
	"leitpult/engine/ucri"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

func speak(t testing.TB, l words.Language) *words.Words {
	w, err := words.New(l)
	if err != nil {
		t.Fatal(err)
	}
	return w
}

func six() []trace.Party {
	return []trace.Party{
		{OID: "a", Name: "Nord"}, {OID: "A", Name: "Nord", UCRM: true}, {OID: "B", Name: "Süd", UCRM: true},
		{OID: "b", Name: "Süd"}, {OID: "C", Name: "Polizei", UCRM: true}, {OID: "c", Name: "Polizei"},
	}
}

// story has one row of each look, over and over.
func story(count int) []Row {
	steps := []trace.Step{
		{},
		{Kind: trace.Send, From: "a", To: "A"},
		{Kind: trace.Forward, From: "A", To: "B", Outcome: trace.Blocked, Tries: 4},
		{Kind: trace.Forward, From: "A", To: "B", Outcome: trace.AnswerLost},
		{Kind: trace.Forward, From: "A", To: "C", Outcome: trace.Altered},
		{Kind: trace.Forward, From: "A", To: "B", Outcome: trace.Refused, Error: 479},
		{Kind: trace.Forward, From: "A", To: "B"},
		{Kind: trace.Receive, From: "B", To: "b"},
		{Kind: trace.Verify, From: "c", To: "c", Verdict: "wrong"},
		{Kind: trace.Commit, From: "b", To: "B"},
		{Kind: trace.Status, From: "B", To: "A", Status: 200},
		{Kind: trace.Commit, From: "a", To: "A", Status: 200},
		{Kind: trace.Send, From: "b", To: "B", Type: ucri.MessageType{Schema: acknowledgement}, Does: cases.Acceptance},
		{Kind: trace.Expire, From: "A", To: "A"},
		{Kind: trace.Status, From: "A", To: "a", Status: 504},
	}
	rows := make([]Row, count)
	for i := range rows {
		rows[i] = Row{Key: i + 1, At: time.Unix(1_800_000_000+int64(i), 0)}
		step := steps[i%len(steps)]
		if step.Kind == "" {
			rows[i].Note, rows[i].Tone = strings.Repeat("Nord übergibt einen Einsatz an Süd. ", 5), look.Info
			continue
		}
		if step.Type.Schema == "" {
			step.Type.Schema = "incident"
		}
		step.Request, step.Answer = "POST /send HTTP/1.1\n\n{\n  \"a\": 1\n}", "HTTP/1.1 200 OK"
		rows[i].Step = &step
	}
	return rows
}

func TestEveryStepIsExplainedInBothLanguages(t *testing.T) {
	kinds := []trace.Kind{
		trace.Send, trace.Forward, trace.Receive, trace.Commit, trace.Status, trace.Availability,
		trace.Verify, trace.Expire, trace.Write, trace.Report, trace.GiveUp, trace.Fail,
	}
	for _, language := range []words.Language{words.English, words.German} {
		w := speak(t, language)
		for _, status := range []ucri.StatusCode{0, 200, 502, 504} {
			seen := map[string]bool{}
			for _, kind := range kinds {
				for _, outcome := range []trace.Outcome{trace.Passed, trace.Refused, trace.Blocked, trace.AnswerLost, trace.Altered} {
					s := trace.Step{Kind: kind, Outcome: outcome, Status: status, From: "A", To: "B", Verdict: "verified"}
					sentence, caption := Sentence(w, six(), s), Caption(w, s)
					both := sentence + caption
					if strings.Contains(both, "sequence.") || strings.Contains(both, "<no value>") || !strings.Contains(sentence, "UCRM Nord") {
						t.Errorf("%s %s %d: %q, %q", kind, outcome, status, caption, sentence)
					}
					if seen[sentence] || seen[caption] {
						t.Errorf("%s %s %d reads like another step: %q", kind, outcome, status, caption)
					}
					seen[sentence], seen[caption] = true, true
				}
			}
		}
	}
}

func TestARefusedPollIsTheUCRMs(t *testing.T) {
	got := Sentence(speak(t, words.English), six(), trace.Step{Kind: trace.Receive, From: "B", To: "b", Outcome: trace.Refused, Error: 475})
	if want := "UCRM Süd refuses the request. Code 475: Logging in at the UCRM failed."; !strings.HasSuffix(got, want) {
		t.Errorf("got %q, want it to end in %q", got, want)
	}
}

func open(t testing.TB, rows []Row) *View {
	test.NewTempApp(t).Settings().SetTheme(look.New())
	v := New(speak(t, words.English), true)
	test.NewTempWindow(t, v).Resize(fyne.NewSize(1100, 600))
	v.Set(six(), rows)
	return v
}

// inView reports whether a row is drawn, by its time, where the scroller shows it.
func inView(v *View, row Row) bool {
	for _, object := range test.WidgetRenderer(v.body).Objects() {
		if text, ok := object.(*canvas.Text); ok && text.Text == row.At.Format(time.TimeOnly) {
			y := v.body.Position().Y + text.Position().Y
			return y >= 0 && y < v.scroll.Size().Height
		}
	}
	return false
}

func TestItFollowsUnlessScrolledOrPicked(t *testing.T) {
	rows := story(5000)
	v := open(t, rows[:3000])
	if drawn := len(test.WidgetRenderer(v.body).Objects()); !inView(v, rows[2999]) || drawn > 500 {
		t.Fatalf("the newest row is not in view, or %d objects are too many", drawn)
	}
	v.scroll.Scrolled(&fyne.ScrollEvent{Scrolled: fyne.Delta{DY: 100}})
	if v.Set(six(), rows[500:3500]); !inView(v, rows[2994]) {
		t.Error("it moved under somebody who had scrolled up")
	}
	v.TypedKey(&fyne.KeyEvent{Name: fyne.KeyEnd})
	v.TypedKey(&fyne.KeyEvent{Name: fyne.KeyUp})
	if v.Set(six(), rows[900:4000]); !inView(v, rows[3499]) || v.explained != *rows[3499].Step {
		t.Errorf("the pick was lost: %+v", v.explained)
	}
	v.TypedKey(&fyne.KeyEvent{Name: fyne.KeyEscape})
	if v.Set(six(), rows); !inView(v, rows[4999]) || v.explained.Kind != "" {
		t.Error("it does not follow again")
	}
}

func TestMinorStepsShowOnRequestAndAClickPicks(t *testing.T) {
	rows := story(13)
	v := open(t, rows)
	if inView(v, rows[11]) {
		t.Error("the commit of a status is shown unasked")
	}
	if test.Tap(v.showAll); !inView(v, rows[11]) {
		t.Error("the commit of a status is not shown on request")
	}
	if test.TapAt(v.body, fyne.NewPos(300, v.layout.top(11)+5)); v.explained != *rows[11].Step {
		t.Errorf("the click picked %+v", v.explained)
	}
}

func TestPictureKeepsWithinItsLimit(t *testing.T) {
	w := speak(t, words.German)
	short, long := Picture(w, "Übung", six(), story(15)), Picture(w, "", six(), story(5000))
	if height := long.Bounds().Dy(); height < maxPictureHeight-200 || height > 32767 {
		t.Errorf("5000 rows are %d high", height)
	}
	ink := look.New().Color(look.Good.Ink(), theme.VariantLight)
	if count(short, ink) == 0 || count(Picture(w, "", six(), story(10)), ink) != 0 {
		t.Error("green should appear with the status 200, and not before")
	}
}

func count(picture image.Image, colour color.Color) (pixels int) {
	want := color.RGBAModel.Convert(colour)
	for y := range picture.Bounds().Dy() {
		for x := range picture.Bounds().Dx() {
			if picture.At(x, y) == want {
				pixels++
			}
		}
	}
	return pixels
}

func BenchmarkSet(b *testing.B) {
	rows := story(5000)
	v := open(b, rows)
	for b.Loop() {
		v.Set(six(), rows)
	}
}

func TestAProjectedDiagramGrowsWithItsWidthAndCanShrinkAgain(t *testing.T) {
	v := open(t, story(15))
	v.large = true
	least := v.MinSize()
	for _, c := range []struct{ width, em float32 }{{800, 20}, {1380, 30}, {800, 20}} {
		if v.Resize(fyne.NewSize(c.width, 700)); v.layout.em != c.em || v.MinSize() != least {
			t.Errorf("at a width of %v the text has %v, want %v; the least size is %v", c.width, v.layout.em, c.em, v.MinSize())
		}
	}
}
