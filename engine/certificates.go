package engine

import (
	"bytes"
	"cmp"
	"context"
	"crypto/x509"
	"slices"
	"time"

	"leitpult/engine/settings"
	"leitpult/engine/ucri"
	"leitpult/store"
)

// ExpiryWarning is how long before its end a certificate is warned of.
const ExpiryWarning = 30 * 24 * time.Hour

// EventAuthorityRenewed is the journal's event for a new term of the node's own CA.
const EventAuthorityRenewed store.Event = "own_ca_renewed"

// Purpose is what a certificate is there for.
type Purpose string

// The purposes.
const (
	OwnAuthority   Purpose = "own_ca"
	OwnCertificate Purpose = "own"     // in a cert_file, with its chain
	TrustedIssuer  Purpose = "trusted" // in a ca_file
)

// Certificate is one that this node depends on.
type Certificate struct {
	Purpose      Purpose
	Peer         ucri.OID // whose CA it is, if a peer's
	File         string
	Subject      string
	Issuer       string
	Hosts        []string
	NotAfter     time.Time
	RenewsItself bool
}

// Expiring reports whether the certificate ends within ExpiryWarning, or has ended.
func (c Certificate) Expiring(now time.Time) bool { return c.NotAfter.Sub(now) <= ExpiryWarning }

// Certificates returns the node's own CA and the certificates in the files in force, the soonest to end first. Those that
// the own CA issues are left out: they are made anew whenever they are needed.
func (n *Node) Certificates() []Certificate {
	own := describe(Certificate{Purpose: OwnAuthority, File: n.CAFile(), RenewsItself: true}, n.authority.Certificate())
	all := append([]Certificate{own}, n.plan.Load().certificates...)
	slices.SortStableFunc(all, func(a, b Certificate) int { return a.NotAfter.Compare(b.NotAfter) })
	return all
}

// Expiring returns those of Certificates that are to be warned of.
func (n *Node) Expiring() []Certificate {
	now := n.opts.Clock.Now()
	return slices.DeleteFunc(n.Certificates(), func(c Certificate) bool { return !c.Expiring(now) })
}

func (n *Node) certificatesOf(s settings.Settings) (all []Certificate, err error) {
	var files []Certificate
	note := func(peer ucri.OID, certFile, caFile string) {
		files = append(files, Certificate{Purpose: OwnCertificate, File: certFile}, Certificate{Purpose: TrustedIssuer, Peer: peer, File: caFile})
	}
	for _, l := range []*settings.Listener{s.PeerAPI, s.ClientAPI} {
		if usesTLS(l) {
			note("", l.CertFile, l.CAFile)
		}
	}
	for _, p := range s.Peers {
		note(p.OID, p.CertFile, p.CAFile)
	}
	if s.Remote != nil {
		note("", s.Remote.CertFile, s.Remote.CAFile)
	}
	for i, file := range files {
		if slices.ContainsFunc(files[:i], func(f Certificate) bool { return f.File == file.File && f.Purpose == file.Purpose }) {
			continue
		}
		content, err := n.certificates(file.File)
		if err != nil {
			return nil, err
		}
		for _, c := range content {
			succeeds := func(next *x509.Certificate) bool {
				return bytes.Equal(next.RawSubject, c.RawSubject) && next.NotAfter.After(c.NotAfter)
			}
			if file.Purpose == OwnCertificate || !slices.ContainsFunc(content, succeeds) {
				all = append(all, describe(file, c))
			}
		}
	}
	return all, nil
}

func usesTLS(l *settings.Listener) bool { return l != nil && l.TLS != settings.TLSOff }

func describe(as Certificate, c *x509.Certificate) Certificate {
	as.Subject, as.Issuer = cmp.Or(c.Subject.CommonName, c.Subject.String()), cmp.Or(c.Issuer.CommonName, c.Issuer.String())
	as.NotAfter, as.Hosts = c.NotAfter, slices.Clone(c.DNSNames)
	for _, address := range c.IPAddresses {
		as.Hosts = append(as.Hosts, address.String())
	}
	return as
}

// renewAuthority looks at the node's own CA once a day.
func (n *Node) renewAuthority(ctx context.Context) {
	for ctx.Err() == nil {
		renewed, err := n.authority.Renew(n.opts.Clock.Now())
		if renewed {
			_ = n.Reload() // so that the listeners trust the new one; Reload reports its own faults
			err = n.journal.Record(store.Record{Event: EventAuthorityRenewed, Detail: n.authority.Certificate().NotAfter.Format(time.DateOnly)})
		}
		if err != nil {
			n.opts.Log.Error("cannot renew the node's CA certificate", "error", err)
		}
		day, over := context.WithCancel(ctx)
		stop := n.opts.Clock.AfterFunc(24*time.Hour, over)
		<-day.Done()
		stop()
	}
}
