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
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/widget"
	"github.com/go-json-experiment/json"

	"leitpult/engine/desk"
	. "leitpult/engine/enginetest"
	"leitpult/engine/gateway/files/attach"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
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

// announcement offers a file on a host that is allowed for no partner, so nothing is called.
func announcement(t *testing.T, incident string) string {
	data, err := json.Marshal(attach.Offer{
		Incident: incident, FileID: string(ucri.NewMessageID()), Name: "Lageplan.pdf", ContentType: "application/pdf", Size: 48_000_000,
		ChecksumType: "SHA256", Checksum: strings.Repeat("ab", 32), URL: "https://127.0.0.1:20001/plan", At: time.Now(),
	})
	Must(t, err)
	return string(data)
}

func TestAFailedFileRingsAndSaysWhatToDo(t *testing.T) {
	r := newRoom(t)
	r.receive("Brand")
	alarms, _, err := r.north.Alarms(t.Context())
	Must(t, err)
	Must(t, r.north.Acknowledge(t.Context(), alarms[0].ID))
	r.Send(r.south, desk.Outgoing{To: r.north.OID(), Type: attach.OfferType(), Data: announcement(t, r.theirs(1).Incident)})
	r.See("File from "+south+" has not arrived", "Files: Lageplan.pdf", "Failed", "has not allowed for this sender", "Try again")
}

func TestADoubtfulFileIsFetchedOnlyAfterAQuestion(t *testing.T) {
	r := newRoom(t)
	e := Signed(t, outsider, r.north.OID(), "Brand", signature.JCS)
	Must(t, r.outside.Send(t.Context(), e))
	r.pick("Brand")
	listed, err := r.north.Cases(t.Context(), desk.CaseQuery{})
	Must(t, err)
	e.MessageID, e.Signature = ucri.NewMessageID(), ""
	e.Payload.Type, e.Payload.Data = attach.OfferType(), announcement(t, listed[0].Incident)
	Must(t, r.outside.Send(t.Context(), e))
	r.See("Not fetched", "Phone the sender before you fetch it")
	r.Tap("Show")
	r.Tap("Fetch anyway")
	r.Tap("Cancel")
	r.See("Not fetched")
	r.Tap("Fetch anyway")
	r.Tap("Fetch anyway")
	r.See("Failed", "has not allowed for this sender")
}

func TestAPartnerThatTakesNoFilesIsNamed(t *testing.T) {
	r := newRoom(t)
	r.Send(r.north, Incident(outsider, "Brand"))
	r.pick("Brand")
	want(t, "the button", r.Shows("Attach file"), false)
	r.Menu("Attach file")
	r.See("The system of " + outsiderName + " does not take files")
}
