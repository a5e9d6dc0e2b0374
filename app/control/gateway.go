package control

import (
	"context"
	"errors"

	"leitpult/engine"
	"leitpult/engine/pki"
)

// GatewayCertificate returns, as PEM, the certificate that partners outside UCRI2 must be given.
func GatewayCertificate() Job[struct{}, []byte] {
	return Job[struct{}, []byte]{"gateway-certificate", func(_ context.Context, node *engine.Node, _ struct{}) ([]byte, error) {
		certificate := node.GatewayCertificate()
		if certificate == nil {
			return nil, errors.New("the settings have no [gateway] table; add one with an oid and a listen address")
		}
		return pki.EncodeCertificates(certificate), nil
	}}
}

// DecryptAS2 returns what the body of an encrypted AS2 message holds, so that no key has to leave the node.
func DecryptAS2() Job[[]byte, []byte] {
	return Job[[]byte, []byte]{"decrypt-as2", func(_ context.Context, node *engine.Node, body []byte) ([]byte, error) {
		return node.DecryptAS2(body)
	}}
}
