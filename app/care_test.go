//go:build unix

package app_test

import (
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"leitpult/engine/client"
	"leitpult/engine/enginetest"
	"leitpult/engine/ucri"
	"leitpult/store/keys"
)

// cared is twoDesks with an account for the outside system, and more settings.
func cared(t *testing.T, more string) centre {
	c := twoDesks(t)
	c.write("secret", enginetest.Secret)
	c.write("passphrase", "\ufeffein erfundener Satz für Übungen\r\n")
	c.write("leitpult.toml", c.read(c.path("leitpult.toml"))+
		fmt.Sprintf("tls = \"off\"\n[[account]]\nname = %[1]q\nsecret_file = \"secret\"\noids = [%[1]q]\n", outsider)+more)
	return c
}

func (c centre) path(name string) string { return filepath.Join(c.dir, name) }

func (c centre) waiting(s server) (*client.Client, []ucri.Item) {
	c.Helper()
	caller := enginetest.Login(c.T, s.url, outsider, client.Trust{}, nil)
	items, err := caller.Receive(c.Context(), ucri.ReceiveRequest{Destinations: []ucri.OID{outsider}, MaxMessages: 10})
	c.ok(err)
	return caller, items
}

func (c centre) wantPrivate() {
	c.Helper()
	c.ok(filepath.WalkDir(c.dir, func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if info, err := entry.Info(); err == nil && info.Mode().Perm()&0o077 != 0 {
			c.Errorf("%s has the mode %v", path, info.Mode())
		}
		return nil
	}))
}

func TestABackupOfARunningNodeComesBackOnANewMachine(t *testing.T) {
	old := cared(t, "")
	old.write("data/scans/a/scan.bin", strings.Repeat("scan", 1<<19))
	running := old.serve()
	old.pipe(incident, sendTo(deskB)...).is(0)
	old.pipe(incident, sendTo(outsider)...).is(0)
	file, flag := old.path("copies/one.backup"), "--passphrase-file="+old.path("passphrase")
	old.run("backup", file).fails(2, "passphrase is needed")
	old.run("backup", file, "--passphrase-file", old.write("short", "kurz")).fails(2, "12 characters")
	old.run("backup", old.path("secret"), flag).fails(2, "is not a backup")
	old.run("backup", old.path("data/x"), flag).fails(2, "itself backed up")
	old.run("backup", file, flag).is(0, file)
	old.pipe(incident, sendTo(outsider)...).is(0) // the old node goes on
	_, seen := old.waiting(running)
	old.wantPrivate()
	old.ok(running.stop(syscall.SIGTERM))
	old.run("backup", old.path("copies/stopped.backup"), flag).is(0)
	old.run("restore", file, flag).fails(2, "empty home only")

	fresh := centre{t, filepath.Join(t.TempDir(), "new")}
	fresh.run("restore", file, "--passphrase-file", old.path("secret")).fails(2, "passphrase is not the one")
	fresh.run("restore", file, flag, "--keystore", "keyring").fails(2, "--keystore file")
	if _, err := os.Stat(fresh.dir); err == nil {
		t.Fatal("a refused restore has left a home")
	}
	fresh.run("restore", file, flag).is(0, "restored UCRM 1.2.3.10")
	if toml := fresh.read(fresh.path("leitpult.toml")); strings.Contains(toml, keyFile) || fresh.read(fresh.path("restored/key.pem")) != old.read(keyFile) {
		t.Errorf("the key from outside the home has not come along:\n%s", toml)
	}
	for _, name := range []string{"data/scans/a/scan.bin", "keys/secrets.json", "secret"} {
		if fresh.read(fresh.path(name)) != old.read(old.path(name)) {
			t.Errorf("%s differs", name)
		}
	}
	if stored, err := keys.OpenFile(fresh.dir, ""); err != nil {
		t.Error(err)
	} else if names, _ := stored.Names(); len(names) < 2 {
		t.Errorf("the keystore holds %q", names)
	}
	fresh.run("journal", "verify").is(0)
	fresh.run("doctor").is(0)

	running = fresh.serve()
	fresh.pipe(incident, sendTo(outsider)...).is(0)
	caller, _ := fresh.waiting(running)
	stale := seen[len(seen)-1].SequenceID
	fresh.ok(caller.Commit(t.Context(), ucri.Commit{Destination: outsider, SequenceID: stale}))
	_, items := fresh.waiting(running)
	if len(seen) != 2 || len(items) != 2 || items[0].SequenceID <= stale || items[1].SequenceID >= 1<<53 {
		t.Fatalf("the old node gave out %d up to %d; after a stale commit %d wait", len(seen), stale, len(items))
	}
	fresh.ok(caller.Commit(t.Context(), ucri.Commit{Destination: outsider, SequenceID: items[1].SequenceID}))
	if _, items = fresh.waiting(running); len(items) != 0 || len(fresh.list("inbox", "--desk", deskB)) != 1 {
		t.Errorf("%d still wait, or the inbox is not as it was", len(items))
	}
	fresh.run("erase").is(0)
	fresh.wantPrivate()
	fresh.ok(running.stop(syscall.SIGTERM))
}

func fetch(t *testing.T, url, host string) (status int, body string) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, url, nil)
	enginetest.Must(t, err)
	request.Host = host
	response, err := (&http.Transport{DisableKeepAlives: true}).RoundTrip(request)
	if err != nil {
		return 0, ""
	}
	defer response.Body.Close()
	text, _ := io.ReadAll(response.Body)
	return response.StatusCode, string(text)
}

// parseMetrics reads the text format 0.0.4, and demands a type before each sample and no sample twice.
func parseMetrics(t *testing.T, text string) map[string]string {
	t.Helper()
	const name = `([a-zA-Z_:][a-zA-Z0-9_:]*)`
	comment := regexp.MustCompile(`^# (?:HELP ` + name + ` [^\\]+|TYPE ` + name + ` (?:gauge|counter))\n$`)
	sample := regexp.MustCompile(`^(` + name + `(?:\{[a-z_]+="(?:[^"\\]|\\["\\n])*"\})?) (-?\d+(?:\.\d+)?)\n$`)
	values, typed := map[string]string{}, ""
	for line := range strings.Lines(text) {
		if m := comment.FindStringSubmatch(line); m != nil {
			typed = m[2]
		} else if m := sample.FindStringSubmatch(line); m != nil && m[2] == typed && values[m[1]] == "" {
			values[m[1]] = m[3]
		} else {
			t.Fatalf("not the text format: %q", line)
		}
	}
	return values
}

func TestMonitoringAndDoctorSeeTheScheduledBackups(t *testing.T) {
	probe, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	enginetest.Must(t, err)
	address := probe.Addr().String()
	enginetest.Must(t, probe.Close())
	c := cared(t, fmt.Sprintf("[backup]\nfolder = \"blocked/copies\"\npassphrase_file = \"passphrase\"\n[metrics]\nlisten = %q\n", address))
	c.write("blocked", "a file in the folder's way")
	running := c.serve()
	c.pipe(incident, sendTo(outsider)...).is(0)
	await := func(name, want string) {
		enginetest.Eventually(t, name+" "+want, func() bool {
			_, text := fetch(t, "http://"+address+"/metrics", "")
			if strings.Contains(text, deskA) || strings.Contains(text, outsider) {
				t.Fatalf("a participant is named:\n%s", text)
			}
			return parseMetrics(t, text)[name] == want
		})
	}
	await("leitpult_waiting_messages", "1")
	await("leitpult_backup_trouble", "1")
	c.run("doctor").is(1, "The last backup has failed")
	if status, body := fetch(t, "http://"+address+"/health", ""); status != http.StatusOK || body != "healthy\n" {
		t.Errorf("/health: %d %q", status, body)
	}
	if status, _ := fetch(t, "http://"+address+"/metrics", "example.org"); status != http.StatusForbidden {
		t.Errorf("under another name: %d", status)
	}
	toml := strings.Replace(c.read(c.path("leitpult.toml")), "blocked/", "", 1)
	c.write("leitpult.toml", toml)
	await("leitpult_backup_trouble", "0")
	if out := c.run("doctor").is(0).stdout; !regexp.MustCompile(`ok +backup +\d`).MatchString(out) {
		t.Error(out)
	}
	c.wantPrivate()
	c.ok(running.stop(syscall.SIGTERM))

	c.ok(os.Rename(c.path("copies"), c.path("unmounted")))
	c.run("doctor").is(1, "copies has gone")
	running = c.serve()
	await("leitpult_backup_trouble", "1")
	c.run("doctor").is(1, "The last backup has failed", "copies has gone")
	c.ok(running.stop(syscall.SIGTERM))
	c.write("leitpult.toml", strings.Replace(toml, address, ":9464", 1))
	c.run("doctor").is(1, "loopback only")
}

func TestDoctorNamesARemovedDeskWhoseCaseIsOpen(t *testing.T) {
	c := cared(t, "")
	running := c.serve()
	c.pipe(incident, sendTo(deskB)...).is(0)
	enginetest.Eventually(t, "it has arrived", func() bool { return len(c.list("inbox", "--desk", deskB)) == 1 })
	c.ok(running.stop(syscall.SIGTERM))
	if out := c.run("doctor").stdout; !regexp.MustCompile(`ok +erasure`).MatchString(out) {
		t.Error(out)
	}
	c.write("leitpult.toml", strings.ReplaceAll(c.read(c.path("leitpult.toml")), deskB, deskB+"0"))
	if out := c.run("doctor").stdout; !regexp.MustCompile(`erasure +` + deskB + `\s+This desk was removed`).MatchString(out) {
		t.Error(out)
	}
}

func TestACrashLeavesAReportAndACleanExitNone(t *testing.T) {
	c := twoDesks(t)
	reports := func() []string {
		found, err := filepath.Glob(c.path("logs/crash-*"))
		c.ok(err)
		return found
	}
	_ = c.serve().stop(syscall.SIGKILL)
	c.ok(c.serve().stop(syscall.SIGTERM))
	if found := reports(); len(found) != 0 {
		t.Fatalf("left %q", found)
	}
	_ = c.serve().stop(syscall.SIGABRT)
	c.ok(c.serve().stop(syscall.SIGTERM))
	found := reports()
	if len(found) != 1 || !strings.Contains(c.read(found[0]), "goroutine") || !strings.Contains(c.read(c.path("logs/leitpult.log")), filepath.Base(found[0])) {
		t.Fatalf("the reports are %q", found)
	}
	c.run("doctor").is(0, "has crashed", found[0])
	c.wantPrivate()
}

func TestNoContentReachesTheLogOrTheJournal(t *testing.T) {
	const marker, far = "Qxpatient", "1.2.3.20.1"
	entry := func(oid ucri.OID, kind ucri.Kind) ucri.Participant {
		return ucri.Participant{
			ID: oid, Kind: kind, SystemName: "UCRM", OperatorName: "Fern", OperatorShortName: "F", SendsUnsigned: true, Status: ucri.Online,
			Apps:    []ucri.SupportedApp{{ID: "incident_transfer", Version: "1.0"}, {ID: ucri.TransportApp, Version: "1.0"}},
			Support: ucri.Support{Phone: "+49 30 23125 002", Email: "fern@example.org"},
		}
	}
	// The peer is of a make that quotes the message in its refusals.
	answers := make(chan [2]int, 3)
	answers <- [2]int{http.StatusInternalServerError, 491}
	answers <- [2]int{http.StatusBadGateway, 464}
	answers <- [2]int{http.StatusBadRequest, 464}
	close(answers)
	peer := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch body, _ := io.ReadAll(r.Body); {
		case strings.HasSuffix(r.URL.Path, "/token"):
			fmt.Fprint(w, `{"token":"t"}`)
		case strings.HasSuffix(r.URL.Path, "/info"):
			fmt.Fprintf(w, `{"apiVersion":%q,"status":0}`, ucri.APIVersion)
		case strings.HasSuffix(r.URL.Path, "/registry"):
			_ = json.NewEncoder(w).Encode(ucri.Registry{Participants: []ucri.Participant{entry("1.2.3.20", ucri.KindUCRM), entry(far, ucri.KindClient)}})
		case strings.Contains(string(body), marker):
			answer := <-answers
			w.WriteHeader(max(answer[0], http.StatusBadRequest))
			_ = json.NewEncoder(w).Encode(ucri.Error{Code: ucri.Code(max(answer[1], 464)), Reason: marker, Message: marker})
		}
	}))
	defer peer.Close()
	c := cared(t, fmt.Sprintf("[[peer]]\noid = \"1.2.3.20\"\nurl = %q\nuser = \"u\"\nsecret_file = \"secret\"\n", peer.URL+ucri.PeerBasePath))
	running := c.serve()
	marked := strings.Replace(incident, "Ölspur", marker, 1)
	c.pipe(marked, sendTo(deskB)...).is(0)
	c.pipe(marked, sendTo(outsider)...).is(0)
	c.pipe(`{"`+marker+`":1}`, sendTo(deskB)...).is(1)
	enginetest.Eventually(t, "the peer's registry", func() bool { return strings.Contains(c.run("registry", "--desk", deskA).stdout, far) })
	c.pipe(marked, sendTo(far)...)

	caller, _ := c.waiting(running)
	for i, spoil := range []func(*ucri.Envelope){
		func(e *ucri.Envelope) { e.Payload.Data = `{"` + marker + `":"` + marker + `"}` },
		func(e *ucri.Envelope) { e.Payload.Data = marker },
		func(e *ucri.Envelope) { e.Destination = "1.9" },
		func(e *ucri.Envelope) { e.Source = deskA },
	} {
		e := enginetest.Signed(t, outsider, deskB, marker, "jcs")
		if spoil(e); caller.Send(t.Context(), e) == nil {
			t.Errorf("spoilt message %d was accepted", i)
		}
	}
	enginetest.Eventually(t, "the peer's last refusal", func() bool { return strings.Contains(c.read(c.path("logs/leitpult.log")), "refused a message") })
	c.ok(running.stop(syscall.SIGTERM))
	log, journal := c.read(c.path("logs/leitpult.log")), c.run("journal").is(0).stdout
	if !strings.Contains(log, "text left out") || strings.Contains(log+journal, marker) {
		t.Errorf("log:\n%s\njournal:\n%s", log, journal)
	}
}
