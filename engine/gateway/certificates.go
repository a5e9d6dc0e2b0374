package gateway

import (
	"crypto/sha256"
	"crypto/x509"
	"fmt"

	"leitpult/engine/pki"
)

// CertificateFile names the file in the home for a partner's certificates. The name follows from the content, so it is known
// before the file is written, and new certificates never replace a file in use.
func CertificateFile(certificates []*x509.Certificate) string {
	sum := sha256.Sum256(pki.EncodeCertificates(certificates...))
	return fmt.Sprintf("outside/%x.pem", sum[:8])
}
