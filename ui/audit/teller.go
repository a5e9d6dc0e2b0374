package audit

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"leitpult/engine"
	"leitpult/engine/desk"
	"leitpult/engine/gateway"
	"leitpult/engine/gateway/files/attach"
	"leitpult/engine/journal"
	"leitpult/engine/search"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
	"leitpult/store"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

// teller puts records into words. It is safe on any goroutine.
type teller struct {
	*kit.Env
	names map[string]string // by OID, as the registry has them now
}

func newTeller(env *kit.Env) teller {
	t := teller{env, map[string]string{}}
	if !slices.ContainsFunc(env.Node.Settings().Accounts, func(a settings.Account) bool { return a.Name == engine.DeskActor }) {
		t.names[engine.DeskActor] = t.T("journal.by.desk")
	}
	for _, peer := range env.Node.Settings().Peers {
		t.names[string(peer.OID)] = peer.Name
	}
	for _, p := range env.Desk.Registry() {
		t.names[string(p.ID)] = p.Name()
		if p.Kind == ucri.KindUCRM {
			t.names[string(p.ID)] = t.T("journal.ucrm", words.With{"Name": p.Name()})
		}
	}
	return t
}

func (t teller) name(id string) string { return cmp.Or(t.names[id], id, t.T("journal.unknown")) }

func (t teller) nameAndID(id string) string {
	if name := t.names[id]; name != "" && name != id {
		return words.Join(name, id)
	}
	return id
}

func (t teller) actor(r store.Record) string {
	byPerson := setup.has(r.Event) || trust.has(r.Event) // elsewhere these words would be an account's name
	if byPerson && (r.Actor == engine.ConsoleActor || r.Actor == engine.FileActor) {
		return t.T("journal.by." + r.Actor)
	}
	if r.Actor == engine.DeskActor {
		return t.name(r.Actor)
	}
	return t.nameAndID(r.Actor)
}

// sentence says what happened. An event without wording keeps its id.
func (t teller) sentence(r store.Record) string {
	return t.Or(string(r.Event), "journal.event."+string(r.Event), words.With{
		"From": t.name(r.Source), "To": t.name(r.Destination), "Actor": t.name(r.Actor), "Detail": r.Detail,
	})
}

// particulars says what a record's code and detail mean.
func (t teller) particulars(r store.Record) string {
	first, rest, _ := strings.Cut(r.Detail, " ")
	switch r.Event {
	case store.EventAccepted:
		if kind, err := ucri.ParseMessageType(r.Detail); err == nil {
			return words.Join(t.Type(t.Node.Apps(), kind))
		}
	case store.EventReceived:
		_, meaning := t.Verdict(desk.Verdict(r.Detail))
		return meaning
	case store.EventAcknowledged:
		partner := r.Source
		if partner == r.Actor {
			partner = r.Destination
		}
		return t.Or(r.Detail, "alarm.kind."+r.Detail, words.With{"Name": t.name(partner)})
	case store.EventCatalogueImported, store.EventCatalogueFetched:
		return words.Join(t.Or(first, "catalogues.kind."+first), rest)
	case store.EventMapped:
		count, _ := strconv.Atoi(rest)
		return words.Join(t.Or(first, "catalogues.kind."+first), t.N("journal.codes", count))
	case journal.EventStarted, journal.EventStopped:
		s := journal.SetupOf(r)
		return t.T("journal.setup", words.With{"Version": s.Version, "Digest": s.Digest})
	case journal.EventEditedOffline:
		return t.T("journal.digests", words.With{"Before": first, "After": rest})
	case journal.EventLoginFailed:
		return t.T("journal.address", words.With{"Address": r.Detail})
	case journal.EventRequestRefused:
		return words.Join(t.code(r), t.T("journal.address", words.With{"Address": r.Detail}))
	case store.EventFile:
		return words.Join(t.Or(first, "attachment.state."+first), t.Or(rest, "attachment.cause."+rest))
	case store.EventExchange:
		return words.Join(t.Or(first, "journal.stage."+first), t.Or(rest, "journal.proof."+rest))
	case store.EventSettings:
		return words.Join(t.actor(r), r.Detail)
	case store.EventConfirmed, journal.EventNotListed, store.EventPruned, store.EventErased:
		return ""
	default:
	}
	return words.Join(t.code(r), r.Detail)
}

func (t teller) code(r store.Record) string {
	if r.Code == 0 {
		return ""
	}
	code := journal.CodeOf(r)
	return t.Or(t.Refusal(&ucri.Error{Code: ucri.Code(r.Code), Reason: code}), "journal.status."+code)
}

// status marks the records that somebody who looks for trouble should see.
func (t teller) status(r store.Record) kit.Status {
	switch {
	case failures.has(r.Event), endedBadly(r):
		return kit.Status{Tone: look.Bad, Word: t.T("journal.mark.failed")}
	case access.has(r.Event):
		return kit.Status{Tone: look.Warning, Word: t.T("journal.mark.refused")}
	case r.Event == store.EventKeyChanged, r.Event == journal.EventEditedOffline:
		return kit.Status{Tone: look.Warning, Word: t.T("journal.mark.notable")}
	case r.Event == store.EventReceived && desk.Verdict(r.Detail).Doubtful():
		return t.VerdictStatus(desk.Verdict(r.Detail))
	default:
		return kit.Status{}
	}
}

// endedBadly is for the events that have their outcome in their detail.
func endedBadly(r store.Record) bool {
	outcome, _, _ := strings.Cut(r.Detail, " ")
	return r.Event == store.EventFile && attach.State(outcome) == attach.Failed ||
		r.Event == store.EventExchange && (gateway.Stage(outcome) == gateway.Refused || outcome == store.StageDropped)
}

// meaning returns the OIDs and events whose names or wording hold a text, since the journal has neither.
func (t teller) meaning(text string) (ids []string) {
	if text = search.Fold(text); text == "" {
		return nil
	}
	for oid, name := range t.names {
		if strings.Contains(search.Fold(name), text) {
			ids = append(ids, oid)
		}
	}
	blank := words.With{"From": "", "To": "", "Actor": "", "Detail": ""}
	for _, k := range kinds() {
		for _, event := range k.events() {
			if strings.Contains(search.Fold(t.Or("", "journal.event."+string(event), blank)), text) {
				ids = append(ids, string(event))
			}
		}
	}
	return ids
}

// asStored is a record's event, code and detail as the command line and the exports have them.
func asStored(r store.Record) string { return words.Join(string(r.Event), journal.CodeOf(r), r.Detail) }
