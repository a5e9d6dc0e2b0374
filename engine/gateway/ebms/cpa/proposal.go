package cpa

import (
	"cmp"
	"crypto/x509"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"leitpult/engine/gateway"
	"leitpult/engine/settings"
)

// Proposal is the partner that an agreement describes, for a preview.
type Proposal struct {
	// Partner has no OID yet. Its file names are those of Certificates.
	Partner      settings.EBMSPartner
	Certificates []Certificate
	Warnings     []Warning
	// What the agreement says of us, which the gateway's settings must match. Each may be absent.
	OwnURL     string
	OwnSigning *x509.Certificate
}

// Use is what a certificate of the partner's is for.
type Use string

// The uses.
const (
	Signing   Use = "signing"
	TLSServer Use = "tls_server"
	TLSClient Use = "tls_client"
)

// Certificate is one of the partner's, with the file in the home that is to hold its chain.
type Certificate struct {
	Use   Use
	File  string
	Chain []*x509.Certificate
}

// Chain returns what one of the proposal's files is to hold, and nil for any other file.
func (p Proposal) Chain(file string) []*x509.Certificate {
	if i := slices.IndexFunc(p.Certificates, func(c Certificate) bool { return c.File == file }); i >= 0 {
		return p.Certificates[i].Chain
	}
	return nil
}

// For makes the proposal for one of the Parties as ours. It fails if the agreement demands what the gateway cannot do.
func (a Agreement) For(own int, now time.Time) (p Proposal, err error) {
	us, them := a.Parties[own], a.Parties[1-own]
	p.Partner = settings.EBMSPartner{
		CPAID: a.ID, PartyID: them.ID, PartyType: them.IDType, OwnPartyID: us.ID, OwnPartyType: us.IDType, ValidFrom: a.Start, ValidUntil: a.End,
	}
	p.Partner.Name = cmp.Or(them.Name, them.ID)
	if a.proposed {
		p.warn(NotAgreed, "")
	}
	if now.Before(a.Start) || now.After(a.End) {
		p.warn(NotInForce, a.Start.Format(time.DateOnly)+" – "+a.End.Format(time.DateOnly))
	}
	pairs, err := pairUp(us, them)
	if err != nil {
		return p, err
	}
	// One set of terms holds for a partner: that of the first action that we send, or else of the first that we get.
	lead := pairs[max(0, slices.IndexFunc(pairs, func(x pair) bool { return x.ours.Direction == settings.Sending }))]
	agreed, err := lead.sender().terms()
	if err != nil {
		return p, err
	}
	p.adopt(agreed)
	p.Partner.URL, p.OwnURL = lead.theirs.endpoint(), lead.ours.endpoint()
	if p.Partner.URL == "" {
		return p, fmt.Errorf("%s has no Endpoint for requests", them)
	}
	for _, x := range pairs {
		if err := p.addAction(x, agreed); err != nil {
			return p, err
		}
	}
	return p, p.addCertificates(us, them, pairs, now)
}

// pair is one action as both parties see it.
type pair struct{ ours, theirs binding }

func (x pair) sender() channel {
	if x.ours.Direction == settings.Sending {
		return x.ours.channel
	}
	return x.theirs.channel
}

func pairUp(us, them Party) (pairs []pair, err error) {
	ours, err := us.bindings()
	if err != nil {
		return nil, err
	}
	theirs, err := them.bindings()
	if err != nil {
		return nil, err
	}
	for _, b := range ours {
		at := slices.IndexFunc(theirs, b.answers)
		if at < 0 {
			return nil, fmt.Errorf("%s has no counterpart to the action %q", them, b.Action)
		}
		pairs = append(pairs, pair{b, theirs[at]})
	}
	if len(pairs) == 0 {
		return nil, errors.New("the agreement has no actions")
	}
	return pairs, nil
}

func (p *Proposal) adopt(t terms) {
	s := &p.Partner
	s.Unsigned, s.Receipt, s.AllowDuplicates = !t.signed, t.receipt, t.duplicates
	s.SyncReply, s.NextMSH, s.Ordered = t.inAnswer, t.nextHop, t.inLine
	s.RetrySeconds = int(min(t.retrySeconds, settings.MaxRetrySeconds))
	if t.retries >= 0 {
		s.Retries = new(min(t.retries, settings.MaxRetries))
	}
	if t.receipt == settings.NoReceipt {
		p.warn(BestEffort, "")
	} else if s.RetrySeconds > slowRetrySeconds {
		p.warn(SlowRetries, (time.Duration(s.RetrySeconds) * time.Second).String())
	}
}

func (p *Proposal) addAction(x pair, agreed terms) error {
	action := x.ours.EBMSAction
	if what := cmp.Or(x.ours.unsupported(), x.theirs.unsupported()); what != "" {
		return fmt.Errorf("the action %q needs %s, which Leitpult does not support", action.Action, what)
	}
	t, err := x.sender().terms()
	if err != nil {
		return err
	}
	if t != agreed || action.Direction == settings.Sending && x.theirs.endpoint() != p.Partner.URL {
		p.warn(OtherTerms, action.Action)
	}
	if mode := attr(x.sender().messaging, "syncReplyMode"); t.inAnswer && mode != "mshSignalsOnly" {
		p.warn(RepliesInAnswer, mode)
	}
	if strings.HasSuffix(child(x.sender().signing(), "SignatureAlgorithm").Text(), "sha1") {
		p.warn(SHA1, "")
	}
	action.Role = x.theirs.OwnRole
	p.Partner.Actions = append(p.Partner.Actions, action)
	return nil
}

func (p *Proposal) addCertificates(us, them Party, pairs []pair, now time.Time) error {
	for _, x := range pairs {
		own, err := us.certificates(child(x.ours.signing(), "SigningCertificateRef"))
		if len(own) > 0 && p.OwnSigning == nil {
			p.OwnSigning = own[0]
		}
		transport, s := x.theirs.transport, &p.Partner
		signing, signingErr := them.certificates(child(x.theirs.signing(), "SigningCertificateRef"))
		server, serverErr := them.certificates(child(transport, "TransportReceiver", "TransportServerSecurity", "ServerCertificateRef"))
		client, clientErr := them.certificates(child(transport, "TransportSender", "TransportClientSecurity", "ClientCertificateRef"))
		if err = errors.Join(err, signingErr, serverErr, clientErr); err != nil {
			return err
		}
		p.addCertificate(Signing, signing, &s.PartnerCertFile, now)
		p.addCertificate(TLSServer, server, &s.CAFile, now)
		if p.addCertificate(TLSClient, client, &s.ClientCAFile, now) {
			s.ClientName = cmp.Or(client[0].Subject.SerialNumber, client[0].Subject.CommonName)
		}
	}
	if p.Partner.Unsigned && p.Partner.ClientName == "" {
		p.warn(Unauthenticated, "")
	}
	return nil
}

// addCertificate takes the first chain for a use.
func (p *Proposal) addCertificate(use Use, chain []*x509.Certificate, setting *string, now time.Time) bool {
	if len(chain) == 0 || *setting != "" {
		return false
	}
	*setting = gateway.CertificateFile(chain)
	p.Certificates = append(p.Certificates, Certificate{use, *setting, chain})
	if now.After(chain[0].NotAfter) {
		p.warn(Expired, chain[0].Subject.String())
	}
	return true
}
