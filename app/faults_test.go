//go:build unix

package app_test

import (
	"bytes"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"leitpult/engine/client"
	"leitpult/engine/enginetest"
	"leitpult/engine/ucri"
	"leitpult/store"
)

func TestADamagedOrNewerDatabaseIsRefusedUntouched(t *testing.T) {
	s := loneStation(t)
	s.ok(s.serve().stop(syscall.SIGTERM))
	path := filepath.Join(s.dir, store.FileName)
	sound := s.read(path)
	const page, journalModeAt, versionAt = 4096, 18, 60
	newer := []byte(sound)
	copy(newer[versionAt:], []byte{0, 0, 3, 0})
	withoutLog := bytes.Clone(newer)
	copy(withoutLog[journalModeAt:], []byte{1, 1})
	for name, c := range map[string]struct{ content, cause string }{
		"a wrong header":    {strings.Repeat("?", 100) + sound[100:], "damaged"},
		"cut in half":       {sound[:len(sound)/2], "damaged"},
		"cut to nothing":    {"", "damaged"},
		"a wrong page":      {sound[:2*page] + strings.Repeat("?", page) + sound[3*page:], "damaged"},
		"newer":             {string(newer), "newer Leitpult"},
		"newer, not in WAL": {string(withoutLog), "newer Leitpult"},
	} {
		s.write(store.FileName, c.content)
		for _, command := range []string{"serve", "inbox"} {
			s.run(command).fails(2, c.cause, `"leitpult restore"`, path)
		}
		if _, err := os.Stat(path + "-wal"); s.read(path) != c.content || err == nil {
			t.Errorf("%s: the database was touched", name)
		}
	}
	s.write(store.FileName, sound)
	s.run("inbox").is(0)
}

func TestAPortInUseIsNamedAndLeavesTheHomeFree(t *testing.T) {
	s := loneStation(t)
	for table, address := range map[string]string{"[client_api]": s.clientAt, "[p2p_api]": s.peerAt} {
		other, err := net.Listen("tcp", address)
		s.ok(err)
		s.run("serve").fails(2, "leitpult.toml", table, address, "end the program that uses the port")
		s.ok(other.Close())
	}
	s.ok(s.serve().stop(syscall.SIGTERM))
}

func TestAKeyringOutOfReachStopsTheStartWithAdvice(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only on Linux can a test take the keyring away")
	}
	s := loneStation(t)
	s.write("leitpult.toml", strings.Replace(s.read(filepath.Join(s.dir, "leitpult.toml")), `"file"`, `"keyring"`, 1))
	s.run("serve").fails(2, "Start or unlock it", `keystore = "file"`)
}

func TestANodeThatWakesFromSleepCatchesUp(t *testing.T) {
	t.Parallel()
	sleeper, other := newStation(t, "1.2.3.10"), newStation(t, "1.2.3.20")
	sleeper.configure(other)
	other.configure(sleeper)
	node := sleeper.serve()
	other.serve()
	here, there := sleeper.login(), other.login()
	sleeper.awaitInfo(here, ucri.Info{})
	other.awaitInfo(there, ucri.Info{})
	brief := sleeper.incidentTo(sleeper.outsider, "Läuft im Schlaf ab")
	brief.Timeout, brief.Ack = ucri.MinTimeout, ucri.AckAll
	sleeper.ok(here.Send(t.Context(), brief))

	sleeper.ok(node.cmd.Process.Signal(syscall.SIGSTOP))
	meanwhile := other.incidentTo(sleeper.desk, "Kommt im Schlaf")
	other.ok(there.Send(t.Context(), meanwhile))
	time.Sleep(client.CallTimeout + time.Second) // the peer gives its call up and repeats it
	sleeper.ok(node.cmd.Process.Signal(syscall.SIGCONT))

	got, err := enginetest.Drain(t.Context(), here, sleeper.outsider)
	if err != nil || len(got) != 1 || !strings.Contains(got[0].Payload.Data, `"statusCode":504`) {
		t.Errorf("want only the status of a timeout; got %v, %v", got, err)
	}
	sleeper.pipe(incident, sendTo(string(other.desk), "--wait")...).is(0, "delivered")
	sleeper.wantInbox([]ucri.MessageID{meanwhile.MessageID})
}
