package engine_test

import (
	"database/sql"
	"errors"
	"syscall"
	"testing"

	"leitpult/engine"
	"leitpult/engine/desk"
	. "leitpult/engine/enginetest"
	"leitpult/engine/settings"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
	"leitpult/store"
	"leitpult/store/keys"
)

func TestARotationBreaksNothingThatIsUnderWay(t *testing.T) {
	centres := newCentres(t, 2)
	a, b := centres[0], centres[1]
	a.start(t)
	b.start(t)
	AwaitStatus(t, a.desk, b.desk.OID(), ucri.Online)
	AwaitStatus(t, b.desk, a.desk.OID(), ucri.Online)
	edit(t, b.node, func(s *settings.Settings) { s.Encryption.Recipients = []ucri.OID{a.desk.OID()} })
	b.stop()
	b.opts.Settings = b.node.Settings()

	underWay := Send(t, a.desk, Incident(b.desk.OID(), "signed before"))
	for owner, key := range map[ucri.OID]ucri.OID{a.desk.OID(): "9.1", "1.2.3.10": "9.2"} {
		fingerprint, err := a.node.AddKey(owner, Key(key))
		Must(t, errors.Join(err, a.node.RotateKey(owner, fingerprint)))
	}
	a.stop()
	a.start(t)
	b.start(t)
	AwaitState(t, a.desk, underWay.ID, desk.Delivered)
	Eventually(t, "both changes are warned of", func() bool { return len(b.node.Pins().Changes()) == 2 })

	Send(t, b.desk, Incident(a.desk.OID(), "encrypted to the former key"))
	if m := AwaitInbox(t, a.desk, 1)[0]; m.Verdict != desk.Verified || !m.Encrypted || m.Data == "" {
		t.Errorf("at the centre that rotated: %+v", m)
	}
	newPrint := signature.Fingerprint(&Key("9.1").PublicKey)
	Must(t, b.node.Pins().Accept(a.desk.OID(), newPrint))
	Send(t, a.desk, Incident(b.desk.OID(), "signed after"))
	for i, m := range AwaitInbox(t, b.desk, 2) {
		if m.Verdict != desk.Verified || (m.KeyFingerprint == newPrint) != (i == 1) {
			t.Errorf("message %d: %s with %s", i, m.Verdict, m.KeyFingerprint)
		}
	}
}

func TestKeysAreListedByTheirUse(t *testing.T) {
	node := Start(t, TwoDesks())
	owner := node.Desks()[0].OID()
	first := signature.Fingerprint(node.Desks()[0].PublicKey())
	second, err := node.GenerateKey(owner)
	Must(t, errors.Join(err, node.RotateKey(owner, second)))
	third, err := node.AddKey(owner, Key("9.1"))
	Must(t, err)
	_, twice := node.AddKey(owner, Key("9.1"))
	if inUse := node.DeleteKey(owner, second); !errors.Is(twice, engine.ErrKeyKnown) || !errors.Is(inUse, engine.ErrKeyInUse) {
		t.Errorf("adding twice: %v; deleting the one in use: %v", twice, inUse)
	}
	keys, err := node.OwnKeys(owner)
	want := map[string]engine.KeyUse{first: engine.KeyFormer, second: engine.KeyInUse, third: engine.KeySpare}
	for _, key := range keys {
		if private, err := node.PrivateKey(owner, key.Fingerprint); err != nil || !key.Public.Equal(private.Public()) || key.Use != want[key.Fingerprint] {
			t.Errorf("%s is %s (%v)", key.Fingerprint, key.Use, err)
		}
	}
	if err != nil || len(keys) != 3 || !keys[0].Public.Equal(node.Desks()[0].PublicKey()) {
		t.Errorf("%d keys (%v)", len(keys), err)
	}
	Must(t, node.DeleteKey(owner, first))
	if _, err := node.PrivateKey(owner, first); !errors.Is(err, engine.ErrNoSuchKey) {
		t.Errorf("the deleted key gave %v", err)
	}
}

// fillingKeystore has room to replace one key only so many times.
type fillingKeystore struct {
	keys.Store
	name string
	room int
}

func (k *fillingKeystore) Set(name string, secret []byte) error {
	if name == k.name {
		if k.room--; k.room < 0 {
			return syscall.ENOSPC
		}
	}
	return k.Store.Set(name, secret)
}

func TestTheJournalHasARotationOnlyIfTheKeyHasChanged(t *testing.T) {
	for name, c := range map[string]struct {
		room                  int
		journalFails, rotates bool
	}{
		"the keystore fails":                   {room: 0},
		"the journal fails":                    {room: 2, journalFails: true},
		"the journal fails, and then the undo": {room: 1, journalFails: true, rotates: true},
	} {
		t.Run(name, func(t *testing.T) {
			const owner = "1.2.3.10.1"
			o := Options(t, TwoDesks())
			o.Keys = &fillingKeystore{o.Keys, engine.DeskKeyName(owner), c.room}
			node, stop := Run(t, o)
			db, err := sql.Open("sqlite3", node.Path(store.FileName))
			Must(t, err)
			defer db.Close()
			if c.journalFails {
				_, err = db.ExecContext(t.Context(),
					`CREATE TRIGGER fault BEFORE INSERT ON journal WHEN new.event = 'own_key_rotated' BEGIN SELECT raise(ABORT, 'full'); END`)
				Must(t, err)
			}
			next, err := node.AddKey(owner, Key("9.1"))
			Must(t, err)
			rotateErr, running := node.RotateKey(owner, next), signature.Fingerprint(node.Desks()[0].PublicKey())
			_, err = db.ExecContext(t.Context(), `DROP TRIGGER IF EXISTS fault`)
			Must(t, err)
			stop()

			node, _ = Run(t, o)
			var recorded bool
			Must(t, db.QueryRowContext(t.Context(), `SELECT count(*) FROM journal WHERE event = 'own_key_rotated'`).Scan(&recorded))
			listed, err := node.OwnKeys(owner)
			Must(t, err)
			for what, got := range map[string]bool{
				"reported": rotateErr == nil, "in use": running == next, "recorded": recorded,
				"in use after a restart": listed[0].Fingerprint == next, "dated": !listed[0].Since.IsZero(),
			} {
				if got != c.rotates {
					t.Errorf("%s: %v", what, got)
				}
			}
		})
	}
}
