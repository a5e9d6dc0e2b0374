//go:build unix

package app_test

import (
	"crypto/sha256"
	"database/sql"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"leitpult/engine/enginetest"
)

// freshCentre is a home as init makes it, with its card and the card's check number.
type freshCentre struct {
	centre
	address, card, number string
}

func newCentre(t *testing.T, oid string) freshCentre {
	c := freshCentre{centre: centre{t, filepath.Join(t.TempDir(), "home")}}
	c.run(initArgs("--keystore", "file", "--oid", oid)...).is(0)
	free, err := net.Listen("tcp", "127.0.0.1:0")
	c.ok(err)
	c.ok(free.Close())
	c.address = free.Addr().String()
	return c
}

func (c *freshCentre) export() {
	exported := c.run("partner", "export", "--address", c.address).is(0, "https://"+c.address)
	_, number, _ := strings.Cut(exported.stderr, "Check number")
	c.card, c.number = exported.stdout, strings.TrimSpace(number)
}

func TestTwoFreshHomesJoinByCardsAlone(t *testing.T) {
	t.Parallel()
	north, south := newCentre(t, "1.2.3.10"), newCentre(t, "1.2.3.20")
	north.run("partner", "export").fails(2, "--address")
	north.serve() // one is set up while it runs, the other before it starts
	north.export()
	south.export()

	south.pipe(north.card, "partner", "add", "-").fails(2, "--check-number")
	south.pipe(north.card, "partner", "add", "-", "--check-number", south.number).fails(1, "not the card's check number")
	south.pipe(south.card, "partner", "add", "-", "--check-number", south.number).fails(1, "own OID")
	south.pipe(incident, "partner", "add", "-", "--check-number", "1").fails(1, "not a Leitpult partner card")
	south.run("partner", "list", "--json").is(0, "[]")

	south.run("partner", "add", south.write("north.json", north.card), "--check-number", north.number).is(0, "added", "1.2.3.10")
	south.run("doctor").is(1, "FAILED      client certificate", "To do for the partner: add our card")
	southern := south.serve()
	north.pipe(south.card, "partner", "add", "-", "--check-number", south.number).is(0)
	enginetest.Eventually(t, "each knows the other's desk", func() bool {
		return strings.Contains(north.run("registry").stdout, "1.2.3.20.1") && strings.Contains(south.run("registry").stdout, deskA)
	})

	north.pipe(incident, sendTo("1.2.3.20.1", "--wait")...).is(0, "delivered")
	if inbox := south.list("inbox"); len(inbox) != 1 || inbox[0].Verdict != "verified" || inbox[0].Partner != deskA || inbox[0].Data != incident {
		t.Fatalf("the inbox is %+v", inbox)
	}
	for _, c := range []freshCentre{north, south} { // "ok" says that the other side asked for a certificate, and took it
		c.run("doctor").is(0, "ok          client certificate", "ok          clock", "ok          port                "+c.address)
	}
	north.run("partner", "list").is(0, "1.2.3.20", "connected")

	north.ok(southern.stop(syscall.SIGTERM))
	north.pipe(incident, sendTo("1.2.3.20.1")...).is(0)
	north.run("partner", "remove", "1.2.3.20").fails(1, "--force")
	north.run("partner", "remove", "1.2.3.20", "--force").is(0)
	north.run("partner", "remove", "1.2.3.20").fails(1, "no peer")
}

func (c centre) contents() (all string) {
	c.ok(filepath.WalkDir(c.dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			all += fmt.Sprintf("%s %x\n", entry.Name(), sha256.Sum256([]byte(c.read(path))))
		}
		return err
	}))
	return all
}

func TestDoctorExplainsAHomeThatCannotStartAndChangesNothing(t *testing.T) {
	t.Parallel()
	c := newCentre(t, "1.2.3.10")
	centre{t, t.TempDir()}.run("doctor").fails(2, "leitpult init")
	c.export()
	examine := func(code int, texts ...string) {
		t.Helper()
		before := c.contents()
		c.run("doctor").is(code, texts...)
		if after := c.contents(); after != before {
			t.Fatalf("the home was\n%sand is\n%s", before, after)
		}
	}
	examine(0, "ok          database", "ok          keystore", "MiB free")
	good := c.read(filepath.Join(c.dir, "leitpult.toml"))

	c.write("leitpult.toml", "[node\n"+good)
	examine(1, "FAILED      settings", "leitpult.toml, line 1", "ok          journal")
	if runtime.GOOS == "linux" { // elsewhere the keyring cannot be taken away
		c.write("leitpult.toml", strings.Replace(good, `keystore = "file"`, `keystore = "keyring"`, 1))
		examine(1, "FAILED      keystore", "unlock it", "ok          port")
	}
	c.write("leitpult.toml", good+"\n[[participant]]\noid = \"1.2.3.10.7\"\npublic_key_file = \"lost.jwk\"\n")
	examine(1, "FAILED      files", "lost.jwk")
	c.write("leitpult.toml", good)

	taken, err := net.Listen("tcp", c.address)
	c.ok(err)
	examine(1, "FAILED      port                "+c.address)
	c.ok(taken.Close())

	c.ok(os.Remove(filepath.Join(c.dir, "ca", "ca.pem")))
	examine(0) // a start restores it

	db, err := sql.Open("sqlite3", filepath.Join(c.dir, "data/leitpult.db"))
	c.ok(err)
	_, err = db.Exec(`UPDATE journal SET actor = 'somebody else' WHERE id = 1`)
	c.ok(err)
	c.ok(db.Close())
	examine(1, "FAILED      journal             1")
	c.write("data/leitpult.db", strings.Repeat("not a database ", 1000))
	examine(1, "FAILED      database", "restore a backup")
}

func TestDoctorWarnsOfAChangedKeyAndOfASettingThatWaits(t *testing.T) {
	t.Parallel()
	north, south := newCentre(t, "1.2.3.10"), newCentre(t, "1.2.3.20")
	north.export()
	south.export()
	north.pipe(south.card, "partner", "add", "-", "--check-number", south.number).is(0)
	south.pipe(north.card, "partner", "add", "-", "--check-number", north.number).is(0)
	south.run("key", "rotate").is(0)
	south.serve()
	north.serve()
	north.write("leitpult.toml", north.read(filepath.Join(north.dir, "leitpult.toml"))+"\n[[participant]]\noid = \"1.2.3.10.2\"\ndesk = true\n")
	for _, warning := range []string{"This participant has a new key", "restart Leitpult"} {
		enginetest.Eventually(t, warning, func() bool { return strings.Contains(north.run("doctor").stdout, warning) })
	}
}
