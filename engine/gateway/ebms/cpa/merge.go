package cpa

import (
	"cmp"
	"errors"
	"slices"
	"strconv"

	"leitpult/engine/pki"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
)

// Into adds the partner to the settings, and returns its OID: the one given, or else a free one under the gateway's.
// If they have this agreement already, its partner is renewed, and keeps its OID and all that an agreement does not say.
// path tells where a file lies that the settings name.
func (p Proposal) Into(s *settings.Settings, oid ucri.OID, path func(name string) string) (ucri.OID, error) {
	if s.Gateway == nil {
		return "", errors.New("the settings have no [gateway] table; add one with an oid and a listen address")
	}
	at := slices.IndexFunc(s.EBMSPartners, func(o settings.EBMSPartner) bool { return o.CPAID == p.Partner.CPAID })
	if at < 0 {
		p.Partner.OID = cmp.Or(oid, freeOID(*s))
		s.EBMSPartners = append(s.EBMSPartners, p.Partner)
		return p.Partner.OID, nil
	}
	old := s.EBMSPartners[at]
	if oid != "" && oid != old.OID {
		return "", errors.New("this agreement is already that of partner " + string(old.OID))
	}
	if p.replacesSigner(path(old.PartnerCertFile)) {
		old.NextPartnerCertFile = ""
	}
	s.EBMSPartners[at] = renewed(old, p.Partner)
	return old.OID, nil
}

// replacesSigner reports whether the agreement has a signing certificate other than the one in file, which ends a roll-over.
// It goes by the content, since the same certificate may lie under any name.
func (p Proposal) replacesSigner(file string) bool {
	held, err := pki.LoadCertificates(file)
	return slices.ContainsFunc(p.Certificates, func(c Certificate) bool {
		return c.Use == Signing && (err != nil || !held[0].Equal(c.Chain[0]))
	})
}

func freeOID(s settings.Settings) ucri.OID {
	for n := 1; ; n++ {
		oid := s.Gateway.OID + "." + ucri.OID(strconv.Itoa(n))
		if !s.Declares(oid) && !slices.ContainsFunc(s.OutsidePartners(), func(o settings.OutsidePartner) bool { return o.OID == oid }) {
			return oid
		}
	}
}

func renewed(old, fresh settings.EBMSPartner) settings.EBMSPartner {
	o := old.Outsider
	o.URL, o.CAFile = fresh.URL, cmp.Or(fresh.CAFile, o.CAFile)
	if fresh.ClientName != "" {
		o.ClientName, o.ClientCAFile = fresh.ClientName, fresh.ClientCAFile
	}
	o.PartnerCertFile = cmp.Or(fresh.PartnerCertFile, o.PartnerCertFile)
	fresh.OID, fresh.Outsider, fresh.AllowLegacy, fresh.LargeFiles = old.OID, o, old.AllowLegacy, old.LargeFiles

	var actions []settings.EBMSAction
	for _, action := range fresh.Actions {
		count := len(actions)
		for _, before := range old.Actions { // several message types may share an action
			if before.Service == action.Service && before.Action == action.Action && before.Direction.Includes(action.Direction) {
				action.MessageType = before.MessageType
				actions = append(actions, action)
			}
		}
		if len(actions) == count {
			actions = append(actions, action)
		}
	}
	fresh.Actions = actions
	return fresh
}
