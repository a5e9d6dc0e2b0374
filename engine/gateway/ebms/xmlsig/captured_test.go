package xmlsig_test

import (
	"bytes"
	"crypto/x509"
	"errors"
	"os"
	"path/filepath"
	"testing"

	"leitpult/engine/gateway/ebms/xmlsig"
	"leitpult/engine/gateway/ebms/xmltree"
)

func shared(t *testing.T, name string) []byte {
	t.Helper()
	raw, err := os.ReadFile(filepath.Join("../../../../../shared/gateways/data/ebms2", name))
	if errors.Is(err, os.ErrNotExist) {
		t.Skip("the messages of other products are not in ../shared")
	}
	if err != nil {
		t.Fatal(err)
	}
	return raw
}

func TestOtherProductsSignaturesVerifyUntilACharacterChanges(t *testing.T) {
	for _, name := range []string{
		"made/signed-message.xml", "made/signed-ack.xml",
		"captured/nav-response.envelope.xml", "captured/nav-request.envelope.xml", "captured/nav-claim.envelope.xml",
	} {
		raw := shared(t, name)
		for want, text := range map[error][]byte{nil: raw, xmlsig.ErrChanged: bytes.Replace(raw, []byte("CPAId>"), []byte("CPAId> "), 1)} {
			envelope, err := xmltree.Parse(text)
			if err == nil {
				_, err = xmlsig.Verifier{Certificates: []*x509.Certificate{xmlsig.Claimed(envelope)}, AllowSHA1: true}.Verify(envelope, nil)
			}
			if !errors.Is(err, want) {
				t.Errorf("%s: %v, want %v", name, err, want)
			}
		}
	}
}
