package retention_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"leitpult/engine/clock"
	"leitpult/engine/desk"
	. "leitpult/engine/enginetest"
	"leitpult/engine/notify"
	"leitpult/engine/retention"
	"leitpult/engine/search"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
	"leitpult/store"
)

const day = 24 * time.Hour

// rawBytes returns all files of a home in lower case. It reads a copy that another process has made, since closing a
// file of the database would release this process's locks on it.
func rawBytes(t *testing.T, home string) (all []byte) {
	t.Helper()
	if _, err := exec.LookPath("cp"); err != nil {
		t.Skip("needs cp")
	}
	copied := t.TempDir()
	Must(t, exec.CommandContext(t.Context(), "cp", "-R", home, copied).Run())
	Must(t, filepath.WalkDir(copied, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := os.ReadFile(path)
		all = append(all, bytes.ToLower(content)...)
		return err
	}))
	return all
}

func TestNoFileHoldsATraceAndOpenCasesAndAlarmsStay(t *testing.T) {
	s := TwoDesks()
	s.Encryption.Recipients = []ucri.OID{"1.2.3.10.1"}
	node := Start(t, s)
	north, south, ctx := node.Desks()[0], node.Desks()[1], t.Context()
	const long, encrypted, drafted, open, template = "Qxmüllerstraße", "Wvgeheimnis", "Jzentwurf", "Kyoffen", "Hpvorlage"
	for _, m := range []struct {
		from, to *desk.Desk
		issue    string
	}{{north, south, strings.Repeat(long+" ", 2000)}, {south, north, encrypted}} {
		AwaitState(t, m.from, Send(t, m.from, Incident(m.to.OID(), m.issue)).ID, desk.Delivered)
	}
	for _, d := range node.Desks() {
		cases, err := d.Cases(ctx, desk.CaseQuery{})
		Must(t, err)
		for _, c := range cases {
			Must(t, d.CloseCase(ctx, c.ID))
		}
		alarms, _, err := d.Alarms(ctx)
		Must(t, err)
		for _, a := range alarms {
			Must(t, d.Acknowledge(ctx, a.ID))
		}
	}
	AwaitState(t, north, Send(t, north, Incident(south.OID(), open)).ID, desk.Delivered)
	eraser := node.Retention()
	Must(t, eraser.Store.Write(func(tx *store.Tx) error {
		return errors.Join(tx.SaveDraft(store.Draft{ID: "1", SavedAt: time.Now(), Data: drafted}),
			tx.SaveDraft(store.Draft{ID: "2", Name: "kept", SavedAt: time.Now(), Data: template}))
	}))

	expect := func(after time.Duration, want bool, markers ...string) {
		t.Helper()
		Eventually(t, "a pass without readers", func() bool {
			err := eraser.Erase(ctx, time.Now().Add(after))
			if !errors.Is(err, store.ErrReadersBusy) {
				Must(t, err)
			}
			return err == nil
		})
		raw := rawBytes(t, node.Home())
		for _, marker := range markers {
			if got := bytes.Contains(raw, []byte(strings.ToLower(marker))); got != want {
				t.Errorf("after %v, %q is in the files: %t", after, marker, got)
			}
		}
	}
	spent := []string{long, search.Fold(long), search.Fold(long)[2:], encrypted, encrypted[2:], drafted}
	expect(89*day, true, spent...)
	expect(92*day, false, spent...)
	expect(800*day, true, open, template)
	if got := Inbox(t, south); len(got) != 1 || !strings.Contains(got[0].Data, open) {
		t.Errorf("the inbox has %d messages, want the one of the open case", len(got))
	}
	check, err := eraser.Store.CheckJournal(ctx)
	if err != nil || check.BrokenAt != 0 || check.Records != 1 {
		t.Errorf("the pruned journal: %+v, %v", check, err)
	}
}

// SQLite moves rows between pages as their neighbours go, so erased and kept ones are mixed over many nights. Every
// sixth night the node goes on from a backup.
func TestErasingNightAfterNightLeavesExactlyWhatIsHeld(t *testing.T) {
	const nights, perNight = 24, 150
	home, random, start := t.TempDir(), rand.New(rand.NewPCG(7, 7)), time.Date(2026, 1, 1, 12, 0, 0, 0, time.UTC)
	path := filepath.Join(home, store.FileName)
	db, err := store.Open(path)
	Must(t, err)
	defer func() { Must(t, db.Close()) }()
	var hooked time.Time
	eraser := retention.Eraser{
		Store: db, Clock: clock.System{}, Changes: new(notify.Hub), Periods: func() settings.Retention { return settings.Retention{Days: 7} },
		Hooks: []retention.Hook{func(_ context.Context, cutoff time.Time) error { hooked = cutoff; return nil }},
	}
	type held struct {
		id        int64
		at        time.Time
		alarmEnds int
		underWay  bool
	}
	messages, markers := map[string]held{}, regexp.MustCompile(`zq\d{6}x`)
	for night := range nights {
		now := start.Add(time.Duration(night) * day)
		if night%6 == 5 {
			Must(t, errors.Join(store.Snapshot(t.Context(), path, path+".copy"), db.Close(), os.Rename(path+".copy", path)))
			db, err = store.Open(path)
			Must(t, err)
			eraser.Store = db
		}
		Must(t, db.Write(func(tx *store.Tx) error {
			for range perNight {
				marker := fmt.Sprintf("zq%06dx", len(messages))
				m, h := store.DeskMessage{MessageID: fmt.Sprint(random.Int64(), marker), Digest: []byte{1}, Subject: marker, At: now}, held{at: now}
				if h.underWay = random.IntN(40) == 0; h.underWay {
					m.State = "queued"
				}
				Must(t, tx.AddDeskMessage(&m, bytes.Repeat([]byte(marker), 1+random.IntN(1<<random.IntN(11))), marker))
				if random.IntN(4) == 0 {
					h.alarmEnds = night + 1 + random.IntN(20)
					Must(t, tx.RaiseAlarm(m, "incident", now))
				}
				h.id = m.ID
				messages[marker] = h
			}
			for _, h := range messages {
				if h.alarmEnds == night {
					Must(t, tx.EndAlarm(h.id))
				}
			}
			return nil
		}))
		Must(t, eraser.Erase(t.Context(), now))
		found := map[string]bool{}
		if night%4 != 3 {
			continue
		}
		for _, marker := range markers.FindAll(rawBytes(t, home), -1) {
			found[string(marker)] = true
		}
		var wrong []string
		for marker, h := range messages {
			if want := h.underWay || h.alarmEnds > night || !h.at.Before(hooked); found[marker] != want {
				wrong = append(wrong, fmt.Sprint(marker, " found: ", found[marker]))
			}
		}
		if len(wrong) > 0 || !hooked.Equal(now.Add(-7*day-12*time.Hour)) {
			t.Errorf("night %d, cutoff %v: %d are wrong: %v", night, hooked, len(wrong), wrong[:min(5, len(wrong))])
		}
	}
}

func TestAPartnersMessageThatStaysHeldIsErasedAndJournalled(t *testing.T) {
	node := Start(t, TwoDesks())
	eraser, x := node.Retention(), store.Exchange{Partner: "1.2.3.99", MessageID: "7", Stage: "held", At: time.Now()}
	Must(t, eraser.Store.Write(func(tx *store.Tx) error {
		return errors.Join(tx.AddExchange(&x), tx.KeepEvidence(x.ID, "message", []byte("qxgehalten")))
	}))
	for _, c := range []struct {
		after time.Duration
		gone  bool
	}{{89 * day, false}, {92 * day, true}} {
		Eventually(t, "a pass without readers", func() bool { return eraser.Erase(t.Context(), time.Now().Add(c.after)) == nil })
		records, err := eraser.Store.Records(store.JournalQuery{Events: []store.Event{store.EventExchange}}, 10)
		Must(t, err)
		told := len(records) == 1 && records[0].MessageID == "7" && records[0].Detail == store.StageDropped
		if kept := bytes.Contains(rawBytes(t, node.Home()), []byte("qxgehalten")); kept == c.gone || told != c.gone {
			t.Errorf("after %v it is in the files: %t; the journal has %+v", c.after, kept, records)
		}
	}
}

func TestMessagesFlowWhileTheDatabaseIsWrittenAnew(t *testing.T) {
	node := Start(t, TwoDesks())
	north, south := node.Desks()[0], node.Desks()[1]
	var erasing sync.WaitGroup
	for range 10 {
		erasing.Go(func() {
			if err := node.Retention().EraseAndRewrite(t.Context(), time.Now()); err != nil && !errors.Is(err, store.ErrReadersBusy) {
				t.Error(err)
			}
		})
		Send(t, north, Incident(south.OID(), "Ölspur"))
	}
	erasing.Wait()
	AwaitInbox(t, south, 10)
}

func TestARunningNodeErasesByItself(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		db, err := store.Open(filepath.Join(t.TempDir(), store.FileName))
		Must(t, err)
		defer db.Close()
		Must(t, db.Write(func(tx *store.Tx) error {
			return tx.SaveDraft(store.Draft{ID: "1", SavedAt: time.Now().Add(-90 * day)})
		}))
		ctx, stop := context.WithCancel(t.Context())
		defer synctest.Wait()
		defer stop()
		go retention.Eraser{
			Store: db, Clock: clock.System{}, Changes: new(notify.Hub), Periods: func() settings.Retention { return settings.Retention{} },
		}.Run(ctx)
		for _, want := range []error{nil, store.ErrNotFound} { // the bubble's time starts at midnight
			time.Sleep(13 * time.Hour)
			if _, err := db.Draft("", "1"); !errors.Is(err, want) {
				t.Errorf("at %v: %v, want %v", time.Now().UTC(), err, want)
			}
		}
	})
}

// setClock is ahead by as much as a test says.
type setClock struct {
	clock.System
	ahead atomic.Int64
}

func (c *setClock) Now() time.Time { return time.Now().Add(time.Duration(c.ahead.Load())) }

func TestAWrongDateErasesNothingForADay(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		db, err := store.Open(filepath.Join(t.TempDir(), store.FileName))
		Must(t, err)
		defer db.Close()
		Must(t, db.Write(func(tx *store.Tx) error { return tx.SaveDraft(store.Draft{ID: "1", SavedAt: time.Now()}) }))
		ctx, stop := context.WithCancel(t.Context())
		defer synctest.Wait()
		defer stop()
		c := new(setClock)
		go retention.Eraser{
			Store: db, Clock: c, Log: slog.New(slog.DiscardHandler), Changes: new(notify.Hub),
			Periods: func() settings.Retention { return settings.Retention{} },
		}.Run(ctx)
		synctest.Wait()
		for i, phase := range []struct {
			ahead, lasts time.Duration
			want         error
		}{{3650 * day, 23 * time.Hour, nil}, {0, 2 * time.Hour, nil}, {3650 * day, 25 * time.Hour, store.ErrNotFound}} {
			c.ahead.Store(int64(phase.ahead))
			time.Sleep(phase.lasts)
			if _, err := db.Draft("", "1"); !errors.Is(err, phase.want) {
				t.Errorf("phase %d: %v, want %v", i, err, phase.want)
			}
		}
	})
}
