package enginetest

import (
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"testing"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/google/uuid"

	"leitpult/engine"
	"leitpult/engine/cases"
	"leitpult/engine/desk"
	"leitpult/engine/search"
	"leitpult/engine/ucri"
	"leitpult/store"
)

// ArchiveSize is how many stored messages a benchmark works on.
var ArchiveSize = flag.Int("archive", 100_000, "how many stored messages the benchmarks work on")

// openAtEnd is how many of the archive's latest cases are still unanswered.
const openAtEnd = 20

// FillArchive gives the first desk of a node that is not running a history: invented incidents from its second desk,
// each with its rejection. It writes the rows itself, since signing them would take longer than any benchmark.
func FillArchive(t testing.TB, o engine.Options, messages int) {
	t.Helper()
	db, err := store.Open(filepath.Join(o.Home, store.FileName))
	Must(t, err)
	defer func() { Must(t, db.Close()) }()
	a := archive{desk: o.Settings.Participants[0].OID, partner: o.Settings.Participants[1].OID, count: messages / 2}
	const batch = 2000
	for first := 0; first < a.count; first += batch {
		Must(t, db.Write(func(tx *store.Tx) error {
			for n := first; n < min(first+batch, a.count); n++ {
				if err := a.addCase(tx, n); err != nil {
					return err
				}
			}
			return nil
		}))
	}
	// Else the node would begin by reading all of it, as if it had just come in.
	Must(t, db.Write(func(tx *store.Tx) error {
		return errors.Join(tx.SetCursor(string(a.desk), "files", a.newest), tx.SetCursor(string(a.desk), "catalogue", a.newest))
	}))
}

type archive struct {
	desk, partner ucri.OID
	count         int
	newest        int64 // message
}

func (a *archive) addCase(tx *store.Tx, n int) (err error) {
	dice := rand.New(rand.NewPCG(uint64(n), 0)) //nolint:gosec // invented data, the same in each run
	pick := func(words ...string) string { return words[dice.IntN(len(words))] }
	issue := pick("Keller", "Zimmer", "Dachstuhl", "Fahrzeug", "Flächen") + pick("brand", "schaden", "öffnung")
	street := pick("Linden", "Bahnhof", "Schul", "Garten", "Mühlen", "Birken", "Kirch") + pick("straße", "weg", "allee")
	open, at := n >= a.count-openAtEnd, time.Now().Add(time.Duration(n-a.count)*time.Second)
	c := store.Case{
		CaseKey: store.CaseKey{
			Desk: string(a.desk), Partner: string(a.partner), Incident: uuid.NewString(),
			App: "incident_transfer", Version: "1.0", Role: string(cases.Answering),
		},
		State: string(cases.Received), PartnerName: "Leitstelle Süd", Subject: issue + " · " + street, Open: open, NeedsAction: open, UpdatedAt: at,
	}
	if c.ID, err = tx.AddCase(c.CaseKey); err != nil {
		return err
	}
	err = a.addMessage(tx, &c, desk.Inbound, "incident", fmt.Sprintf(`{"sharedIncidentId":%q,"internalId":"E-%d",
		"sentByDispatcherAt":%q,"classifications":["B%d"],"issue":"%s, Rauch im Treppenhaus","flashingLights":true,
		"missionLocation":{"address":{"street":%q,"houseNumber":"%d","postalCode":"%05d","city":"Beispielstadt"}},
		"informers":[{"name":"Muster%d","phone":"+49 30 23125 %03d"}]}`,
		c.Incident, n, at.Format(time.RFC3339), dice.IntN(4), issue, street, dice.IntN(200), dice.IntN(500), dice.IntN(20_000), dice.IntN(1000)))
	if err == nil && !open {
		c.State = string(cases.Rejected)
		err = a.addMessage(tx, &c, desk.Outbound, "acknowledgement", fmt.Sprintf(
			`{"sharedIncidentId":%q,"status":"rejected","cause":"Nicht unser Gebiet","acknowledgedByDispatcherAt":%q}`, c.Incident, at.Format(time.RFC3339)))
	}
	if err != nil {
		return err
	}
	return tx.UpdateCase(c)
}

func (a *archive) addMessage(tx *store.Tx, c *store.Case, direction desk.Direction, schema, data string) error {
	t := ucri.MessageType{App: c.App, Version: c.Version, Schema: schema}
	e := &ucri.Envelope{Source: a.partner, Destination: a.desk, Payload: ucri.Payload{Type: t, ContentType: ucri.ContentJSON, Data: data}}
	e.Complete(c.UpdatedAt)
	fact, _ := cases.Read(t, data)
	encoded, err := json.Marshal(fact)
	if err != nil {
		return err
	}
	row := store.DeskMessage{
		Desk: c.Desk, Direction: string(direction), MessageID: string(e.MessageID), Partner: c.Partner, PartnerName: c.PartnerName,
		App: t.App, Version: t.Version, Schema: schema, Subject: c.Subject, At: c.UpdatedAt, Read: !c.Open, CaseID: c.ID, Fact: string(encoded),
		Verdict: string(desk.Unsigned),
	}
	if direction == desk.Outbound {
		e.Source, e.Destination, row.Verdict, row.State = a.desk, a.partner, "", string(desk.Delivered)
	}
	row.Digest = e.Digest()
	if err := tx.AddDeskMessage(&row, e.JSON(), search.Terms(data, c.PartnerName)); err != nil {
		return err
	}
	c.LastMessage, a.newest = row.ID, row.ID
	// The router remembers all of them too, as if they had come within the last two days.
	_, err = tx.AddEntry(&store.Entry{
		MessageID: uuid.NewString(), Source: string(e.Source), Destination: string(e.Destination), Digest: row.Digest,
		Stage: store.Committed, AcceptedAt: time.Now(), ExpiresAt: time.Now(),
	})
	return errors.Join(err, tx.Journal(store.Record{At: c.UpdatedAt, Event: store.EventDelivered, MessageID: row.MessageID}))
}
