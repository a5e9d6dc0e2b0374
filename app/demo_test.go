//go:build unix

package app_test

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"leitpult/engine/training"
)

func TestDemoPlaysEachScenarioAndLeavesTheHomeAlone(t *testing.T) {
	want := map[string]string{
		"handover": `send incident.*forward incident.*verified.*commit incident.*status 200.*acknowledgement \(acceptance\)`,
		"outage":   `does not get through.*status 200`, "timeout": `expire incident.*status 504`, "refused": `code 468.*status 502`,
		"tampered": `altered.*wrong`, "rejected": `rejection`, "mutual-aid": `resource_deployed`, "lost-answer": `code 475.*answer is lost`,
		"large-file": `HTTP 200, broken off after 5000000 bytes.*Range: bytes=5000000- +HTTP 206, 7000000 bytes.*fire file arrived`,
	}
	for _, name := range training.BuiltIn() {
		t.Run(name, func(t *testing.T) {
			c := emptyHome(t)
			out := c.run("demo", "--headless", "--scenario", name, "--speed", "10").is(0).stdout
			if want[name] == "" || !regexp.MustCompile(`(?s)`+want[name]+`.*All expected`).MatchString(out) {
				t.Errorf("the demo printed\n%s", out)
			}
			if _, err := os.Stat(c.dir); !errors.Is(err, fs.ErrNotExist) {
				t.Errorf("the home was made: %v", err)
			}
		})
	}
}

func TestDemoTellsAFaultyScenarioFromAnOutcomeThatDoesNotOccur(t *testing.T) {
	c, file := emptyHome(t), filepath.Join(t.TempDir(), "own.txt")
	play := func(text string, exit int) string {
		if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		result := c.run("demo", "--headless", "--scenario", file, "--language", "de").is(exit)
		return result.stdout + result.stderr
	}
	if out := play("wait 1s\r\ncut fire\r\n", 2); !strings.Contains(out, "line 2") {
		t.Errorf("a faulty file gave %s", out)
	}
	if out := play("say de: T\xfcr zu\r\nexpect fire inbox 1 within 1s\r\n", 1); !strings.Contains(out, "Tür zu") || !strings.Contains(out, "FAILED at line 2") {
		t.Errorf("an unmet outcome gave %s", out)
	}
}
