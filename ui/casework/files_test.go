package casework_test

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/desk"
	. "leitpult/engine/enginetest"
	"leitpult/ui/uitest"
)

func TestADroppedFileIsOneEntryOfTheTimeline(t *testing.T) {
	r := newRoom(t)
	path := filepath.Join(t.TempDir(), "Lageplan.pdf")
	plan := strings.Repeat("Tor", 500)
	Must(t, os.WriteFile(path, []byte(plan), 0o600))
	r.receive("Brand")
	r.Drop(path, t.TempDir())
	r.See("Send to", "Lageplan.pdf")
	r.wantSent(0)
	r.Tap("Attach and send")
	r.See("File: Lageplan.pdf", "1.5 kB", "Arrived", "Save as", "Pack a folder")
	r.theirs(3)
	entries := slices.DeleteFunc(r.Texts(), func(text string) bool {
		return !strings.HasPrefix(text, "File:") && !strings.Contains(text, "State of a file")
	})
	want(t, "the number of entries", len(entries), 1)

	folder := t.TempDir()
	t.Setenv("HOME", folder)
	r.Tap("Save as …")
	r.Tap("Save")
	r.See("Saved as " + folder)
	saved, err := os.ReadFile(filepath.Join(folder, "Lageplan.pdf"))
	Must(t, err)
	want(t, "the saved file", string(saved), plan)

	r.Menu("Outbox")
	r.See("Lageplan.pdf")
	r.Press(fyne.KeyHome)
	r.See("File: Lageplan.pdf", "Arrived", "Save as")
}

func TestProgressLeavesTheTimelineAndTypingAlone(t *testing.T) {
	r := newRoom(t)
	r.Send(r.north, Incident(r.south.OID(), "Brand"))
	r.pick("Brand")
	r.See("Delivered")
	listed, err := r.north.Cases(t.Context(), desk.CaseQuery{})
	Must(t, err)
	content, feed := io.Pipe()
	defer feed.Close()
	ended := make(chan error, 1)
	go func() {
		_, err := r.Node.Attachments().Attach(t.Context(), r.north, listed[0], "Film.mp4", content, 9000)
		ended <- err
	}()
	r.See("Being prepared", "Cancel transfer")
	r.Menu("Note …")
	r.write("Zufahrt ")
	bar := func() *widget.ProgressBar {
		return uitest.Find(r.Window, func(*widget.ProgressBar) bool { return true })
	}
	before := bar()
	_, err = feed.Write(make([]byte, 3000))
	Must(t, err)
	r.Until("progress", func() bool { return bar().Value == 3000 })
	r.write("frei")
	r.See("Zufahrt frei")
	want(t, "the bar", bar(), before)

	r.Tap("Cancel transfer")
	r.See("Cancelled")
	Must(t, feed.Close())
	if err := <-ended; !errors.Is(err, context.Canceled) {
		t.Errorf("copying ended with %v", err)
	}
	r.wantSent(1)
}

func TestAPartnerThatTakesNoFilesIsNamed(t *testing.T) {
	r := newRoom(t)
	r.Send(r.north, Incident(outsider, "Brand"))
	r.pick("Brand")
	want(t, "the button", r.Shows("Attach file"), false)
	r.Menu("Attach file")
	r.See("The system of " + outsiderName + " does not take files")
}
