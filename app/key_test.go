//go:build unix

package app_test

import (
	"encoding/json"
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
