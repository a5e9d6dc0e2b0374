package engine_test

import (
	"crypto/x509"
	"errors"
	"strings"
	"testing"
	"time"

	"leitpult/engine"
	"leitpult/engine/desk"
	. "leitpult/engine/enginetest"
	"leitpult/engine/peer"
	"leitpult/engine/pki"
	"leitpult/engine/settings"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
)

func bundle(t *testing.T, raw []byte, password string) pki.Bundle {
	t.Helper()
	b, err := pki.ParseBundle("file", raw, password)
	Must(t, err)
	return b
}

func TestAnOrganisationsCertificateCountsAtOnceInBothDirections(t *testing.T) {
	ca, centres := NewOpenSSL(t), newCentres(t, 2)
	a, b := centres[0], centres[1]
	b.opts.Settings.Peers[0].CAFile = WriteFile(t, &b.opts, "root.pem", ca.Read("root.pem")) // and not a's own CA
	a.start(t)
	b.start(t)
	Eventually(t, "the own CA is refused", func() bool { return b.peerStatus(t, 0).State == peer.Unreachable })

	request, err := a.node.RequestCertificate(a.node.CertificateHosts())
	Must(t, err)
	_, err = a.node.RequestCertificate(nil) // a later request leaves the first good
	Must(t, err)
	ca.Write("request.csr", request)
	ca.Sign("-days 20")
	Must(t, a.node.ImportCertificate(bundle(t, ca.Read("root.pem", "leaf.pem", "issuer.pem"), "")))
	exchange := func() {
		t.Helper()
		for _, way := range [][2]*centre{{a, b}, {b, a}} {
			way[0].node.RetryNow(way[1].node.Settings().Node.OID)
			AwaitStatus(t, way[0].desk, way[1].desk.OID(), ucri.Online)
			AwaitState(t, way[0].desk, Send(t, way[0].desk, Incident(way[1].desk.OID(), "x")).ID, desk.Delivered)
		}
	}
	exchange()
	if soon := a.node.Health().Expiring; len(soon) != 1 || soon[0].Purpose != engine.OwnCertificate || soon[0].Issuer != "Example-Issuer" {
		t.Errorf("expiring: %+v", soon)
	}

	a.stop()
	a.opts.Settings = a.node.Settings()
	a.start(t)
	Must(t, a.node.UseOwnAuthority())
	edit(t, b.node, func(s *settings.Settings) { s.Peers[0].CAFile = a.node.CAFile() })
	exchange()
	if soon := a.node.Health().Expiring; len(soon) != 0 {
		t.Errorf("still expiring: %+v", soon)
	}
}

func TestAnUnfitCertificateIsRefusedByItsFault(t *testing.T) {
	ca, c := NewOpenSSL(t), newCentres(t, 1)[0]
	c.start(t)
	request, err := c.node.RequestCertificate([]string{"127.0.0.1"})
	Must(t, err)
	ca.Write("request.csr", request)
	const whole = "leaf.pem issuer.pem root.pem"
	for _, test := range []struct {
		extension, arguments, files string
		want                        error
	}{
		{"", "", "issuer.pem root.pem", pki.ErrForeignKey},
		{"", "", "leaf.pem root.pem", pki.ErrIncomplete},
		{"", "", "leaf.pem issuer.pem", pki.ErrIncomplete},
		{"", "-days -1", whole, pki.ErrNotValid},
		{"extendedKeyUsage=serverAuth", "", whole, pki.ErrWrongUse},
		{"extendedKeyUsage=clientAuth", "", whole, pki.ErrWrongUse},
		{"subjectAltName=DNS:other.example.org", "", whole, engine.ErrWrongHost},
		{"subjectAltName=IP:127.0.0.1,URI:urn:oid:9.9", "-subj /CN=other", whole, pki.ErrWrongOID},
	} {
		ca.Write("extensions", []byte("basicConstraints=CA:false\n"+test.extension))
		ca.Sign("-extfile extensions " + test.arguments)
		err := c.node.ImportCertificate(bundle(t, ca.Read(strings.Fields(test.files)...), ""))
		if !errors.Is(err, test.want) || c.node.Settings().PeerAPI.CertFile != "" {
			t.Errorf("%+v gave %v", test, err)
		}
	}

	ca.Sign("-outform DER")
	Must(t, c.node.ImportCertificate(bundle(t, ca.Read("leaf.pem"), "").With(bundle(t, ca.Read("root.pem", "issuer.pem"), ""))))
}

func TestPKCS12AsOpenSSLWritesIt(t *testing.T) {
	ca, c := NewOpenSSL(t), newCentres(t, 1)[0]
	c.start(t)
	der, err := x509.MarshalPKCS8PrivateKey(Key("9.1"))
	Must(t, err)
	ca.Write("key.der", der)
	ca.Run("pkey -in key.der -out key.pem")
	ca.Run("req -new -key key.pem -subj /CN=1.2.3.10 -addext subjectAltName=IP:127.0.0.1 -out request.csr")
	ca.Sign("")
	ca.Write("chain.pem", ca.Read("root.pem", "issuer.pem"))
	for _, kind := range []string{"", "-legacy"} {
		ca.Run("pkcs12 -export -inkey key.pem -in leaf.pem -certfile chain.pem -passout pass:Schlüssel -out all.p12 " + kind)
		file := ca.Read("all.p12")
		if _, err := c.node.ImportKey(c.desk.OID(), file, ""); !errors.Is(err, pki.ErrPassword) {
			t.Errorf("%q without its password: %v", kind, err)
		}
		fingerprint, err := c.node.ImportKey(c.desk.OID(), file, "Schlüssel")
		if err != nil || fingerprint != signature.Fingerprint(&Key("9.1").PublicKey) {
			t.Fatalf("%q: %s, %v", kind, fingerprint, err)
		}
		Must(t, errors.Join(c.node.DeleteKey(c.desk.OID(), fingerprint), c.node.ImportCertificate(bundle(t, file, "Schlüssel"))))
	}
	Must(t, c.node.ImportCertificate(bundle(t, ca.Read("chain.pem", "key.pem", "leaf.pem"), "")))
}

func TestAPeersExpiringCAIsWarnedOfUntilItsSuccessorIsThere(t *testing.T) {
	ca, c := NewOpenSSL(t), newCentres(t, 2)[0]
	c.start(t)
	for days, want := range map[string]int{"29": 1, "31": 0} {
		ca.Run("x509 -in root.pem -key root.key -out short.pem -days " + days)
		WriteFile(t, &c.opts, c.opts.Settings.Peers[0].CAFile, ca.Read("short.pem"))
		Must(t, c.node.Reload())
		if soon := c.node.Health().Expiring; len(soon) != want || want > 0 && soon[0].Peer != "1.2.3.20" {
			t.Errorf("%s days: %+v", days, soon)
		}
		WriteFile(t, &c.opts, c.opts.Settings.Peers[0].CAFile, ca.Read("short.pem", "root.pem"))
		Must(t, c.node.Reload())
		if soon := c.node.Health().Expiring; len(soon) != 0 {
			t.Errorf("%s days, with a successor: %+v", days, soon)
		}
	}
}

func TestARenewedCAIsStillTheOneThatPartnersTrust(t *testing.T) {
	c := newCentres(t, 1)[0]
	before, partnersCopy := c.authority.Certificate(), c.authority.Pool()
	if renewed, err := c.authority.Renew(time.Now()); renewed || err != nil {
		t.Fatalf("renewed a new CA: %v", err)
	}
	late := before.NotAfter.Add(-2 * engine.ExpiryWarning)
	_, err := c.authority.Renew(late)
	Must(t, err)
	c.start(t)
	if own := c.node.Certificates()[0]; own.NotAfter.Before(late.AddDate(19, 0, 0)) {
		t.Errorf("after a restart it ends on %s", own.NotAfter)
	}
	issued, err := c.authority.Issue("1.2.3.10", nil, late)
	Must(t, err)
	_, err = issued.Leaf.Verify(x509.VerifyOptions{Roots: partnersCopy, CurrentTime: late})
	Must(t, err)
}
