package keys

import (
	"bytes"
	"encoding/base64"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/zalando/go-keyring"
)

// fake is a keyring with the size limits of Windows and macOS together.
type fake struct {
	values     map[string]string
	writesLeft int           // writes fail once this is 0
	prompt     chan struct{} // if set, reads wait for it
}

func newFake() *fake { return &fake{values: map[string]string{}, writesLeft: -1} }

func (f *fake) Get(service, entry string) (string, error) {
	if f.prompt != nil {
		<-f.prompt
	}
	value, ok := f.values[service+":"+entry]
	if !ok {
		return "", keyring.ErrNotFound
	}
	return value, nil
}

func (f *fake) Set(service, entry, value string) error {
	macCommand := 54 + len(service) + len(entry) + base64.StdEncoding.EncodedLen(len(value))
	if len(value) > 2560 || len(service) > 511 || macCommand > 4096 {
		return keyring.ErrSetDataTooBig
	}
	return f.write(func() { f.values[service+":"+entry] = value })
}

func (f *fake) Delete(service, entry string) error {
	return f.write(func() { delete(f.values, service+":"+entry) })
}

func (f *fake) write(change func()) error {
	if f.writesLeft == 0 {
		return errors.New("power cut")
	}
	f.writesLeft--
	change()
	return nil
}

func TestCrashAtAnyWriteLeavesOldOrNew(t *testing.T) {
	for writes := range 8 {
		ring, old, next := newFake(), largeSecret(), largeSecret()
		s := must(openKeyring(t.TempDir(), ring))
		check(s.Set("key", old))
		ring.writesLeft = writes
		want := next
		if s.Set("key", next) != nil {
			want = old
		}
		if bytes.Equal(want, old) != (writes < 4) {
			t.Errorf("%d writes: three pieces and the index should make the switch", writes)
		}
		wantSecret(t, s, "key", want)
		ring.writesLeft = -1
		check(s.Delete("key"))
		if len(ring.values) != 0 {
			t.Errorf("%d writes: Delete left %d entries", writes, len(ring.values))
		}
	}
}

func TestCrashAtAnyWriteListsExactlyWhatIsStored(t *testing.T) {
	for writes := range 16 {
		ring := newFake()
		s := must(openKeyring(t.TempDir(), ring))
		check(s.Set("b", []byte("old")))
		ring.writesLeft = writes
		_ = errors.Join(s.Set("a", []byte("new")), s.Delete("b"))
		stored := slices.DeleteFunc([]string{"a", "b"}, func(name string) bool { _, err := s.Get(name); return err != nil })
		if names := must(s.Names()); !slices.Equal(names, stored) {
			t.Errorf("%d writes: listed %q, stored %q", writes, names, stored)
		}
	}
}

func TestDamagedEntriesAreNotAbsence(t *testing.T) {
	ring := newFake()
	s := must(openKeyring(t.TempDir(), ring))
	check(s.Set("key", largeSecret()))
	for entry, value := range maps.Clone(ring.values) {
		ring.values[entry] = "AAAA" + value
		if strings.Contains(entry, indexEntry(listName)) {
			if _, err := s.Names(); !errors.Is(err, ErrDamaged) {
				t.Errorf("a damaged list of names: %v", err)
			}
			ring.values[entry] = value
			continue
		}
		wantNoNewKey(t, s, ErrDamaged)
		if value[:3] != "v1 " {
			delete(ring.values, entry)
			wantNoNewKey(t, s, ErrDamaged)
		}
		ring.values[entry] = value
	}
}

func TestKeysBelongToTheirHomeWhereverItMoves(t *testing.T) {
	ring, home, moved := newFake(), filepath.Join(t.TempDir(), "a"), filepath.Join(t.TempDir(), "b")
	check(must(openKeyring(home, ring)).Set("key", []byte("mine")))
	check(os.Rename(home, moved))
	wantSecret(t, must(openKeyring(moved, ring)), "key", []byte("mine"))
	if _, err := must(openKeyring(home, ring)).Get("key"); !errors.Is(err, ErrNotFound) {
		t.Errorf("another home: %v", err)
	}
	check(os.WriteFile(filepath.Join(moved, "keys", "keyring-id"), nil, 0o600))
	if _, err := openKeyring(moved, ring); !errors.Is(err, ErrDamaged) {
		t.Errorf("empty id: %v", err)
	}
}

func TestUnansweredPromptEnds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ring := newFake()
		s := must(openKeyring(t.TempDir(), ring))
		check(s.Set("key", []byte("mine")))
		ring.prompt = make(chan struct{})
		wantNoNewKey(t, s, ErrNoKeyring)
		wantNoNewKey(t, s, ErrNoKeyring)
		close(ring.prompt)
		wantSecret(t, s, "key", []byte("mine"))
	})
}
