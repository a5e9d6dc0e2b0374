package backup

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"filippo.io/age"

	"leitpult/store"
	"leitpult/store/keys"
)

const passphrase = "an invented passphrase"

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

type entry struct {
	name, content string
	kind          byte
}

func handMade(t *testing.T, manifest string, entries ...entry) []byte {
	t.Helper()
	recipient, err := age.NewScryptRecipient(passphrase)
	must(t, err)
	recipient.SetWorkFactor(2)
	var file bytes.Buffer
	sealed, err := age.Encrypt(&file, recipient)
	must(t, err)
	packed := gzip.NewWriter(sealed)
	archive := tar.NewWriter(packed)
	for _, e := range append([]entry{{name: manifestEntry, content: manifest}, {name: secretsEntry, content: `{"a":"Yg=="}`}}, entries...) {
		must(t, archive.WriteHeader(&tar.Header{Name: e.name, Typeflag: e.kind, Linkname: "..", Size: int64(len(e.content))}))
		_, err := archive.Write([]byte(e.content))
		must(t, err)
	}
	must(t, errors.Join(archive.Close(), packed.Close(), sealed.Close()))
	return file.Bytes()
}

func newerDatabase(t *testing.T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "db")
	db, err := store.Open(path)
	must(t, err)
	must(t, db.Close())
	content, err := os.ReadFile(path)
	must(t, err)
	binary.BigEndian.PutUint32(content[60:], 999) // user_version
	return string(content)
}

func TestARefusedBackupLeavesNothing(t *testing.T) {
	const current = `{"format":1}`
	settings := entry{name: "home/leitpult.toml"}
	good := handMade(t, current, settings)
	flipped := slices.Clone(good)
	flipped[len(flipped)-20] ^= 1
	for name, c := range map[string]struct {
		file       []byte
		passphrase string
		want       error
	}{
		"good":             {good, passphrase, nil},
		"wrong passphrase": {good, passphrase + "!", ErrPassphrase},
		"empty":            {nil, passphrase, ErrNotBackup},
		"cut short":        {good[:len(good)-1], passphrase, ErrDamaged},
		"cut in its head":  {good[:60], passphrase, ErrDamaged},
		"a bit flipped":    {flipped, passphrase, ErrDamaged},
		"newer format":     {handMade(t, `{"format":2}`), passphrase, ErrNewer},
		"newer database":   {handMade(t, current, settings, entry{name: "home/" + store.FileName, content: newerDatabase(t)}), passphrase, ErrNewer},
		"broken database":  {handMade(t, current, settings, entry{name: "home/" + store.FileName, content: "not a database"}), passphrase, ErrDamaged},
		"no settings":      {handMade(t, current), passphrase, fs.ErrNotExist},
		"climbs out":       {handMade(t, current, settings, entry{name: "home/../../out"}), passphrase, ErrDamaged},
		"absolute":         {handMade(t, current, settings, entry{name: "home//out"}), passphrase, ErrDamaged},
		"backslashes":      {handMade(t, current, settings, entry{name: `home/..\..\out`}), passphrase, ErrDamaged},
		"a link":           {handMade(t, current, settings, entry{name: "home/link", kind: tar.TypeSymlink}), passphrase, ErrDamaged},
	} {
		parent, keystore := t.TempDir(), keys.NewMemory()
		target := Target{Home: filepath.Join(parent, "home"), Adapt: func(string, Manifest) (keys.Store, error) { return keystore, nil }}
		_, err := target.Restore(t.Context(), bytes.NewReader(c.file), c.passphrase, time.Now())
		left, _ := os.ReadDir(parent)
		names, _ := keystore.Names()
		if !errors.Is(err, c.want) || (len(left)+len(names) == 0) != (c.want != nil) {
			t.Errorf("%s: %v, want %v; it left %v and the keys %q", name, err, c.want, left, names)
		}
	}
}
