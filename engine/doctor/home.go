package doctor

import (
	"context"
	"errors"
	"io/fs"
	"net"
	"path/filepath"
	"slices"
	"strconv"
	"sync"
	"time"

	"leitpult/engine"
	"leitpult/engine/clock"
	"leitpult/engine/notify"
	"leitpult/engine/registry"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
	"leitpult/store"
	"leitpult/store/disk"
	"leitpult/store/keys"
)

const (
	diskWarning = 1 << 30
	diskFailure = 64 << 20
)

// Home is a home to examine. No node needs to run in it, or be able to.
type Home struct {
	Options     engine.Options
	SettingsErr error // why Options has no Settings
	Running     Running
	Crashes     []string // the paths of their reports
}

// Running is what only the node in a home knows. Without one it is the zero value.
type Running struct {
	Listening   []string
	NeedRestart []settings.Path
	BackupFault string // why the last one failed
}

// Examination is all that was found in a home.
type Examination struct {
	Home  Report
	Links []Link
}

// Link is the test of one connection.
type Link struct {
	OID    ucri.OID // empty for [remote_ucrm]
	Name   string
	Report Report
}

// Failed reports whether any step has.
func (e Examination) Failed() bool {
	return e.Home.Failed() || slices.ContainsFunc(e.Links, func(l Link) bool { return l.Report.Failed() })
}

// Examine checks all that can be checked, whatever has failed before. It can block on the keyring.
func (h Home) Examine(ctx context.Context) Examination {
	report := h.settings()
	var links []Link
	if h.SettingsErr == nil {
		inspection, loaded := h.load()
		report = slices.Concat(report, loaded, h.ports(ctx))
		if inspection != nil {
			links = testLinks(ctx, inspection)
		}
	} else {
		report = append(report, notTried(Keystore, Files, Certificate, Port)...)
	}
	return Examination{Home: append(slices.Concat(report, h.database(ctx), h.care()), h.disk()), Links: links}
}

func notTried(steps ...Step) (report Report) {
	for _, step := range steps {
		report = append(report, Finding{Step: step, Result: NotTried})
	}
	return report
}

func (h Home) settings() Report {
	if h.SettingsErr != nil {
		return Report{passed(Settings, "").failing(BadSettings, h.SettingsErr)}
	}
	report := Report{passed(Settings, string(h.Options.Settings.Node.OID))}
	for _, path := range h.Running.NeedRestart {
		report = append(report, passed(Settings, string(path)).warning(NeedsRestart, nil))
	}
	return report
}

func (h Home) load() (*engine.Inspection, Report) {
	o, keystore := h.Options, passed(Keystore, string(settings.Keyring))
	var err error
	if o.Settings.Node.Keystore == settings.File {
		keystore.Subject = string(settings.File)
		o.Keys, err = keys.InspectFile(o.Home, o.Passphrase)
	} else {
		o.Keys, err = keys.InspectKeyring(o.Home)
	}
	var inspection *engine.Inspection
	if err == nil {
		inspection, err = engine.Inspect(o)
	}
	if err != nil {
		return nil, append(Report{keystore.failing(keystoreCause(err, BadKeystore), err)}, notTried(Files, Certificate)...)
	}
	files := passed(Files, "")
	if err := inspection.Load(); err != nil {
		files = files.failing(keystoreCause(err, BadFile), err)
	}
	report := Report{keystore, files}
	for _, c := range inspection.Certificates() {
		report = append(report, judgeCertificate(c, time.Now()))
	}
	return inspection, report
}

func keystoreCause(err error, otherwise Cause) Cause {
	switch {
	case errors.Is(err, keys.ErrNoKeyring):
		return NoKeyring
	case errors.Is(err, keys.ErrPassphrase):
		return NoPassphrase
	case errors.Is(err, keys.ErrDamaged):
		return BadKeystore
	}
	return otherwise
}

func judgeCertificate(c engine.Certificate, now time.Time) Finding {
	f := passed(Certificate, c.Subject)
	switch f.Until = c.NotAfter; {
	case now.After(c.NotAfter):
		f.Subject += " (" + c.File + ")"
		return f.failing(Expired, nil)
	case c.Expiring(now):
		f.Subject += " (" + c.File + ")"
		return f.warning(Expiring, nil)
	}
	return f
}

func (h Home) ports(ctx context.Context) (report Report) {
	s := h.Options.Settings
	for _, l := range []*settings.Listener{s.ClientAPI, s.PeerAPI, s.GatewayListener()} {
		if l == nil {
			continue
		}
		f := passed(Port, l.Listen)
		if !slices.Contains(h.Running.Listening, l.Listen) {
			if listener, err := new(net.ListenConfig).Listen(ctx, "tcp", l.Listen); err != nil {
				f = f.failing(PortTaken, err)
			} else {
				_ = listener.Close() // it was only a try
			}
		}
		report = append(report, f)
	}
	if len(s.Peers) > 0 && s.PeerAPI == nil {
		report = append(report, passed(Port, "").failing(NoPeerPort, nil))
	}
	return report
}

func (h Home) database(ctx context.Context) Report {
	f := passed(Database, store.FileName)
	db, err := store.Inspect(filepath.Join(h.Options.Home, store.FileName))
	switch {
	case err == nil:
		defer func() { _ = db.Close() }() // nothing was written
		return slices.Concat(Report{f, checkJournal(ctx, db)}, h.erasure(db), keyChanges(db))
	case errors.Is(err, fs.ErrNotExist): // the first start makes it
		return Report{{Step: Database, Result: NotNeeded}}
	case errors.Is(err, store.ErrOlder):
		f = f.warning(OlderDatabase, nil)
	case errors.Is(err, store.ErrNewer):
		f = f.failing(NewerDatabase, nil)
	default:
		f = f.failing(BadDatabase, err)
	}
	return append(Report{f}, notTried(Journal, PartnerKeys)...)
}

func checkJournal(ctx context.Context, db *store.Store) Finding {
	check, err := db.CheckJournal(ctx)
	switch {
	case err != nil:
		return passed(Journal, "").failing(BadDatabase, err)
	case check.BrokenAt != 0:
		return passed(Journal, strconv.FormatInt(check.BrokenAt, 10)).failing(BrokenJournal, nil)
	}
	return Finding{Step: Journal, Result: Passed, Count: int64(check.Records)}
}

func keyChanges(db *store.Store) (report Report) {
	pins, err := registry.NewPins(db, clock.System{}, new(notify.Hub))
	if err != nil {
		return Report{passed(PartnerKeys, "").failing(BadDatabase, err)}
	}
	for _, change := range pins.Changes() {
		report = append(report, passed(PartnerKeys, string(change.Offered.OID)).warning(KeyChanged, nil))
	}
	if report == nil {
		return Report{passed(PartnerKeys, "")}
	}
	return report
}

func (h Home) disk() Finding { return judgeDisk(disk.Free(h.Options.Home)) }

func judgeDisk(free int64, err error) Finding {
	f := Finding{Step: Disk, Result: Passed, Count: free}
	switch {
	case err != nil:
		return Finding{Step: Disk, Result: NotTried, Err: err}
	case free < diskFailure:
		return f.failing(LowDisk, nil)
	case free < diskWarning:
		return f.warning(LowDisk, nil)
	}
	return f
}

// testLinks tests all connections at once, so that dead ones do not add up their deadlines.
func testLinks(ctx context.Context, from *engine.Inspection) (links []Link) {
	s := from.Settings()
	if s.Remote != nil {
		links = append(links, Link{})
	}
	for _, p := range s.Peers {
		links = append(links, Link{OID: p.OID, Name: p.Name})
	}
	var tests sync.WaitGroup
	for i := range links {
		tests.Go(func() { links[i].Report = Connection(ctx, from, links[i].OID) })
	}
	outside := make([]Link, len(from.Outside()))
	for i, p := range from.Outside() {
		tests.Go(func() { outside[i] = Link{OID: p.OID, Name: "(" + p.Protocol + ")", Report: Outside(ctx, p)} })
	}
	tests.Wait()
	return append(links, outside...)
}
