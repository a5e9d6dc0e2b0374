package home

import (
	"context"
	"log/slog"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/fsnotify/fsnotify"

	"leitpult/app/config"
	"leitpult/engine"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
)

const (
	// quiet is how long the files must rest before they are read: one save is several events.
	quiet = 150 * time.Millisecond
	// longQuiet is how long a file must rest that may be half written, since failing a message, or sending it in clear, cannot be undone.
	longQuiet = 2 * time.Second
	// pollEvery covers what sends no events, such as a network drive.
	pollEvery = 5 * time.Second
)

// watcher reloads a node when its files change. It watches their folders, since editors save by replacing a file.
type watcher struct {
	node   *engine.Node
	log    *slog.Logger
	events *fsnotify.Watcher // nil if the system has none to give
	files  map[string]stamp
}

// stamp tells cheaply whether a file has changed. It is zero for one that is not there.
type stamp struct{ size, changed int64 }

func stampOf(path string) stamp {
	info, err := os.Stat(path)
	if err != nil {
		return stamp{}
	}
	return stamp{info.Size(), info.ModTime().UnixNano()}
}

// watch returns when ctx ends.
func watch(ctx context.Context, node *engine.Node, log *slog.Logger) {
	w := &watcher{node: node, log: log}
	var (
		events <-chan fsnotify.Event
		lost   <-chan error
		due    <-chan time.Time // nil while no change waits
		rested bool             // for longQuiet
		err    error
	)
	if w.events, err = fsnotify.NewWatcher(); err != nil {
		log.Warn("changes of the settings are noticed late", "after", pollEvery, "error", err)
	} else {
		defer func() { _ = w.events.Close() }()
		events, lost = w.events.Events, w.events.Errors
	}
	changed := func() { due, rested = time.After(quiet), false }
	w.follow()
	changed() // perhaps, while the node started. No date can tell: a copied file may keep its own.
	for poll := time.Tick(pollEvery); ; {
		select {
		case <-ctx.Done():
			return
		case event := <-events:
			if w.concerns(event.Name) {
				changed()
			}
		case err := <-lost:
			log.Warn("changes of files may have been missed, so they are read anew", "error", err)
			changed()
		case <-poll:
			if due == nil && w.stale() {
				changed()
			}
		case <-due:
			moving := rested && w.stale()
			w.follow() // first, so that no change after the reading is missed
			if due = nil; (moving || !rested) && w.mayBeHalfWritten() {
				due, rested = time.After(longQuiet), true
			} else {
				_ = node.Reload() // it logs a failure, and keeps it for the window
			}
		}
	}
}

// follow reads anew which files count, and watches the folder of each, or the nearest that exists.
func (w *watcher) follow() {
	w.files = map[string]stamp{}
	folders := map[string]bool{}
	for _, path := range append(w.node.Files(), w.node.Path(config.FileName)) {
		target, err := filepath.EvalSymlinks(path)
		if err != nil {
			target = path
		}
		for _, name := range []string{filepath.Clean(path), target} {
			w.files[name] = stampOf(name)
			folders[nearestFolder(name)] = true
		}
	}
	if w.events == nil {
		return
	}
	for _, folder := range w.events.WatchList() {
		if !folders[folder] {
			_ = w.events.Remove(folder) // it may be gone already
		}
	}
	for _, folder := range slices.Sorted(maps.Keys(folders)) {
		if err := w.events.Add(folder); err != nil {
			w.log.Warn("changes in a folder are noticed late", "folder", folder, "after", pollEvery, "error", err)
		}
	}
}

func nearestFolder(path string) string {
	for ; path != filepath.Dir(path); path = filepath.Dir(path) {
		if info, err := os.Stat(path); err == nil && info.IsDir() {
			break
		}
	}
	return path
}

// concerns reports whether path is one of the files, a folder on the way to one, or new in the folder of apps.
// The database, which lies beside leitpult.toml, is none of these.
func (w *watcher) concerns(path string) bool {
	path = filepath.Clean(path)
	for file := range w.files {
		if isIn(file, path) {
			return true
		}
	}
	return isIn(path, filepath.Clean(w.node.Path(engine.AppsDir)))
}

func isIn(path, folder string) bool {
	return path == folder || strings.HasPrefix(path, folder+string(filepath.Separator))
}

func (w *watcher) stale() bool {
	for path, was := range w.files {
		if stampOf(path) != was {
			return true
		}
	}
	return false
}

// mayBeHalfWritten reports whether leitpult.toml is faulty, or lacks somebody for whom messages may wait or must be encrypted.
func (w *watcher) mayBeHalfWritten() bool {
	saved, err := w.node.SavedSettings()
	running := w.node.Settings()
	return err != nil ||
		slices.ContainsFunc(running.Encryption.Recipients, func(oid ucri.OID) bool { return !slices.Contains(saved.Encryption.Recipients, oid) }) ||
		slices.ContainsFunc(running.Peers, func(p settings.Peer) bool { return !saved.Declares(p.OID) }) ||
		slices.ContainsFunc(running.Participants, func(p settings.Participant) bool { return !p.Desk && !saved.Declares(p.OID) })
}
