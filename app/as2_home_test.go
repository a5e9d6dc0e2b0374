//go:build unix

package app_test

import (
	"testing"

	"leitpult/engine/enginetest"
)

func TestAS2OpenUsesTheHomesKeys(t *testing.T) {
	s := loneStation(t)
	openssl := enginetest.NewOpenSSL(t)
	openssl.Write("payload", []byte("Content-Type: text/plain\r\n\r\nfor the gateway"))
	encryptedTo := func(certificate string) string {
		openssl.Run("cms -encrypt -binary -aes256 -in payload -outform DER -out body " + certificate)
		return "Content-Type: application/pkcs7-mime\r\n\r\n" + string(openssl.Read("body"))
	}
	openssl.Run("req -x509 -key " + keyFile + " -subj /CN=Example -out other.pem")
	foreign := encryptedTo("other.pem")
	s.configure()
	s.pipe(foreign, "as2", "open", "-").fails(2, "no [gateway]", "--key")

	g := newGatewayStation(s)
	openssl.Write("ours.pem", []byte(g.run("gateway", "certificate").is(0).stdout))
	ours := encryptedTo("ours.pem")
	g.pipe(ours, "as2", "open", "-").is(0, "for the gateway")
	g.revive()
	g.pipe(ours, "as2", "open", "-").is(0, "for the gateway")
	g.pipe(foreign, "as2", "open", "-").fails(2, "none of the gateway's keys", "--key")
	g.pipe(ours, "as2", "open", "--key", keyFile, "-").fails(2, "another key")
}
