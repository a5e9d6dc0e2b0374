package app_test

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"leitpult/engine/enginetest"
	"leitpult/engine/ucri"
)

// smallDisk puts a home on a tmpfs, in a mount namespace that lasts as long as the test.
type smallDisk struct {
	station
	holder  int    // the process that keeps the namespace
	outside string // the home as this process reaches it
}

func onSmallDisk(t *testing.T) smallDisk {
	t.Parallel()
	s := newStation(t, "1.2.3.10")
	s.ok(os.Mkdir(s.dir, 0o700))
	holder := exec.CommandContext(t.Context(), "unshare", "-Urm", "sh", "-c",
		`mount -t tmpfs -o size=8m,mode=700 tmpfs "$0" && command -v nsenter && exec sleep 600`, s.dir)
	mounted, err := holder.StdoutPipe()
	s.ok(err)
	if err = holder.Start(); err == nil {
		t.Cleanup(func() { _ = holder.Wait() })
		_, err = bufio.NewReader(mounted).ReadString('\n')
	}
	if err != nil {
		t.Skip("this system lets no test mount a disk of its own:", err)
	}
	d := smallDisk{s, holder.Process.Pid, fmt.Sprintf("/proc/%d/root%s", holder.Process.Pid, s.dir)}
	s.dir = d.outside
	s.configure()
	return d
}

func (d smallDisk) serve() server {
	d.Helper()
	cmd := d.command("serve")
	cmd.Args = append([]string{"nsenter", "--target", strconv.Itoa(d.holder), "--user", "--mount", "--preserve-credentials"}, cmd.Args...)
	cmd.Path, cmd.Err = exec.LookPath("nsenter")
	return d.start(cmd)
}

func (d smallDisk) fill() (free func()) {
	filler := filepath.Join(d.outside, "filler")
	if err := os.WriteFile(filler, make([]byte, 8<<20), 0o600); !errors.Is(err, syscall.ENOSPC) {
		d.Fatalf("filling the disk gave %v", err)
	}
	return func() { d.ok(os.Remove(filler)) }
}

func TestAFullDiskIs491AndEndsByItself(t *testing.T) {
	d := onSmallDisk(t)
	node, c := d.serve(), d.login()
	var accepted []ucri.MessageID
	send := func() error {
		e := d.incidentTo(d.outsider, strings.Repeat("Probe ", 50))
		err := c.Send(t.Context(), e)
		if err == nil {
			accepted = append(accepted, e.MessageID)
		}
		return err
	}
	d.ok(send())

	free := d.fill()
	var refusal error
	enginetest.Eventually(t, "a send fails", func() bool { refusal = send(); return refusal != nil })
	if info, err := c.Info(t.Context()); ucri.CodeOf(refusal) != ucri.Internal || err != nil || info.Status != 2 {
		t.Fatalf("the send gave %v, and /info %+v, %v", refusal, info, err)
	}
	free()
	d.awaitInfo(c, ucri.Info{})
	d.ok(send())

	for _, end := range []syscall.Signal{syscall.SIGTERM, syscall.SIGKILL} {
		_ = node.stop(end) // SIGKILL is an error
		free = d.fill()
		node = d.serve()
		d.awaitInfo(c, ucri.Info{Status: ucri.Faulty})
		free()
		d.awaitInfo(c, ucri.Info{})
		d.ok(send())
	}

	received, err := enginetest.Drain(t.Context(), c, d.outsider)
	if err != nil || len(received) != len(accepted) {
		t.Fatalf("received %d of %d: %v", len(received), len(accepted), err)
	}
	for i, e := range received {
		if e.MessageID != accepted[i] {
			t.Errorf("message %d is %s, want %s", i, e.MessageID, accepted[i])
		}
	}
}
