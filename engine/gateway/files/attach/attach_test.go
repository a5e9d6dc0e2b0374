package attach_test

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/go-json-experiment/json"

	"leitpult/engine"
	"leitpult/engine/backup"
	"leitpult/engine/cases"
	"leitpult/engine/desk"
	. "leitpult/engine/enginetest"
	"leitpult/engine/gateway/files"
	"leitpult/engine/gateway/files/attach"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
	"leitpult/store/keys"
)

func TestAFileReachesAPeerAndItsSenderHearsOfIt(t *testing.T) {
	a, b := peered(t)
	attachPlan(t, a.seat, b.seat)
	wantArrival(t, a.seat, b.seat)
	b.line.want(t, " 200")
	f := b.awaitState(t, attach.Arrived)
	announcement, err := b.Message(t.Context(), f.Message)
	if Must(t, err); announcement.Verdict != desk.Verified || f.Name != "Lageplan Süd.pdf" || f.ContentType != "application/pdf" {
		t.Errorf("%q of type %s was announced as %s", f.Name, f.ContentType, announcement.Verdict)
	}
}

func TestATransferResumes(t *testing.T) {
	for name, disturb := range map[string]func(t *testing.T, a, b *centre, breakOff func()){
		"after a break": func(_ *testing.T, _, _ *centre, breakOff func()) { breakOff() },
		"after the receiver's restart": func(t *testing.T, _, b *centre, _ func()) {
			b.stop()
			b.start(t)
		},
		"after the sender's restart": func(t *testing.T, a, b *centre, breakOff func()) {
			a.stop()
			breakOff()
			b.await(t, "waiting", func(f attach.File) bool { return f.State == attach.Fetching && f.Cause == files.Interrupted })
			a.start(t)
		},
		"after the receiver cancels and retries": func(t *testing.T, a, b *centre, _ func()) {
			id := b.awaitStall(t).ID
			Must(t, b.files.Cancel(id))
			a.awaitState(t, attach.Cancelled)
			Must(t, b.files.Retry(id))
		},
		"after the receiver cancels and the sender offers again": func(t *testing.T, a, b *centre, _ func()) {
			Must(t, b.files.Cancel(b.awaitStall(t).ID))
			Must(t, a.files.Retry(a.awaitState(t, attach.Cancelled).ID))
		},
		"after the sender withdraws and offers again": func(t *testing.T, a, b *centre, _ func()) {
			id := a.awaitState(t, attach.Offered).ID
			Must(t, a.files.Cancel(id))
			if b.awaitState(t, attach.Withdrawn).CanRetry() {
				t.Error("the receiver is offered to fetch a withdrawn file")
			}
			Must(t, a.files.Retry(id))
		},
	} {
		t.Run(name, func(t *testing.T) {
			a, b := peered(t)
			breakOff := b.line.stall()
			attachPlan(t, a.seat, b.seat)
			b.awaitStall(t)
			disturb(t, a, b, breakOff)
			wantArrival(t, a.seat, b.seat)
			b.line.wantResumed(t)
		})
	}
}

func TestAHostThatIsNotConfiguredIsNotCalledUntilItIs(t *testing.T) {
	a, b := peered(t)
	host := strings.Replace(a.opts.Settings.PeerAPI.Listen, "127.0.0.1", "localhost", 1)
	a.stop()
	a.opts.Settings.PeerAPI.URL, a.opts.Settings.PeerAPI.Hosts = "https://"+host+ucri.PeerBasePath, []string{"localhost", "127.0.0.1"}
	a.start(t)
	attachPlan(t, a.seat, b.seat)
	for _, c := range []*centre{b, a} {
		if f := c.awaitState(t, attach.Failed); f.Cause != files.HostNotAllowed {
			t.Errorf("the cause at %s is %s", c.OID(), f.Cause)
		}
	}
	b.line.want(t)
	a.wantAlarm(t, desk.AlarmFileNotDelivered, true)
	b.wantAlarm(t, desk.AlarmFileNotReceived, true)

	Must(t, b.node.Edit(func(s *settings.Settings) error {
		s.FilePartners = []settings.FilePartner{{OID: a.opts.Settings.Node.OID, Hosts: []string{host}}}
		return nil
	}))
	breakOff := b.line.stall()
	Must(t, b.files.Retry(b.awaitState(t, attach.Failed).ID))
	a.awaitState(t, attach.Offered) // and no longer failed, while the file is on its way
	a.wantAlarm(t, desk.AlarmFileNotDelivered, false)
	b.wantAlarm(t, desk.AlarmFileNotReceived, false)
	breakOff()
	wantArrival(t, a.seat, b.seat)
}

func TestADoubtfulAnnouncementIsFetchedOnlyWhenAPersonSaysSo(t *testing.T) {
	a, b := peered(t)
	c := handOver(t, a.seat, b.seat)
	a.stop()
	SetKey(t, a.opts.Keys, engine.DeskKeyName(a.OID()), Key("1.2.3.10.2"))
	a.start(t)
	_, err := a.files.Attach(t.Context(), a.Desk, c, "plan.pdf", bytes.NewReader(content()), size)
	Must(t, err)
	f := b.awaitState(t, attach.Failed)
	if b.line.want(t); f.Cause != attach.Doubtful {
		t.Errorf("the cause is %s", f.Cause)
	}
	b.wantAlarm(t, desk.AlarmFileNotReceived, false)
	Must(t, b.files.Retry(f.ID))
	wantArrival(t, a.seat, b.seat)
}

func twoDesks(t *testing.T, o engine.Options) (node *engine.Node, north, south seat) {
	node, _ = Run(t, o)
	return node, seatAt(node, 0), seatAt(node, 1)
}

func TestADepositedDocumentArrivesWithoutACase(t *testing.T) {
	_, north, south := twoDesks(t, Options(t, TwoDesks()))
	offer, err := north.files.Deposit(t.Context(), north.OID(), south.OID(), "../../order.xml", "text/xml", bytes.NewReader(content()), size)
	Must(t, err)
	data, err := json.Marshal(offer)
	Must(t, err)
	Send(t, north.Desk, desk.Outgoing{To: south.OID(), Type: attach.OfferType(), Data: string(data)})
	m := AwaitInbox(t, south.Desk, 1)[0]
	if m.Case != 0 || m.Subject != "order.xml" {
		t.Errorf("%q is in case %d", m.Subject, m.Case)
	}
	var list []attach.File
	Eventually(t, "the document arrives", func() bool {
		list, _ = south.files.OfMessage(m.ID)
		return len(list) == 1 && list[0].State == attach.Arrived
	})
	south.wantWhole(t, list[0].ID)
}

func TestWhatCannotBeAttachedLeavesNothing(t *testing.T) {
	const outsider = "1.2.3.10.4"
	o := Options(t, TwoDesks())
	o.Settings.LargeFiles.MaxSizeMiB = 1
	AddOutsider(t, &o, outsider)
	node, north, south := twoDesks(t, o)
	c := handOver(t, north, south)
	if err := north.files.CanAttach(north.Desk, desk.CaseSummary{Partner: outsider, Incident: c.Incident}); !errors.Is(err, attach.ErrNotTaken) {
		t.Errorf("for an outside system that names no apps: %v", err)
	}
	if _, err := north.files.AttachPath(t.Context(), north.Desk, c, t.TempDir()); !errors.Is(err, attach.ErrNotAFile) {
		t.Errorf("a folder: %v", err)
	}
	for _, claimed := range []int64{size, 1} { // a file may grow while it is copied
		if _, err := north.files.Attach(t.Context(), north.Desk, c, "film", bytes.NewReader(content()), claimed); files.CauseOf(err) != files.TooLarge {
			t.Errorf("a file above the limit that claims %d bytes: %v", claimed, err)
		}
	}
	if sent, _ := north.List(t.Context(), desk.Query{Direction: desk.Outbound}); onDisk(node) != 0 || len(sent) != 1 {
		t.Errorf("%d files are kept, and %d messages sent", onDisk(node), len(sent))
	}
}

func TestExpiryRemovesTheSendersCopyAndRetentionThatOfAFinishedCase(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		o := Options(t, TwoDesks())
		o.Settings.LargeFiles.OfferDays, o.Settings.Retention.Days = 1, 30
		node, north, south := twoDesks(t, o)
		attachPlan(t, north, south)
		wantArrival(t, north, south)
		if time.Sleep(23 * time.Hour); onDisk(node) != 2 {
			t.Fatalf("%d files are there before the offer ends", onDisk(node))
		}
		if time.Sleep(2 * time.Hour); onDisk(node) != 1 || north.awaitState(t, attach.Arrived).Here {
			t.Fatalf("%d files are there after it", onDisk(node))
		}

		erase := func() { Must(t, node.Retention().Erase(t.Context(), time.Now().AddDate(1, 0, 0))) }
		erase()
		south.wantWhole(t, south.awaitState(t, attach.Arrived).ID)
		open, err := south.Cases(t.Context(), desk.CaseQuery{})
		Must(t, err)
		_, err = south.Act(t.Context(), open[0].ID, cases.Reject{Reason: "belegt"})
		Must(t, err)
		time.Sleep(time.Minute)
		if erase(); onDisk(node) != 1 {
			t.Fatal("a file was erased whose alarm nobody has seen")
		}
		alarms, _, err := south.Alarms(t.Context())
		Must(t, err)
		Must(t, south.Acknowledge(t.Context(), alarms[0].ID))
		if erase(); onDisk(node) != 0 {
			t.Errorf("%d files outlive their case", onDisk(node))
		}
	})
}

func TestRetentionLeavesFoldersAlone(t *testing.T) {
	node, north, _ := twoDesks(t, Options(t, TwoDesks()))
	dir := node.Path(attach.Dir)
	foreign, orphan := filepath.Join(dir, "lost+found", "1"), filepath.Join(dir, "orphan.part")
	Must(t, errors.Join(os.MkdirAll(filepath.Dir(foreign), 0o700), os.WriteFile(foreign, nil, 0o600), os.WriteFile(orphan, nil, 0o600)))
	Must(t, north.files.Erase(t.Context(), time.Now()))
	if _, err := os.Stat(foreign); err != nil || onDisk(node) != 1 {
		t.Errorf("%d entries are left: %v", onDisk(node), err)
	}
}

func TestACopyThatACrashBrokeOffFreesItsRoom(t *testing.T) {
	o := Options(t, TwoDesks())
	_, north, south := twoDesks(t, o)
	c := handOver(t, north, south)
	content, feed := io.Pipe()
	var copying sync.WaitGroup
	defer copying.Wait()
	defer feed.Close()
	copying.Go(func() { _, _ = north.files.Attach(t.Context(), north.Desk, c, "film", content, size) })
	_, err := feed.Write([]byte("begun"))
	Must(t, err)

	crashed := t.TempDir()
	Must(t, os.CopyFS(crashed, os.DirFS(o.Home)))
	o.Home = crashed
	if left, _ := os.ReadDir(filepath.Join(crashed, attach.Dir)); len(left) != 1 {
		t.Fatalf("the crash has left %v", left)
	}
	node, north, _ := twoDesks(t, o)
	if f := north.awaitState(t, attach.Failed); f.Cause != files.Interrupted || onDisk(node) != 0 {
		t.Errorf("the cause is %s, and %d files are left", f.Cause, onDisk(node))
	}
}

func TestABackupCarriesTheFiles(t *testing.T) {
	const passphrase = "an invented passphrase"
	o := Options(t, TwoDesks())
	WriteFile(t, &o, "leitpult.toml", nil)
	_, north, south := twoDesks(t, o)
	attachPlan(t, north, south)
	wantArrival(t, north, south)
	path := filepath.Join(t.TempDir(), "backup")
	Must(t, backup.Source{Home: o.Home, Settings: o.Settings, Keys: o.Keys}.Create(t.Context(), path, passphrase, time.Now()))

	file, err := os.Open(path)
	Must(t, err)
	defer file.Close()
	o.Home, o.Keys = t.TempDir(), keys.NewMemory()
	target := backup.Target{Home: o.Home, Adapt: func(string, backup.Manifest) (keys.Store, error) { return o.Keys, nil }}
	_, err = target.Restore(t.Context(), file, passphrase, time.Now())
	Must(t, err)
	_, north, south = twoDesks(t, o)
	wantArrival(t, north, south)
}

func TestAFileRingsButItsReceiptLeavesAClosedCaseClosed(t *testing.T) {
	a, b := peered(t)
	breakOff := b.line.stall()
	attachPlan(t, a.seat, b.seat)
	b.awaitStall(t)
	alarms, _, err := b.Alarms(t.Context())
	if Must(t, err); len(alarms) == 0 || alarms[len(alarms)-1].Kind != desk.AlarmFile {
		t.Errorf("the alarms are %+v", alarms)
	}
	theCase := func() desk.CaseSummary {
		listed, err := a.Cases(t.Context(), desk.CaseQuery{})
		Must(t, err)
		return listed[0]
	}
	Must(t, a.CloseCase(t.Context(), theCase().ID))
	breakOff()
	wantArrival(t, a.seat, b.seat)
	if theCase().Open {
		t.Error("the receipt opened the case again")
	}
}
