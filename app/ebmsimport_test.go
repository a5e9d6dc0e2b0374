//go:build unix

package app_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAnAgreementIsPreviewedAndThenImported(t *testing.T) {
	c := twoDesks(t)
	file, err := filepath.Abs("../engine/gateway/ebms/cpa/testdata/invented.xml")
	c.ok(err)
	settingsFile := filepath.Join(c.dir, "leitpult.toml")
	importing := func(flags ...string) result {
		return c.run(append([]string{"ebms", "import", file, "--as", "00000000000000000010"}, flags...)...)
	}

	c.run("ebms", "import", file).fails(2, "Leitstelle Musterhöhe", "Meldkamer Voorbeeld")
	importing("--save").fails(2, "[gateway]")
	before := c.read(settingsFile) + "\n[gateway]\noid = \"1.2.3.90\"\nlisten = \"127.0.0.1:0\"\n"
	c.write("leitpult.toml", before)

	importing().is(0, "[[ebms_partner]]", "beispiel-voorbeeld-1", "voorbeeld.example.org")
	importing("--save", "--oid", "1.2.4").fails(2, "must lie under the gateway's")
	if _, err := os.Stat(filepath.Join(c.dir, "outside")); c.read(settingsFile) != before || err == nil {
		t.Fatal("a preview or a refused import changed the home")
	}

	for range 2 {
		importing("--save").is(0, "saved Meldkamer Voorbeeld as 1.2.3.90.1")
	}
	if saved := c.read(settingsFile); strings.Count(saved, "beispiel-voorbeeld-1") != 1 || !strings.Contains(saved, "antwoorden") {
		t.Errorf("the settings are now:\n%s", saved)
	}
	c.run("registry").is(0, "Meldkamer Voorbeeld")

	// Certificates count wherever the settings name them.
	c.ok(os.Rename(filepath.Join(c.dir, "outside"), filepath.Join(c.dir, "partners")))
	c.write("leitpult.toml", strings.ReplaceAll(c.read(settingsFile), "outside/", "partners/"))
	c.run("registry").is(0, "Meldkamer Voorbeeld")
	importing("--save").is(0, "saved Meldkamer Voorbeeld as 1.2.3.90.1")
}
