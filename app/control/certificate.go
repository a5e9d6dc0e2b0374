package control

import (
	"context"
	"fmt"

	"leitpult/engine"
	"leitpult/engine/pki"
)

// RequestCertificate returns a signing request for the given hosts or, without any, for those in the settings.
func RequestCertificate() Job[[]string, []byte] {
	return Job[[]string, []byte]{"certificate-request", func(_ context.Context, node *engine.Node, hosts []string) ([]byte, error) {
		if len(hosts) == 0 {
			hosts = node.CertificateHosts()
		}
		return node.RequestCertificate(hosts)
	}}
}

// CertificateFiles is the input of UseCertificate.
type CertificateFiles struct {
	Contents [][]byte
	Password string
}

// UseCertificate puts the certificate in some files into force or, without files, those of the node's own CA.
func UseCertificate() Job[CertificateFiles, struct{}] {
	return Job[CertificateFiles, struct{}]{"certificate-use", func(_ context.Context, node *engine.Node, in CertificateFiles) (none struct{}, _ error) {
		if len(in.Contents) == 0 {
			return none, node.UseOwnAuthority()
		}
		var all pki.Bundle
		for i, content := range in.Contents {
			more, err := pki.ParseBundle(fmt.Sprintf("file %d", i+1), content, in.Password)
			if err != nil {
				return none, err
			}
			all = all.With(more)
		}
		return none, node.ImportCertificate(all)
	}}
}
