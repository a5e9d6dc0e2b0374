// Package enginetest starts real nodes for tests: SQLite files in a temporary home, and keys from a shared pool.
package enginetest

import (
	"context"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"log/slog"
	"sync"
	"testing"
	"time"

	"leitpult/engine"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
	"leitpult/store/keys"
)

// pool holds one key for each OID that a test binary has asked for; making them is what would take the time.
var pool sync.Map

// Key returns the signing key that the node or desk with this OID gets.
func Key(oid ucri.OID) *rsa.PrivateKey {
	once, _ := pool.LoadOrStore(oid, sync.OnceValue(func() *rsa.PrivateKey {
		key, err := rsa.GenerateKey(rand.Reader, 2048)
		if err != nil {
			panic(err)
		}
		return key
	}))
	key, _ := once.(func() *rsa.PrivateKey)
	return key()
}

// Contact is an invented centre's.
func Contact(name string) settings.Contact {
	return settings.Contact{
		SystemName: "Leitpult", OperatorName: name, OperatorShortName: "LST",
		SupportPhone: "+49 30 23125 001", SupportEmail: "technik@example.org",
	}
}

// TwoDesks describes a node without listeners that has the desks 1.2.3.10.1 and 1.2.3.10.2.
func TwoDesks() settings.Settings {
	return settings.Settings{
		Node: settings.Node{OID: "1.2.3.10", Contact: Contact("Leitstelle Beispielkreis")},
		Participants: []settings.Participant{
			{OID: "1.2.3.10.1", Desk: true, Contact: settings.Contact{OperatorName: "Leitstelle Nord"}},
			{OID: "1.2.3.10.2", Desk: true, Contact: settings.Contact{OperatorName: "Leitstelle Süd"}},
		},
	}
}

// Options returns the options of a node in a fresh home, whose keystore holds the pool's keys.
func Options(t testing.TB, s settings.Settings) engine.Options {
	t.Helper()
	o := engine.Options{Home: t.TempDir(), Settings: s, Keys: keys.NewMemory(), KeyBits: 2048, Version: "0.0.0"}
	if testing.Verbose() {
		o.Log = slog.New(slog.NewTextHandler(t.Output(), nil)).With("node", s.Node.OID)
	}
	SetKey(t, o.Keys, engine.NodeKeyName, Key(s.Node.OID))
	for _, p := range s.Participants {
		if p.Desk {
			SetKey(t, o.Keys, engine.DeskKeyName(p.OID), Key(p.OID))
		}
	}
	return o
}

// SetKey puts a signing key into a keystore.
func SetKey(t testing.TB, store keys.Store, name string, key *rsa.PrivateKey) {
	t.Helper()
	der, err := x509.MarshalPKCS8PrivateKey(key)
	Must(t, err)
	Must(t, store.Set(name, der))
}

// Start runs a node in a fresh home until the test ends.
func Start(t testing.TB, s settings.Settings) *engine.Node {
	t.Helper()
	node, _ := Run(t, Options(t, s))
	return node
}

// Run runs a node until stop is called or the test ends. The same options then start it again.
func Run(t testing.TB, o engine.Options) (node *engine.Node, stop func()) {
	t.Helper()
	node, err := engine.Open(o)
	Must(t, err)
	ctx, cancel := context.WithCancel(context.Background())
	ended := make(chan error)
	go func() { ended <- node.Run(ctx) }()
	stop = sync.OnceFunc(func() {
		cancel()
		if err := <-ended; err != nil {
			t.Errorf("run the node: %v", err)
		}
		if err := node.Close(); err != nil {
			t.Errorf("close the node: %v", err)
		}
	})
	t.Cleanup(stop)
	return node, stop
}

// Must ends the test on an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Eventually ends the test unless holds comes true. The limit only keeps a broken test from hanging.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("never happened: %s", what)
		}
	}
}
