package engine

import (
	"bytes"
	"cmp"
	"context"
	"crypto/x509"
	"slices"
	"time"

	"leitpult/engine/pki"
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

	GatewaySigner Purpose = "gateway"      // ours, for signatures and encryption
	GatewayTLS    Purpose = "gateway_tls"  // in a cert_file of the gateway or an outside partner
	OutsideSigner Purpose = "outside"      // an outside partner's, for signatures and encryption
	OutsideNext   Purpose = "outside_next" // its second, during a roll-over
	OutsideIssuer Purpose = "outside_ca"   // of its TLS certificates
)

// Certificate is one that this node depends on.
type Certificate struct {
	Purpose      Purpose
	Peer         ucri.OID // the peer or outside partner whose it is, if any
	File         string
	Subject      string
	Issuer       string
	Fingerprint  string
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
	p := n.plan.Load()
	all := append([]Certificate{own}, p.certificates...)
	if len(p.gateway.own) > 0 {
		file := cmp.Or(p.settings.Gateway.SigningCertFile, n.selfSignedFile())
		all = append(all, describe(Certificate{Purpose: GatewaySigner, File: file}, p.gateway.own[0].Certificate))
	}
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
	files = append(files, gatewayFiles(s)...)
	for i, file := range files {
		if slices.ContainsFunc(files[:i], file.repeats) {
			continue
		}
		content, err := n.certificates(file.File)
		if err != nil {
			return nil, err
		}
		if file.Purpose == OutsideSigner || file.Purpose == OutsideNext {
			content = content[:min(len(content), 1)] // its chain is not relied on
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

// repeats reports whether another entry stands for the same. Outside partners that share a file each have theirs.
func (c Certificate) repeats(other Certificate) bool {
	return c.File == other.File && c.Purpose == other.Purpose && (c.Peer == other.Peer || c.Purpose == TrustedIssuer)
}

func usesTLS(l *settings.Listener) bool { return l != nil && l.TLS != settings.TLSOff }

// Describe returns what people are shown of a certificate that is not in force yet.
func Describe(c *x509.Certificate) Certificate { return describe(Certificate{}, c) }

func describe(as Certificate, c *x509.Certificate) Certificate {
	as.Subject, as.Issuer = cmp.Or(c.Subject.CommonName, c.Subject.String()), cmp.Or(c.Issuer.CommonName, c.Issuer.String())
	as.NotAfter, as.Hosts, as.Fingerprint = c.NotAfter, slices.Clone(c.DNSNames), pki.Fingerprint(c)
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
			n.recordDone(store.Record{Event: EventAuthorityRenewed, Detail: n.authority.Certificate().NotAfter.Format(time.DateOnly)})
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
