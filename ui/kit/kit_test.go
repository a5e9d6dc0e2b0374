package kit_test

import (
	"context"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/notify"
	"leitpult/ui/kit"
)

func worker(t *testing.T) (*kit.Worker, chan func()) {
	queue := make(chan func(), 100)
	w := kit.NewWorker(t.Context(), func(f func()) { queue <- f })
	t.Cleanup(w.Wait)
	return w, queue
}

func TestContentNeverAsksForMoreHeightThanItHas(t *testing.T) {
	test.NewTempApp(t)
	page := kit.Column(0, kit.Space(100))
	content := kit.Contained(page)
	content.Resize(fyne.NewSize(800, 600))
	usual := content.MinSize().Height
	page.Objects = append(page.Objects, kit.Space(700))
	if tall := content.MinSize().Height; usual != 100 || tall != 600 {
		t.Errorf("asked for %v and then %v", usual, tall)
	}
}

func TestAHeadOrFootThatGrowsGetsItsRoomThoughFyneOnlyAsksForTheMinimum(t *testing.T) {
	test.NewTempApp(t)
	head, foot, body := kit.Column(0, kit.Space(40)), kit.Column(0, kit.Space(20)), kit.Space(10)
	page := kit.Under(head, kit.Above(foot, body))
	page.Resize(fyne.NewSize(800, 600))
	head.Objects = append(head.Objects, kit.Space(60))
	page.MinSize()
	foot.Objects = append(foot.Objects, kit.Space(30))
	page.MinSize()
	if got := []float32{head.Size().Height, body.Size().Height, foot.Size().Height}; !slices.Equal(got, []float32{100, 450, 50}) {
		t.Errorf("the heights are %v", got)
	}
}

// fleeting is a clipboard whose owner quits after one reading.
type fleeting struct{ text string }

func (f *fleeting) SetContent(text string) { f.text = text }
func (f *fleeting) Content() string        { defer f.SetContent(""); return f.text }

func TestAPasteReadsTheClipboardOnce(t *testing.T) {
	test.NewTempApp(t)
	shortcut, entry := kit.ReadOnce(&fyne.ShortcutPaste{Clipboard: &fleeting{"Rauch"}}), widget.NewEntry()
	entry.TypedShortcut(shortcut)
	entry.TypedShortcut(shortcut)
	if entry.Text != "RauchRauch" {
		t.Errorf("pasted %q", entry.Text)
	}
}

func TestLoaderSkipsAllButTheLastQuery(t *testing.T) {
	w, queue := worker(t)
	var shown []int
	ask := kit.Loader(w, func(_ context.Context, n int) (int, error) { return 10 * n, nil },
		func(_, result int, _ error) { shown = append(shown, result) })
	for n := range 5 {
		ask(n + 1)
	}
	(<-queue)()
	(<-queue)()
	w.Wait()
	if !slices.Equal(shown, []int{10, 50}) || len(queue) > 0 {
		t.Errorf("shown %v with %d more to come, want 10 and 50", shown, len(queue))
	}
}

func TestNoResultAfterStop(t *testing.T) {
	w, queue := worker(t)
	w.Do(func(context.Context) error { return nil }, func(error) { t.Error("a result came after Stop") })
	pending := <-queue
	w.Stop()
	pending()
}

func TestWatchKeepsOneRefreshPendingAndMissesNone(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w, queue := worker(t)
		var hub notify.Hub
		w.Watch(&hub, func() {})
		for range 10 {
			hub.Notify()
			time.Sleep(time.Second)
		}
		for _, want := range []int{1, 1, 0} { // the first change, then the nine that came while it was pending
			if len(queue) != want {
				t.Fatalf("%d refreshes are pending, want %d", len(queue), want)
			}
			if want > 0 {
				(<-queue)()
				time.Sleep(time.Second)
			}
		}
	})
}

func TestChoiceTellsNamesakesApart(t *testing.T) {
	test.NewTempApp(t)
	var chosen []int
	choice := kit.NewChoice("", func(n int) { chosen = append(chosen, n) })
	choice.Offer([]kit.Option[int]{{1, "A"}, {2, "A (2)"}, {3, "A"}})
	choice.SetSelectedIndex(2)
	choice.Offer([]kit.Option[int]{{3, "B"}, {1, "A"}})
	if choice.Value() != 3 || choice.Selected != "B" || !slices.Equal(chosen, []int{3}) {
		t.Errorf("the value is %d, shown as %q, after calls with %v", choice.Value(), choice.Selected, chosen)
	}
}
