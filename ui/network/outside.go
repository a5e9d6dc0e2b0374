package network

import (
	"cmp"
	"slices"

	"leitpult/engine"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/outside"
	"leitpult/ui/words"
)

// tested is the last test of an outside partner. It is shown while that partner's state stays what the test found.
type tested struct {
	partner ucri.OID
	outside.Result
}

func (t tested) holdsFor(p engine.OutsideStatus) bool {
	return t.partner == p.OID && (t.Tone == look.Info || (t.Tone == look.Good) == (p.Reachable == ucri.Online))
}

func (s *screen) outsider(id rowID) (engine.OutsideStatus, bool) {
	if i := slices.IndexFunc(s.health.Outside, func(p engine.OutsideStatus) bool { return rowID(p.OID) == id }); i >= 0 {
		return s.health.Outside[i], true
	}
	return engine.OutsideStatus{}, false
}

func (s *screen) outsideItem(p engine.OutsideStatus) kit.Item[rowID] {
	item := kit.Item[rowID]{Key: rowID(p.OID), Title: p.Name, Detail: words.Join(p.Protocol, string(p.OID)), Status: outside.Status(s.Words, p.Reachable)}
	if p.Reachable == ucri.Offline {
		cause, _ := outside.Diagnose(s.Words, p.LastError)
		item.Detail = words.Join(p.Protocol, cause)
	}
	if p.Waiting > 0 {
		item.Aside = s.N("network.waiting_brief", p.Waiting)
	}
	return item
}

func (s *screen) outsideReport(p engine.OutsideStatus) report {
	r := report{
		row: rowID(p.OID), title: p.Name, canRetry: true, notices: s.outsideNotices(p), times: s.contactTimes(p.LastContact, p.Waiting),
		sections: []section{{s.T("network.connection"), []fact{
			{s.T("outside.protocol"), p.Protocol},
			{s.T("network.phone"), p.Phone},
			{s.T("network.email"), p.Email},
			{"OID", string(p.OID)},
			{"URL", p.URL},
		}}},
	}
	s.addCertificates(&r, func(c engine.Certificate) bool { return c.Peer == p.OID })
	if p.LastError != nil {
		r.technical = []string{s.Time(p.LastErrorAt) + "\n" + p.LastError.Error()}
	}
	if p.LastError != nil && p.Reachable != ucri.Offline {
		cause, _ := outside.Diagnose(s.Words, p.LastError)
		r.sections = append(r.sections, section{s.T("outside.last_fault"), []fact{{s.Time(p.LastErrorAt), cause}}})
	}
	return r
}

func (s *screen) outsideNotices(p engine.OutsideStatus) []notice {
	state := notice{outside.Status(s.Words, p.Reachable), []string{s.T("outside.state." + string(p.Reachable))}}
	var more []notice
	if p.Reachable == ucri.Offline {
		cause, remedy := outside.Diagnose(s.Words, p.LastError)
		if state.status.Word += ": " + cause; p.Phone != "" {
			state.sentences = append(state.sentences, s.T("network.call", words.With{"Phone": p.Phone}))
		}
		more = []notice{s.remedy(diagnosis{remedy: remedy})}
	}
	if s.tested.holdsFor(p) { // which has the remedy too
		more = []notice{{s.tested.Status, s.tested.Sentences}}
	}
	return append([]notice{state}, more...)
}

// addCertificates gives each a section, and a notice if its end is near.
func (s *screen) addCertificates(r *report, belongs func(engine.Certificate) bool) {
	for _, c := range s.Node.Certificates() {
		if !belongs(c) {
			continue
		}
		title, validity := s.T("keys.purpose."+string(c.Purpose)), outside.Validity(s.Words, c, s.health.At)
		r.sections = append(r.sections, section{title, []fact{
			{s.T("keys.subject"), c.Subject}, {s.T("keys.valid_until"), s.Date(c.NotAfter.Local())}, {s.T("outside.fingerprint"), c.Fingerprint},
		}})
		if validity.Tone != look.Good {
			validity.Word = words.Join(title, validity.Word)
			r.notices = append(r.notices, notice{validity, []string{s.T("keys.remedy." + string(c.Purpose))}})
		}
	}
}

// addGateway adds the gateway's listener and certificate to the node's own report.
func (s *screen) addGateway(r *report) {
	if s.Node.Settings().Gateway != nil {
		listeners := &r.sections[0]
		listeners.facts = append(listeners.facts, fact{s.T("outside.listener"), cmp.Or(s.Node.GatewayURL(), s.T("network.off"))})
		s.addCertificates(r, func(c engine.Certificate) bool { return c.Purpose == engine.GatewaySigner })
	}
}

func (s *screen) testOutsider(partner ucri.OID) {
	s.tested = tested{partner, outside.Testing(s.Words)}
	s.show(rowID(partner))
	outside.Test(s.Env, partner, func(result outside.Result) {
		if s.tested.partner == partner {
			s.tested.Result = result
			s.refresh()
		}
	})
}

func (s *screen) retryOutsider(partner ucri.OID) {
	if line := s.Node.Gateway().Line(partner); line != nil {
		line.RetryNow()
	}
}
