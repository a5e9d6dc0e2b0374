package engine

import (
	"crypto/rsa"
	"crypto/x509"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"leitpult/engine/gateway"
	"leitpult/engine/pki"
	"leitpult/engine/settings"
	"leitpult/store/atomicfile"
)

// OutsideStatus is the state of a partner outside UCRI2, with what waits for it.
type OutsideStatus struct {
	settings.OutsidePartner
	gateway.Status
	Protocol string
	Waiting  int // also those that only lack their receipt
	HeldBack int // its own messages that no participant has got, after some minutes
}

// Outside returns the status of each outside partner, in the order of the settings. It reads the database.
func (n *Node) Outside() (all []OutsideStatus, _ error) {
	for _, p := range n.Settings().OutsidePartners() {
		line := n.gateway.Line(p.OID)
		if line == nil { // the settings are just changing
			continue
		}
		held, heldErr := line.HeldBack()
		waiting, err := n.Waiting(p.OID)
		if err = errors.Join(err, heldErr); err != nil {
			return nil, fmt.Errorf("count the waiting messages: %w", err)
		}
		all = append(all, OutsideStatus{OutsidePartner: p, Status: line.Status(), Protocol: line.Partner().Protocol, Waiting: waiting, HeldBack: held})
	}
	return all, nil
}

// KeepCertificates copies certificates into the home, so that no start depends on a stick or a folder of downloads.
// It returns the file's name for the settings, which is their gateway.CertificateFile.
func (n *Node) KeepCertificates(certificates []*x509.Certificate) (string, error) {
	name := gateway.CertificateFile(certificates)
	return name, atomicfile.Write(n.Path(name), pki.EncodeCertificates(certificates...))
}

func (n *Node) selfSignedFile() string {
	return filepath.Join(n.Path(authorityDir), gatewayCertificate)
}

// selfSigned returns the gateway's own certificate. An inspection keeps none that it makes: its
// key may be one that the next start will not have.
func (n *Node) selfSigned(s settings.Settings, key *rsa.PrivateKey) (*x509.Certificate, error) {
	file := n.selfSignedFile()
	if _, err := os.Stat(file); n.inspected && errors.Is(err, fs.ErrNotExist) {
		dir, err := os.MkdirTemp("", "leitpult-gateway-")
		if err != nil {
			return nil, err
		}
		defer func() { _ = os.RemoveAll(dir) }()
		file = filepath.Join(dir, gatewayCertificate)
	}
	return pki.SelfSigned(file, key, s.Gateway.OID, s.Node.OperatorName)
}

// gatewayFiles lists the certificate files that the gateway depends on while it has partners.
func gatewayFiles(s settings.Settings) (files []Certificate) {
	if l := s.GatewayListener(); usesTLS(l) {
		files = append(files, Certificate{Purpose: GatewayTLS, File: l.CertFile}, Certificate{Purpose: OutsideIssuer, File: l.CAFile})
	}
	for _, p := range s.OutsidePartners() {
		files = append(files,
			Certificate{Purpose: OutsideSigner, Peer: p.OID, File: p.PartnerCertFile},
			Certificate{Purpose: OutsideNext, Peer: p.OID, File: p.NextPartnerCertFile},
			Certificate{Purpose: OutsideIssuer, Peer: p.OID, File: p.CAFile},
			Certificate{Purpose: OutsideIssuer, Peer: p.OID, File: p.ClientCAFile},
			Certificate{Purpose: GatewayTLS, File: p.CertFile})
	}
	return files
}
