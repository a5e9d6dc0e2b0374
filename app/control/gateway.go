package control

import (
	"context"
	"encoding/pem"
	"errors"

	"leitpult/engine"
)

// GatewayCertificate returns, as PEM, the certificate that partners outside UCRI2 must be given.
func GatewayCertificate() Job[struct{}, []byte] {
	return Job[struct{}, []byte]{"gateway-certificate", func(_ context.Context, node *engine.Node, _ struct{}) ([]byte, error) {
		certificate := node.GatewayCertificate()
		if certificate == nil {
			return nil, errors.New("the settings have no [gateway] table; add one with an oid and a listen address")
		}
		return pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate.Raw}), nil
	}}
}
