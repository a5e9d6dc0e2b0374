package home

import (
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestTheLogRotates(t *testing.T) {
	h := Home{Dir: t.TempDir(), Log: slog.New(slog.DiscardHandler)}
	log, file := h.withLogFile()
	for i := range logMiB + 2 {
		log.Info(fmt.Sprint(i, strings.Repeat("x", 1<<20)))
	}
	if err := file.Close(); err != nil {
		t.Fatal(err)
	}
	entries, err := os.ReadDir(filepath.Join(h.Dir, logsDir))
	if err != nil || len(entries) != 2 {
		t.Fatalf("%v, %v", entries, err)
	}
	for _, entry := range entries {
		if info, err := entry.Info(); err != nil || info.Size() > logMiB<<20 {
			t.Errorf("%s is too large, or %v", entry.Name(), err)
		}
	}
}
