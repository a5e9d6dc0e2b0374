package network

import (
	"time"

	"leitpult/engine"
	"leitpult/engine/peer"
	"leitpult/engine/registry"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

func (s *screen) stateStatus(state peer.State) kit.Status {
	tones := map[peer.State]look.Tone{peer.Connecting: look.Info, peer.Connected: look.Good, peer.Stalled: look.Warning, peer.Unreachable: look.Bad}
	return kit.Status{Tone: tones[state], Word: s.T("network.state." + string(state))}
}

// peerStatus is the peer's state, except that one with a backlog does not look all right.
func (s *screen) peerStatus(p engine.PeerStatus) kit.Status {
	if p.State == peer.Connected && p.Behind(s.health.At) {
		return kit.Status{Tone: look.Warning, Word: s.T("network.behind")}
	}
	return s.stateStatus(p.State)
}

func (s *screen) peerItem(p engine.PeerStatus) kit.Item[rowID] {
	item := kit.Item[rowID]{Key: rowID(p.OID), Title: p.Entry.Name(), Detail: string(p.OID), Status: s.peerStatus(p)}
	if troubled(p) {
		item.Detail = diagnose(s.Words, p.LastError, peerTable).cause
	} else if len(p.Dropped) > 0 {
		item.Detail = s.T("network.dropped")
	}
	if p.Waiting > 0 {
		item.Aside = s.N("network.waiting_brief", p.Waiting)
	}
	return item
}

// troubled reports whether the peer's last error still holds.
func troubled(p engine.PeerStatus) bool {
	return p.LastError != nil && (p.State == peer.Unreachable || p.State == peer.Stalled)
}

func (s *screen) peerReport(p engine.PeerStatus) report {
	r := report{
		row: rowID(p.OID), title: p.Entry.Name(), canRetry: true,
		notices: s.peerNotices(p),
		times:   s.peerTimes(p),
		sections: []section{{s.T("network.connection"), []fact{
			{s.T("network.phone"), p.Entry.Support.Phone},
			{s.T("network.email"), p.Entry.Support.Email},
			{"OID", string(p.OID)},
			{"URL", p.URL},
			{s.T("network.product"), words.Join(p.Info.Product, p.Info.Version)},
			{s.T("network.form"), s.form(p.Form)},
		}}},
	}
	if p.LastError != nil {
		r.technical = []string{s.Time(p.LastErrorAt) + "\n" + p.LastError.Error()}
	}
	if p.LastError != nil && !troubled(p) {
		r.sections = append(r.sections, s.pastError(p))
	}
	if len(p.Dropped) > 0 {
		r.notices = append(r.notices, notice{kit.Status{Tone: look.Warning, Word: s.T("network.dropped")}, []string{s.T("network.dropped_hint")}})
		r.technical = append(r.technical, p.Dropped...)
	}
	return r
}

func (s *screen) peerNotices(p engine.PeerStatus) []notice {
	status, meaning := s.peerStatus(p), s.T("network.meaning."+string(p.State))
	if !troubled(p) {
		return []notice{{status, []string{meaning}}}
	}
	d := diagnose(s.Words, p.LastError, peerTable)
	status.Word += ": " + d.cause
	var call string
	if phone := p.Entry.Support.Phone; phone != "" {
		call = s.T("network.call", words.With{"Phone": phone})
	}
	return []notice{{status, []string{meaning, call}}, s.remedy(d)}
}

func (s *screen) peerTimes(p engine.PeerStatus) []fact {
	times := s.contactTimes(p.LastContact, p.Waiting)
	if p.Waiting > 0 {
		times = append(times, fact{s.T("network.oldest"), s.ago(p.Oldest)})
	}
	return times
}

func (s *screen) contactTimes(last time.Time, waiting int) []fact {
	contact, queue := fact{s.T("network.last_contact"), s.T("network.never")}, fact{s.T("network.waiting"), s.T("network.none")}
	if !last.IsZero() {
		contact.value = s.ago(last)
	}
	if waiting > 0 {
		queue.value = s.N("network.messages", waiting)
	}
	return []fact{contact, queue}
}

// pastError tells of an error that no longer holds. Only a refusal leaves something to do: its message never arrived.
func (s *screen) pastError(p engine.PeerStatus) section {
	d := diagnose(s.Words, p.LastError, peerTable)
	if d.final {
		return section{s.T("network.past_refusal"), []fact{{s.Time(p.LastErrorAt), d.remedy}}}
	}
	return section{s.T("network.past_error"), []fact{{s.Time(p.LastErrorAt), d.cause}}}
}

func (s *screen) form(choice registry.Choice) string {
	with := words.With{"Form": string(choice.Form)}
	switch {
	case choice.Configured:
		return s.T("network.form_set", with)
	case choice.Learnt:
		return s.T("network.form_learnt", with)
	default:
		return s.T("network.form_default", with)
	}
}
