package keys

import (
	"bytes"
	"crypto/rand"
	"encoding/base64"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
)

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

// largeSecret has the size of an RSA-4096 key in PEM.
func largeSecret() []byte {
	secret := make([]byte, 3300)
	must(rand.Read(secret))
	return secret
}

func wantSecret(t *testing.T, s Store, name string, want []byte) {
	t.Helper()
	if got, err := s.Get(name); err != nil || !bytes.Equal(got, want) {
		t.Errorf("%.20s: got %d bytes, %v; want the %d stored", name, len(got), err, len(want))
	}
}

// wantNoNewKey checks that reading fails with want, and that this does not pass for absence.
func wantNoNewKey(t *testing.T, s Store, want error) {
	t.Helper()
	_, err := GetOrCreate(s, "key", func() ([]byte, error) {
		t.Error("a new key was made")
		return nil, nil
	})
	if !errors.Is(err, want) || errors.Is(err, ErrNotFound) {
		t.Errorf("got %v, want %v", err, want)
	}
}

func testContract(t *testing.T, s Store) {
	t.Helper()
	name := "signing/../" + strings.Repeat("1.", 128)
	for _, secret := range [][]byte{largeSecret(), []byte("short"), {}, largeSecret()} {
		check(s.Set(name, secret))
		wantSecret(t, s, name, secret)
	}
	check(s.Delete(name))
	check(s.Delete(name))
	if _, err := s.Get(name); !errors.Is(err, ErrNotFound) {
		t.Errorf("after Delete: %v", err)
	}
	var racers sync.WaitGroup
	got := make([][]byte, 4)
	for i := range got {
		racers.Go(func() { got[i] = must(GetOrCreate(s, "raced", func() ([]byte, error) { return largeSecret(), nil })) })
	}
	racers.Wait()
	for _, secret := range got {
		wantSecret(t, s, "raced", secret)
	}
	if names := must(s.Names()); !slices.Contains(names, "raced") || slices.Contains(names, name) {
		t.Errorf("Names: %q", names)
	}
}

func TestEveryStoreKeepsTheContract(t *testing.T) {
	for name, s := range map[string]Store{
		"memory":    NewMemory(),
		"file":      must(OpenFile(t.TempDir(), "")),
		"encrypted": must(OpenFile(t.TempDir(), "secret")),
		"keyring":   must(openKeyring(t.TempDir(), newFake())),
	} {
		t.Run(name, func(t *testing.T) { testContract(t, s) })
	}
}

func TestFirstPassphraseEncryptsTheFile(t *testing.T) {
	home, secret := t.TempDir(), largeSecret()
	path := filepath.Join(home, "keys", "secrets.json")
	plain := must(OpenFile(home, ""))
	check(plain.Set("key", secret))
	wantSecret(t, must(OpenFile(home, "Schl\u00fcssel")), "key", secret)
	wantSecret(t, must(OpenFile(home, "Schlu\u0308ssel")), "key", secret)
	if bytes.Contains(must(os.ReadFile(path)), base64.StdEncoding.AppendEncode(nil, secret)) {
		t.Error("the secret is still in clear")
	}
	if mode := must(os.Stat(path)).Mode().Perm(); runtime.GOOS != "windows" && mode != 0o600 {
		t.Errorf("mode %v", mode)
	}
	wantNoNewKey(t, plain, ErrPassphrase)
	for _, passphrase := range []string{"", "wrong"} {
		if _, err := OpenFile(home, passphrase); !errors.Is(err, ErrPassphrase) {
			t.Errorf("passphrase %q: %v", passphrase, err)
		}
	}
}

func TestDamagedFileIsNotEmpty(t *testing.T) {
	home := t.TempDir()
	s := must(OpenFile(home, ""))
	for _, content := range []string{"", "{}", `{"version":1,"secrets":{"key":"AA`} {
		check(os.WriteFile(filepath.Join(home, "keys", "secrets.json"), []byte(content), 0o600))
		wantNoNewKey(t, s, ErrDamaged)
		if _, err := OpenFile(home, "secret"); !errors.Is(err, ErrDamaged) {
			t.Errorf("%q: %v", content, err)
		}
	}
}
