package engine

import (
	"cmp"
	"crypto/x509"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"leitpult/engine/client"
	"leitpult/engine/gateway/files"
	"leitpult/engine/gateway/files/attach"
	"leitpult/engine/pki"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
)

const defaultOfferDays = 7

// Attachments holds the large files beside the desks' cases.
func (n *Node) Attachments() *attach.Service { return n.attachments }

func (n *Node) openAttachments() error {
	n.attachments = attach.New(attach.Config{
		Dir: n.Path(attach.Dir), Store: n.store, Desks: n.desks, Terms: n.fileTerms, Access: n.fileAccess,
		Clock: n.opts.Clock, Deadlines: n.opts.Network.Deadlines, Log: n.opts.Log, Changes: &n.changes,
	})
	return nil
}

// withFiles adds the files' route to the P2P API, whose listener partners can already reach and authenticate at.
func (n *Node) withFiles(peerAPI http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if strings.HasPrefix(r.URL.Path, attach.BasePath) {
			n.attachments.ServeHTTP(w, r)
		} else {
			peerAPI.ServeHTTP(w, r)
		}
	})
}

func (n *Node) fileTerms() attach.Terms {
	s := n.Settings()
	terms := attach.Terms{
		MaxSize:  cmp.Or(int64(s.LargeFiles.MaxSizeMiB)<<20, files.DefaultMaxSize),
		OfferFor: time.Duration(cmp.Or(s.LargeFiles.OfferDays, defaultOfferDays)) * 24 * time.Hour,
	}
	if l := s.PeerAPI; l != nil && cmp.Or(l.TLS, settings.MutualTLS) == settings.MutualTLS {
		public, err := url.Parse(cmp.Or(l.URL, n.PeerURL()))
		if err == nil && l.URL == "" && len(l.Hosts) > 0 {
			public.Host = net.JoinHostPort(l.Hosts[0], public.Port())
		}
		if err == nil && public.Host != "" && !net.ParseIP(public.Hostname()).IsUnspecified() {
			terms.BaseURL = "https://" + public.Host
		}
	}
	return terms
}

// fileAccess goes by the settings for the partner itself, or else by those for its UCRM.
func (n *Node) fileAccess(partner ucri.OID) attach.Access {
	all := n.plan.Load().fileAccess
	access, own := all[partner]
	if entry, _ := n.registry.Lookup(partner); !own {
		access = all[entry.Peer]
		access.Holder.OIDs = append(slices.Clip(access.Holder.OIDs), partner)
	}
	return access
}

// planFiles settles from where each partner's files are fetched and who may fetch ours. A peer needs no further setting:
// its files lie on the host of its URL, and it shows the certificate that it logs in with. It returns the CAs that the
// listener must trust besides.
func (n *Node) planFiles(p *plan, shared *x509.CertPool) (issuers []*x509.Certificate, err error) {
	s := p.settings
	revoked, err := n.revocationLists(s.LargeFiles.CRLFile)
	if err != nil {
		return nil, fmt.Errorf("[files]: %w", err)
	}
	partners := slices.Clone(s.FilePartners)
	for _, peer := range s.Peers {
		if !slices.ContainsFunc(partners, func(f settings.FilePartner) bool { return f.OID == peer.OID }) {
			partners = append(partners, settings.FilePartner{OID: peer.OID})
		}
	}
	p.fileAccess = map[ucri.OID]attach.Access{}
	for _, partner := range partners {
		access, own, err := n.planFilePartner(s, partner, shared)
		if err != nil {
			return nil, fmt.Errorf("file_partner %s: %w", partner.OID, err)
		}
		access.Holder.Revoked = append(access.Holder.Revoked, revoked...)
		p.fileAccess[partner.OID], issuers = access, append(issuers, own...)
	}
	return issuers, nil
}

func (n *Node) planFilePartner(s settings.Settings, partner settings.FilePartner, shared *x509.CertPool) (a attach.Access, cas []*x509.Certificate, err error) {
	var peer settings.Peer
	if at := slices.IndexFunc(s.Peers, func(p settings.Peer) bool { return p.OID == partner.OID || partner.OID.Under(p.OID) }); at >= 0 {
		peer = s.Peers[at]
	}
	a = attach.Access{Hosts: partner.Hosts, Holder: files.Holder{OIDs: []ucri.OID{partner.OID}, OIN: partner.OIN, Issuers: shared.Clone()}}
	if u, err := url.Parse(peer.URL); err == nil && u.Host != "" {
		a.Hosts, a.Holder.OIDs = append(slices.Clip(a.Hosts), u.Host), append(a.Holder.OIDs, peer.OID)
	}
	if a.Holder.Revoked, err = n.revocationLists(partner.CRLFile); err != nil {
		return a, nil, err
	}
	for _, file := range []string{peer.CAFile, partner.CAFile} {
		own, err := n.certificates(file)
		if err != nil {
			return a, nil, err
		}
		cas = append(cas, own...)
	}
	for _, ca := range cas {
		a.Holder.Issuers.AddCert(ca)
	}
	calling := s.Calling(peer)
	var servers []*x509.Certificate
	if at := slices.IndexFunc(s.EBMSPartners, func(p settings.EBMSPartner) bool { return p.OID == partner.OID }); at >= 0 {
		// It knows us by the certificate that its messages come with, and we know its servers by the same CA.
		agreed := s.EBMSPartners[at]
		if agreed.CertFile != "" {
			calling.CertFile, calling.KeyFile = agreed.CertFile, agreed.KeyFile
		} else if s.Gateway != nil && s.Gateway.CertFile != "" {
			calling.CertFile, calling.KeyFile = s.Gateway.CertFile, s.Gateway.KeyFile
		}
		if servers, err = n.certificates(agreed.CAFile); err != nil {
			return a, nil, err
		}
	}
	certificate, _, err := n.ownCertificate(s.Node.OID, calling.CertFile, calling.KeyFile, nil)
	direct := client.NewTransport(client.Trust{Roots: poolOf(slices.Concat(cas, servers)), Certificate: certificate}, n.opts.Network.Dial)
	direct.DisableKeepAlives = true // downloads are few and long, so none is worth a connection that would have to be closed
	if a.Transport = direct; n.opts.Network.Wrap != nil {
		a.Transport = n.opts.Network.Wrap(cmp.Or(peer.OID, partner.OID), direct)
	}
	return a, cas, err
}

func (n *Node) revocationLists(file string) ([]*x509.RevocationList, error) {
	if file == "" {
		return nil, nil
	}
	lists, err := pki.LoadRevocationLists(n.Path(file))
	if err != nil {
		return nil, fmt.Errorf("crl_file: %w", err)
	}
	return lists, nil
}
