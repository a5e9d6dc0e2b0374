package network

import (
	"cmp"

	"leitpult/engine/peer"
	"leitpult/engine/settings"
	"leitpult/engine/signature"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

func (s *screen) ownStatus() kit.Status {
	if s.health.StoreFault != nil {
		return kit.Status{Tone: look.Bad, Word: s.T("network.own_faulty")}
	}
	return kit.Status{Tone: look.Good, Word: s.T("network.own_running")}
}

func (s *screen) ownReport() report {
	set := s.Node.Settings()
	r := report{row: ownRow, canConnect: !s.Practice, title: s.T("network.own"), sections: []section{
		{s.T("network.listeners"), []fact{
			{s.T("network.peer_api"), cmp.Or(s.Node.PeerURL(), s.T("network.off"))},
			{s.T("network.client_api"), cmp.Or(s.Node.ClientURL(), s.T("network.off"))},
		}},
		{s.T("network.identity"), []fact{{"OID", string(set.Node.OID)}, {s.T("network.ca"), s.Node.CAFile()}, {s.T("network.home"), s.Node.Home()}}},
	}}
	add := func(tone look.Tone, title, hint string) {
		r.notices = append(r.notices, notice{kit.Status{Tone: tone, Word: s.T(title)}, []string{s.T(hint)}})
	}
	switch fault := s.health.StoreFault; {
	case fault != nil:
		add(look.Bad, "network.store_fault", "network.store_fault_hint")
		r.technical = []string{fault.Error()}
	case s.Practice:
		add(look.Info, "network.alone", "network.practice_hint")
	case len(set.Peers) == 0 && len(s.health.Outside) == 0 && set.Remote == nil:
		add(look.Info, "network.alone", "network.alone_hint")
	case len(set.Peers) > 0 && s.Node.PeerURL() == "":
		add(look.Warning, "network.deaf", "network.deaf_hint")
	}
	s.addGateway(&r)
	return r
}

func (s *screen) linkState() peer.State {
	switch link := s.health.Link; {
	case link.Up:
		return peer.Connected
	case link.Err != nil:
		return peer.Unreachable
	default:
		return peer.Connecting
	}
}

func (s *screen) linkStatus() kit.Status { return s.stateStatus(s.linkState()) }

func (s *screen) linkReport(remote settings.Remote) report {
	link, key := s.health.Link, s.Desk.PublicKey()
	state := notice{s.linkStatus(), []string{s.T("network.link_meaning." + string(s.linkState()))}}
	r := report{row: linkRow, title: s.T("network.link"), sections: []section{{s.T("network.connection"), []fact{
		{"URL", remote.URL},
		{s.T("network.account"), remote.User},
		{s.T("network.desk"), words.Join(s.Desk.Name(), string(s.Desk.OID()))},
		{s.T("network.key"), signature.Fingerprint(key)},
	}}}}
	r.notices = []notice{state}
	if link.Err != nil {
		d := diagnose(s.Words, link.Err, remoteTable)
		state.status.Word += ": " + d.cause
		r.notices, r.technical = []notice{state, s.remedy(d)}, []string{link.Err.Error()}
	}
	if listed, ok := s.Desk.KeyOf(s.Desk.OID()); ok && !listed.Equal(key) {
		r.notices = append(r.notices, notice{kit.Status{Tone: look.Bad, Word: s.T("network.other_key")}, []string{s.T("network.other_key_hint")}})
	}
	if !link.Since.IsZero() {
		r.times = []fact{{s.T("network.changed"), s.ago(link.Since)}}
	}
	return r
}
