package app_test

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"leitpult/engine/client"
	"leitpult/engine/enginetest"
	"leitpult/engine/ucri"
	"leitpult/store"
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
		`mount -t tmpfs -o size=64m,mode=700 tmpfs "$0" && command -v nsenter && exec sleep 600`, s.dir)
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

// command runs in the namespace, since SQLite would resolve the way in from outside to another folder.
func (d smallDisk) command(args ...string) *exec.Cmd {
	cmd := d.station.command(args...)
	cmd.Args = append([]string{"nsenter", "--target", strconv.Itoa(d.holder), "--user", "--mount", "--preserve-credentials"}, cmd.Args...)
	cmd.Path, cmd.Err = exec.LookPath("nsenter")
	cmd.Env = append(cmd.Env, "LEITPULT_BACKUP_PASSPHRASE=an invented passphrase")
	return cmd
}

func (d smallDisk) serve() server {
	d.Helper()
	return d.start(d.command("serve"))
}

func (d smallDisk) run(args ...string) result {
	var stdout, stderr strings.Builder
	cmd := d.command(args...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	_ = cmd.Run() // the exit code tells
	return result{d.T, cmd.ProcessState.ExitCode(), stdout.String(), stderr.String()}
}

func (d smallDisk) fill() (free func()) { return d.leave(0) }

// leave takes all room but so many bytes.
func (d smallDisk) leave(bytes int64) (free func()) {
	filler, err := os.CreateTemp(d.outside, "filler")
	d.ok(err)
	size, err := io.Copy(filler, rand.Reader)
	if !errors.Is(err, syscall.ENOSPC) {
		d.Fatalf("filling the disk gave %v", err)
	}
	d.ok(errors.Join(filler.Truncate(size-bytes), filler.Close()))
	return func() { d.ok(os.Remove(filler.Name())) }
}

// sendNoise has the outside system send itself so many bytes that gzip can do little with.
func (d smallDisk) sendNoise(c *client.Client, bytes int) error {
	var noise strings.Builder
	for noise.Len() < bytes {
		noise.WriteString(rand.Text())
	}
	return c.Send(d.Context(), d.incidentTo(d.outsider, noise.String()))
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

func TestAWriteThatDoesNotFitGivesItsRoomBack(t *testing.T) {
	d := onSmallDisk(t)
	d.serve()
	c := d.login()
	d.ok(d.sendNoise(c, 1<<20)) // it is in the log alone, which so cannot be emptied without room
	d.leave(3 << 20)
	if err := d.sendNoise(c, 4<<20); ucri.CodeOf(err) != ucri.Internal {
		t.Fatalf("the send gave %v", err)
	}
	d.awaitInfo(c, ucri.Info{})
	d.ok(d.sendNoise(c, 500<<10))
	if received, err := enginetest.Drain(t.Context(), c, d.outsider); err != nil || len(received) != 2 {
		t.Errorf("received %d of 2: %v", len(received), err)
	}
}

func TestEraseIsRefusedWithoutRoomForIt(t *testing.T) {
	d := onSmallDisk(t)
	d.serve()
	c := d.login()
	d.ok(d.sendNoise(c, 5<<20))
	d.run("erase").is(0)
	free := d.leave(2 << 20)
	d.run("erase").fails(2, "needs 27 MiB")
	d.ok(d.sendNoise(c, 500<<10))
	free()
	d.run("erase").is(0)
}

func TestANodeStartsAgainAndAgainOnAFullDisk(t *testing.T) {
	d := onSmallDisk(t)
	node, c := d.serve(), d.login()
	var fillers []func()
	for _, end := range []syscall.Signal{syscall.SIGTERM, syscall.SIGTERM, syscall.SIGKILL, syscall.SIGTERM} {
		_ = node.stop(end)                  // SIGKILL is an error
		fillers = append(fillers, d.fill()) // another program takes all that comes free
		node = d.serve()
		d.awaitInfo(c, ucri.Info{Status: ucri.Faulty})
		enginetest.Eventually(t, "the reserve is spent", func() bool { return ucri.CodeOf(d.sendNoise(c, 100)) == ucri.Internal })
	}
	d.run("registry").fails(2, "is full")
	for _, free := range fillers {
		free()
	}
	d.run("registry").is(0, string(d.outsider))
	d.awaitInfo(c, ucri.Info{})
	d.ok(d.sendNoise(c, 100))
}

func TestABackupLeavesRoomForMessages(t *testing.T) {
	d := onSmallDisk(t)
	d.serve()
	c, elsewhere := d.login(), filepath.Join(t.TempDir(), "backup")
	d.ok(d.sendNoise(c, 5<<20))
	free := d.leave(3 << 20)
	d.run("backup", elsewhere).fails(2, "copy of the database", "needs 22 MiB")
	free()

	d.leave(23 << 20)
	d.run("backup", filepath.Join(d.dir, "backup")).fails(2, "cannot go on", "room for messages")
	d.run("backup", elsewhere).is(0)
	d.ok(d.sendNoise(c, 5<<20))
}

func TestAChangeOfSettingsOnAFullDiskIsFollowedUp(t *testing.T) {
	for _, when := range []string{"running", "stopped"} {
		t.Run(when, func(t *testing.T) {
			d := onSmallDisk(t)
			home := centre{t, d.outside}
			without := home.read(filepath.Join(d.outside, "leitpult.toml"))
			home.write("leitpult.toml", without+"[[participant]]\noid = '1.2.3.10.3'\nunsigned = true\n")
			draft, incidentFile := home.write("draft.toml", without), centre{t, t.TempDir()}.write("incident.json", incident)
			node, c := d.serve(), d.login()
			d.run("send", "--to", "1.2.3.10.3", "--type", incidentType, incidentFile).is(0)
			enginetest.Eventually(t, "the message waits", func() bool { return strings.Contains(d.run("outbox").stdout, "waiting") })
			d.run("erase").is(0) // it empties the log, whose room a small write could use
			if when == "stopped" {
				_ = node.stop(syscall.SIGKILL)
				d.ok(os.Remove(filepath.Join(d.outside, store.FileName+".reserve")))
			}

			free := d.fill()
			d.ok(os.Rename(draft, filepath.Join(d.outside, "leitpult.toml")))
			if when == "stopped" {
				d.serve()
			}
			d.awaitInfo(c, ucri.Info{Status: ucri.Faulty})
			free()
			enginetest.Eventually(t, "the message is refused", func() bool { return strings.Contains(d.run("outbox").stdout, "refused") })
			if records := d.run("journal").is(0).stdout; when == "running" && strings.Count(records, "participant 1.2.3.10.3 removed") != 1 {
				t.Errorf("the journal has not one record of the change:\n%s", records)
			}
		})
	}
}

func TestADraftThatFillsTheBackupDriveIsRemovedFirst(t *testing.T) {
	drive, s := onSmallDisk(t), newStation(t, "1.2.3.20")
	folder := centre{t, filepath.Join(drive.outside, "backups")}
	draft := folder.write(".write-1.tmp", strings.Repeat("x", 1<<20))
	s.ok(os.Chtimes(draft, time.Time{}, time.Now().Add(-25*time.Hour)))
	drive.fill()
	s.configure()
	s.write("leitpult.toml", s.read(filepath.Join(s.dir, "leitpult.toml"))+
		fmt.Sprintf("[backup]\nfolder = %q\npassphrase_file = %q\n", folder.dir, s.write("passphrase", "an invented passphrase")))
	s.serve()
	enginetest.Eventually(t, "a backup is tried", func() bool { return strings.Contains(s.run("journal").stdout, "backup_") })
	s.run("journal").is(0, "backup_made")
}
