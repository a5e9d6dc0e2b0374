package kit

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"

	"fyne.io/fyne/v2/storage"
	"fyne.io/fyne/v2/test"

	"leitpult/store/atomicfile"
)

func TestChoosingAFileAndFailingToSaveLeavesItAsItWas(t *testing.T) {
	test.NewTempApp(t)
	path := filepath.Join(t.TempDir(), "old.csv")
	if err := os.WriteFile(path, []byte("old"), 0o600); err != nil {
		t.Fatal(err)
	}
	spareChosenFiles()
	chosen, err := storage.Writer(storage.NewFileURI(path)) // as the dialog does
	if err != nil || chosen.Close() != nil {
		t.Fatal(err)
	}
	err = atomicfile.Stream(path, func(w io.Writer) error {
		_, _ = io.WriteString(w, "half")
		return context.Canceled
	})
	left, _ := os.ReadDir(filepath.Dir(path))
	if content, _ := os.ReadFile(path); string(content) != "old" || len(left) != 1 || !errors.Is(err, context.Canceled) {
		t.Errorf("%q among %v, %v", content, left, err)
	}
}
