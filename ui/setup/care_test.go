package setup_test

import (
	"path/filepath"
	"testing"

	"leitpult/engine/enginetest"
	"leitpult/store/atomicfile"
	"leitpult/ui/uitest"
)

func TestBackupsAreScheduledAndAFailureShowsUntilOneWorks(t *testing.T) {
	w := open(t, uitest.Network())
	w.Tap("Schedule backups")
	w.Fill("Folder", "copies")
	w.Tap("Save")
	w.See("This is too short")
	w.Fill("Passphrase", "an invented passphrase")
	w.Tap("Save")
	w.See("The two entries differ")
	w.Fill("Once more", "an invented passphrase")
	w.Fill("Backups to keep", "many")
	w.Tap("Save")
	w.See("from 1 to 1000")
	w.Fill("Backups to keep", "3")
	w.Tap("Save")
	w.See("Backup failed", "No backup yet") // this node has no leitpult.toml

	enginetest.Must(t, atomicfile.Write(w.Node.Path("leitpult.toml"), nil))
	w.Tap("Back up now")
	w.See("The backup was made")
	w.Tap("Close")
	w.See("Last backup", "All in order")
	if made, _ := filepath.Glob(w.Node.Path("copies/*.backup")); len(made) != 1 || w.Node.Settings().Backup.Keep != 3 {
		t.Errorf("made %q with %+v", made, w.Node.Settings().Backup)
	}
}
