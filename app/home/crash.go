package home

import (
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"time"
)

const (
	crashPrefix = "crash-"
	keptCrashes = 10
)

// CrashFile is where the Go runtime reports a crash of this process. It belongs to the process and not to a node,
// since a panic closes the node on its way up. The zero value is ready, and nil records nothing.
type CrashFile struct {
	mu   sync.Mutex
	path string
}

// Close removes the file. It is for the end of a process that has not crashed, and so must not be deferred.
func (c *CrashFile) Close() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.path != "" {
		_ = debug.SetCrashOutput(nil, debug.CrashOptions{})
		_ = os.Remove(c.path)
		c.path = ""
	}
}

// open tells of earlier crashes, and prepares for this process's. The caller holds the home's lock.
func (c *CrashFile) open(h Home, log *slog.Logger) {
	if c == nil {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.path != "" {
		return
	}
	reports, unused := h.crashFiles()
	for _, path := range slices.Concat(unused, reports[:max(0, len(reports)-keptCrashes)]) {
		_ = os.Remove(path) // else the next start does
	}
	if len(reports) > 0 {
		log.Warn("Leitpult has crashed before; pass the report on to your support, then delete it", "report", reports[len(reports)-1])
	}
	path := filepath.Join(h.Dir, logsDir, fmt.Sprintf("%s%s-%d.txt", crashPrefix, time.Now().UTC().Format("20060102T150405Z"), os.Getpid()))
	file, err := os.OpenFile(path, os.O_CREATE|os.O_APPEND|os.O_WRONLY, 0o600)
	if err == nil {
		c.path = path
		err = errors.Join(debug.SetCrashOutput(file, debug.CrashOptions{}), file.Close())
	}
	if err != nil {
		log.Warn("a crash would leave no report", "error", err)
	}
}

// crashFiles returns the reports, oldest first, and the empty files of processes that run or were killed.
func (h Home) crashFiles() (reports, unused []string) {
	dir := filepath.Join(h.Dir, logsDir)
	entries, _ := os.ReadDir(dir) // no folder, no reports
	for _, entry := range entries {
		info, err := entry.Info()
		switch path := filepath.Join(dir, entry.Name()); {
		case err != nil || !strings.HasPrefix(entry.Name(), crashPrefix):
		case info.Size() > 0:
			reports = append(reports, path)
		default:
			unused = append(unused, path)
		}
	}
	return reports, unused
}

func (h Home) lastCrash() string {
	reports, _ := h.crashFiles()
	if len(reports) == 0 {
		return ""
	}
	return reports[len(reports)-1]
}
