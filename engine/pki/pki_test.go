package pki

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/asn1"
	"encoding/pem"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"golang.org/x/text/encoding/unicode"

	"leitpult/engine/ucri"
	"leitpult/store/keys"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newAuthority(t *testing.T) *Authority {
	t.Helper()
	return must(OpenAuthority(t.TempDir(), keys.NewMemory(), "1.2.3", "Übungsleitstelle"))
}

func file(t *testing.T, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

func TestAuthorityIsNeverSilentlyReplaced(t *testing.T) {
	dir, store, other := t.TempDir(), keys.NewMemory(), keys.NewMemory()
	path := filepath.Join(dir, AuthorityFile)
	first := must(OpenAuthority(dir, store, "1.2.3", "Nord")).PEM()
	if err := os.Remove(path); err != nil {
		t.Fatal(err)
	}
	for _, step := range []string{"restored", "reopened"} {
		if !bytes.Equal(must(OpenAuthority(dir, store, "1.2.4", "Renamed")).PEM(), first) {
			t.Errorf("the %s certificate differs", step)
		}
	}
	must(OpenAuthority(t.TempDir(), other, "1.2.3", "Nord"))
	for _, wrong := range []keys.Store{keys.NewMemory(), other} {
		_, err := OpenAuthority(dir, wrong, "1.2.3", "Nord")
		wantError(t, err, "not in the keystore")
	}
	if !bytes.Equal(must(os.ReadFile(path)), first) {
		t.Error("ca.pem changed")
	}
}

func TestCurlSpeaksMutualTLS(t *testing.T) {
	if _, err := exec.LookPath("curl"); err != nil {
		t.Skip("curl is not installed")
	}
	authority := newAuthority(t)
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprint(w, OIDs(r.TLS.PeerCertificates[0]))
	}))
	server.TLS = &tls.Config{
		Certificates: []tls.Certificate{must(authority.Issue("1.2.3", LocalHosts(":0"), time.Now()))},
		ClientAuth:   tls.RequireAndVerifyClientCert,
		ClientCAs:    authority.Pool(),
	}
	server.StartTLS()
	defer server.Close()
	certificate, key := pemPair(must(authority.Issue("1.2.9", nil, time.Now())))
	output, err := exec.Command("curl", "-sS", "--noproxy", "*", "--cacert", file(t, authority.PEM()),
		"--cert", file(t, certificate), "--key", file(t, key), server.URL).CombinedOutput()
	if err != nil || string(output) != "[1.2.9]" {
		t.Errorf("curl: %s, %v", output, err)
	}
}

func TestHostsAndLongOIDs(t *testing.T) {
	authority, oid := newAuthority(t), ucri.OID(strings.Repeat("12.", 40)+"1")
	leaf := must(authority.Issue(oid, append(LocalHosts("Süd.example.org:8443"), "DESK_1"), time.Now())).Leaf
	for _, host := range []string{"localhost", "::1", "xn--sd-xka.example.org", "desk_1"} {
		if _, err := leaf.Verify(x509.VerifyOptions{Roots: authority.Pool(), DNSName: host}); err != nil {
			t.Error(err)
		}
	}
	if got := OIDs(leaf); !slices.Equal(got, []ucri.OID{oid}) {
		t.Errorf("OIDs %v", got)
	}
	_, err := authority.Issue(oid, []string{"two words"}, time.Now())
	wantError(t, err, "two words")
}

func TestLeafRenewsThirtyDaysBeforeExpiry(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		leaf := newAuthority(t).Leaf("1.2.3", nil)
		first := must(leaf())
		time.Sleep(59 * day)
		if must(leaf()) != first {
			t.Error("renewed too early")
		}
		time.Sleep(2 * day)
		if left := time.Until(must(leaf()).Leaf.NotAfter); left != 90*day {
			t.Errorf("%v left after renewal", left)
		}
	})
}

func TestOIDsInAllFourPlaces(t *testing.T) {
	names := must(asn1.Marshal([]asn1.RawValue{
		{Class: asn1.ClassContextSpecific, Tag: 2, Bytes: []byte("example.org")},
		{Class: asn1.ClassContextSpecific, Tag: 8, Bytes: must(must(x509.ParseOID("1.2.276")).MarshalBinary())},
	}))
	got := OIDs(&x509.Certificate{
		URIs:       []*url.URL{must(url.Parse("URN:OID:1.2.1")), must(url.Parse("urn:isbn:123"))},
		Extensions: []pkix.Extension{{Id: asn1.ObjectIdentifier{2, 5, 29, 17}, Value: names}},
		Subject:    pkix.Name{SerialNumber: "1.2.3", CommonName: "1.2.4"},
	})
	if want := []ucri.OID{"1.2.1", "1.2.276", "1.2.3", "1.2.4"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func pemPair(pair tls.Certificate) (certificate, key []byte) {
	return pem.EncodeToMemory(&pem.Block{Type: certificateBlock, Bytes: pair.Leaf.Raw}),
		pem.EncodeToMemory(&pem.Block{Type: keyBlock, Bytes: must(x509.MarshalPKCS8PrivateKey(pair.PrivateKey))})
}

func TestLoadingWhatPeopleSave(t *testing.T) {
	authority := newAuthority(t)
	pair := must(authority.Issue("1.2.3", nil, time.Now()))
	certificate, key := pemPair(pair)
	for name, save := range map[string]func([]byte) []byte{
		"PEM": bytes.Clone,
		"DER": func(text []byte) []byte { block, _ := pem.Decode(text); return block.Bytes },
		"UTF-16": func(text []byte) []byte {
			return must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(text))
		},
	} {
		if got, err := LoadKeyPair(file(t, save(certificate)), file(t, save(key))); err != nil || !got.Leaf.Equal(pair.Leaf) {
			t.Errorf("pair as %s: %v", name, err)
		}
		if cas, err := LoadCertificates(file(t, save(authority.PEM()))); err != nil || len(cas) != 1 || pair.Leaf.CheckSignatureFrom(cas[0]) != nil {
			t.Errorf("CA as %s: %v", name, err)
		}
	}
	_, err := LoadCertificates(file(t, key))
	wantError(t, err, "no certificate")
	_, err = LoadCertificates(file(t, slices.Concat(authority.PEM(), certificate[:200])))
	wantError(t, err, "cut off")
	_, err = LoadKeyPair(file(t, authority.PEM()), file(t, key))
	wantError(t, err, "is not the key of")
	_, err = LoadKeyPair(file(t, certificate), file(t, certificate))
	wantError(t, err, "no private key")
}

func TestALeafFollowsAClockThatIsSet(t *testing.T) {
	var authority *Authority
	var leaf func() (*tls.Certificate, error)
	// Each bubble's clock starts at the same moment, so the second one sets it back.
	for _, ahead := range []time.Duration{5 * 365 * day, 0} {
		synctest.Test(t, func(t *testing.T) {
			if authority == nil {
				authority = newAuthority(t)
				leaf = authority.Leaf("1.2.3", nil)
				must(leaf())
			}
			time.Sleep(ahead)
			if _, err := must(leaf()).Leaf.Verify(x509.VerifyOptions{Roots: authority.Pool()}); err != nil {
				t.Errorf("at %v: %v", time.Now(), err)
			}
		})
	}
}
