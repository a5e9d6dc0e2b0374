package desk

import (
	"context"
	"crypto/rsa"
	"reflect"
	"slices"
	"time"

	"leitpult/engine/clock"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
)

// registryEvery is how often a UCRM that tells of no changes is asked for its registry.
const registryEvery = 10 * time.Second

// directory is the desk's copy of the registry.
type directory struct {
	list  []ucri.Participant
	byOID map[ucri.OID]int
}

// Link is the state of the desk's connection to its UCRM.
type Link struct {
	Up    bool
	Err   error     // why it is not up; nil before the first try has ended
	Since time.Time // when Up last changed
}

// Link returns the state of the connection to the UCRM.
func (d *Desk) Link() Link {
	d.mu.RLock()
	defer d.mu.RUnlock()
	return d.link
}

// noteLink records how an attempt to take in messages ended.
func (d *Desk) noteLink(err error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	before, up := d.link, err == nil
	d.link.Up, d.link.Err = up, err
	if before.Up == up && !before.Since.IsZero() {
		return
	}
	d.link.Since = d.cfg.Clock.Now()
	d.cfg.Changes.Notify()
	if up {
		d.queued.Wake()
		d.restored.Wake()
	} else {
		d.cfg.Log.Warn("the desk cannot take in messages", "error", err)
	}
}

// Registry returns the participants and UCRMs as last fetched, the desk itself included.
func (d *Desk) Registry() []ucri.Participant {
	d.mu.RLock()
	defer d.mu.RUnlock()
	return slices.Clone(d.directory.list)
}

// Lookup returns one entry of the registry as last fetched.
func (d *Desk) Lookup(oid ucri.OID) (ucri.Participant, bool) {
	d.mu.RLock()
	defer d.mu.RUnlock()
	i, known := d.directory.byOID[oid]
	if !known {
		return ucri.Participant{ID: oid}, false
	}
	return d.directory.list[i], true
}

// KeyOf returns the key that the registry has for a participant.
func (d *Desk) KeyOf(oid ucri.OID) (*rsa.PublicKey, bool) {
	p, _ := d.Lookup(oid)
	if p.Key == nil {
		return nil, false
	}
	key, err := signature.FromJWK(p.Key)
	return key, err == nil
}

// FetchRegistry brings the desk's copy of the registry up to date.
func (d *Desk) FetchRegistry(ctx context.Context) error {
	release, err := acquire(ctx, d.fetching)
	if err != nil {
		return err
	}
	defer release()
	list, err := d.cfg.UCRM.Registry(ctx)
	if err != nil {
		return err
	}
	if err := d.cfg.Pins.Observe(list, d.cfg.Vouched); err != nil { // tried again when a message needs the key
		d.cfg.Log.Error("cannot pin the partners' keys", "error", err)
	}
	d.setRegistry(list)
	return nil
}

func (d *Desk) setRegistry(list []ucri.Participant) {
	tellApart(list, func(p ucri.Participant) string { return p.SystemName })
	tellApart(list, func(p ucri.Participant) string { return string(p.ID) })
	fresh := directory{list: list, byOID: make(map[ucri.OID]int, len(list))}
	for i, p := range list {
		fresh.byOID[p.ID] = i
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	if !reflect.DeepEqual(d.directory.list, list) {
		d.directory = fresh
		d.cfg.Changes.Notify()
	}
}

// tellApart adds a detail to the names that several participants share, as those of one centre do. Choosing the wrong one
// would send an incident astray.
func tellApart(list []ucri.Participant, detail func(ucri.Participant) string) {
	namesakes := map[string][]*ucri.Participant{}
	for i, p := range list {
		if p.Kind != ucri.KindUCRM {
			namesakes[p.Name()] = append(namesakes[p.Name()], &list[i])
		}
	}
	for name, all := range namesakes {
		if slices.ContainsFunc(all, func(p *ucri.Participant) bool { return detail(*p) != detail(*all[0]) }) {
			for _, p := range all {
				p.Label = name + " (" + detail(*p) + ")"
			}
		}
	}
}

func (d *Desk) registryLoop(ctx context.Context) {
	wake, every := d.restored, registryEvery
	if d.cfg.RegistryChanges != nil {
		defer d.cfg.RegistryChanges.Add(wake)()
		every = time.Hour
	}
	for {
		if err := d.FetchRegistry(ctx); err != nil && ctx.Err() == nil {
			d.forgetStatuses()
		}
		if !clock.Wait(ctx, d.cfg.Clock, every, wake) {
			return
		}
	}
}

// forgetStatuses keeps the entries, so that messages can be queued, but no longer shows anyone as online.
func (d *Desk) forgetStatuses() {
	list := d.Registry()
	for i := range list {
		list[i].Status = ucri.Unknown
	}
	d.setRegistry(list)
}
