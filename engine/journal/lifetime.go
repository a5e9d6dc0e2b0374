package journal

import (
	"context"
	"strings"

	"leitpult/store"
)

// The events of a node's life. Started and stopped have "VERSION DIGEST" as their detail.
const (
	EventStarted       store.Event = "started"
	EventStopped       store.Event = "stopped"
	EventEditedOffline store.Event = "settings_changed_while_stopped"
)

// Setup is what a node runs as.
type Setup struct {
	Version string
	Digest  string // of its settings
	// Brief marks a node that runs for one command. It is recorded only if its setup is news, or scripts would fill the journal.
	Brief bool
}

func (s Setup) detail() string { return s.Version + " " + s.Digest }

// SetupOf reads the detail of a start or a stop.
func SetupOf(r store.Record) Setup {
	space := strings.LastIndexByte(r.Detail, ' ')
	return Setup{Version: r.Detail[:max(space, 0)], Digest: r.Detail[space+1:]}
}

// lastSetup returns the setup that was last recorded, unless the settings are known to have changed since.
func (j *Journal) lastSetup() (last Setup, known bool, err error) {
	found, err := j.Find(context.Background(), store.JournalQuery{Events: []store.Event{EventStarted, EventStopped, store.EventSettings}}, 1)
	if len(found) == 0 || found[0].Event == store.EventSettings {
		return Setup{}, false, err
	}
	return SetupOf(found[0]), true, err
}

// Started records a start, and before it any change of the settings since the node last ran.
func (j *Journal) Started(s Setup) error {
	last, known, err := j.lastSetup()
	if err != nil || s.Brief && last.detail() == s.detail() {
		return err
	}
	if known && last.Digest != s.Digest {
		if err := j.Record(store.Record{Event: EventEditedOffline, Detail: last.Digest + " " + s.Digest}); err != nil {
			return err
		}
	}
	return j.Record(store.Record{Event: EventStarted, Detail: s.detail()})
}

// Stopped records a stop, with the setup that the next start is compared with.
func (j *Journal) Stopped(s Setup) error {
	if s.Brief {
		if last, _, err := j.lastSetup(); err != nil || last.detail() == s.detail() {
			return err
		}
	}
	return j.Record(store.Record{Event: EventStopped, Detail: s.detail()})
}
