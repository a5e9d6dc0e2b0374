package home

import (
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"strings"

	"gopkg.in/natefinch/lumberjack.v2"

	"leitpult/engine/apps"
	"leitpult/engine/client"
	"leitpult/engine/ucri"
)

const (
	// logsDir keeps each line from waking the watcher of the home.
	logsDir  = "logs"
	logFile  = "leitpult.log"
	logMiB   = 5
	oldLogs  = 5
	leftText = "(text left out)"
)

// NewLog returns a log that leaves out what may quote a message.
func NewLog(to io.Writer, level slog.Level) *slog.Logger {
	return slog.New(slog.NewTextHandler(to, &slog.HandlerOptions{Level: level, ReplaceAttr: withoutContent}))
}

// withoutContent reduces refusals to their codes. Their text may quote any part of a message, all the more if another
// make of UCRM wrote it.
func withoutContent(_ []string, a slog.Attr) slog.Attr {
	err, isError := a.Value.Any().(error)
	if !isError {
		return a
	}
	text := err.Error()
	if refusal, ok := errors.AsType[*ucri.Error](err); ok {
		text = strings.ReplaceAll(text, refusal.Error(), fmt.Sprintf("refusal %d %s", refusal.Code, leftText))
	} else if call, ok := errors.AsType[*client.Error](err); ok && call.Status != 0 {
		text = strings.ReplaceAll(text, call.Error(), fmt.Sprintf("HTTP %d, %s %s", call.Status, call.Problem, leftText))
	}
	if faults, ok := errors.AsType[apps.Faults](err); ok {
		text = strings.ReplaceAll(text, faults.Error(), "invalid data "+leftText)
	}
	return slog.String(a.Key, text)
}

// withLogFile returns the home's log, which now also goes to rotating files. Without them, as on a full disk, the node
// still runs.
func (h Home) withLogFile() (*slog.Logger, io.Closer) {
	dir := filepath.Join(h.Dir, logsDir)
	if err := os.MkdirAll(dir, 0o700); err != nil {
		h.Log.Warn("there is no log file", "error", err)
		return h.Log, io.NopCloser(nil)
	}
	file := &lumberjack.Logger{Filename: filepath.Join(dir, logFile), MaxSize: logMiB, MaxBackups: oldLogs}
	return slog.New(slog.NewMultiHandler(h.Log.Handler(), NewLog(file, slog.LevelInfo).Handler())), file
}
