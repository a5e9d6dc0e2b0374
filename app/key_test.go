//go:build unix

package app_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestTheExportedKeyIsTheOneThatTheRegistryLists(t *testing.T) {
	c := twoDesks(t)
	alone := c.run("key", "export", "--desk", deskA).is(0, `"kty": "RSA"`).stdout
	var key struct{ N, D string }
	c.ok(json.Unmarshal([]byte(alone), &key))
	if key.N == "" || key.D != "" {
		t.Fatalf("not a public key: %s", alone)
	}
	c.serve()
	c.run("key", "export", "--desk", deskA).is(0, alone)
	c.run("registry", "--json").is(0, key.N)
	c.run("key", "export").fails(2, "--desk", deskA, deskB)
	c.run("key", "exprot").fails(2, "exprot")
}

func TestKeysAreRotatedWithoutAWindow(t *testing.T) {
	c := twoDesks(t)
	c.run("key", "rotate", "--owner", deskA, "0000").fails(2, "private_key_file")
	text, err := os.ReadFile(filepath.Join(c.dir, "leitpult.toml"))
	c.ok(err)
	c.write("leitpult.toml", regexp.MustCompile(`private_key_file = "[^"]*", `).ReplaceAllString(string(text), "")) // desk A's
	c.serve()
	before := c.run("key", "export", "--desk", deskA).stdout
	c.run("key", "generate").fails(2, "--owner", deskA, deskB)
	spare := strings.TrimSpace(c.run("key", "generate", "--owner", deskA).is(0).stdout)
	c.run("key", "list").is(0, "spare", spare)
	c.run("key", "rotate", "--owner", deskA, "--wait", strings.ToLower(strings.ReplaceAll(spare, " ", ""))).is(0, spare)
	c.run("key", "list", "--json").is(0, `"former"`)
	if c.run("key", "export", "--desk", deskA).stdout == before {
		t.Error("the desk still has its first key")
	}
	c.run("key", "rotate", "--owner", deskA, "0000").fails(2, "no such key")
	c.run("key", "accept", "9.9", spare).fails(1, "offers no key")
	c.run("certificate", "request", "ucrm.example.org").is(0, "BEGIN CERTIFICATE REQUEST")
}
