package signature

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"strings"
	"testing"

	"github.com/lestrrat-go/jwx/v2/jwk"
	"golang.org/x/text/encoding/unicode"

	"leitpult/engine/ucri"
)

func asPEM(label string, der []byte) string {
	return string(pem.EncodeToMemory(&pem.Block{Type: label, Bytes: der}))
}

func asJWK(key crypto.PublicKey) string { return string(must(json.Marshal(must(jwk.FromRaw(key))))) }

func TestKeyFilesOfEveryKind(t *testing.T) {
	key := testKeys()[0]
	pkcs8 := must(x509.MarshalPKCS8PrivateKey(key))
	certificate := asPEM("CERTIFICATE", must(x509.CreateCertificate(rand.Reader, &x509.Certificate{}, &x509.Certificate{}, key.Public(), key)))
	utf16 := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder()
	for name, file := range map[string]string{
		"JWK":               asJWK(key),
		"JWK set":           `{"keys":[` + asJWK(key) + `]}`,
		"JWK in UTF-16":     must(utf16.String(asJWK(key))),
		"PKCS#1":            asPEM("RSA PRIVATE KEY", x509.MarshalPKCS1PrivateKey(key)),
		"DER":               string(pkcs8),
		"indented":          "\uFEFF  " + strings.ReplaceAll(asPEM("PRIVATE KEY", pkcs8), "\n", "\r\n  "),
		"after certificate": strings.TrimSpace(certificate) + asPEM("PRIVATE KEY", pkcs8),
	} {
		if got, err := ParsePrivateKey([]byte(file)); err != nil || !key.Equal(got) {
			t.Errorf("private key from %s: %v", name, err)
		}
		if got, err := ParsePublicKey([]byte(file)); err != nil || !key.PublicKey.Equal(got) {
			t.Errorf("public key from %s: %v", name, err)
		}
	}
	for name, file := range map[string]string{
		"JWK":         asJWK(key.Public()),
		"PKIX":        asPEM("PUBLIC KEY", must(x509.MarshalPKIXPublicKey(key.Public()))),
		"PKCS#1":      asPEM("RSA PUBLIC KEY", x509.MarshalPKCS1PublicKey(&key.PublicKey)),
		"certificate": certificate,
	} {
		if got, err := ParsePublicKey([]byte(file)); err != nil || !key.PublicKey.Equal(got) {
			t.Errorf("%s: %v", name, err)
		}
		if _, err := ParsePrivateKey([]byte(file)); err == nil || !strings.Contains(err.Error(), "only a public key") {
			t.Errorf("%s as a private key: %v", name, err)
		}
	}
}

func TestBadKeyFilesSayWhy(t *testing.T) {
	curve := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	good := asPEM("RSA PRIVATE KEY", x509.MarshalPKCS1PrivateKey(testKeys()[0]))
	mixed := strings.Replace(asJWK(testKeys()[0]), PublicJWK(&testKeys()[0].PublicKey).N, PublicJWK(&testKeys()[1].PublicKey).N, 1)
	for file, want := range map[string]string{
		"":              "no key",
		good[:300]:      "no key",
		good + good:     "2 keys",
		`{"keys":[]}`:   "0 keys",
		`{"kty":`:       "not valid JSON",
		`{"kty":"RSA"}`: `"n" is missing`,
		mixed:           "damaged",
		asJWK(curve):    "not an RSA key",
		asPEM("EC PRIVATE KEY", must(x509.MarshalECPrivateKey(curve))): "not an RSA key",
		asPEM("ENCRYPTED PRIVATE KEY", []byte("x")):                    "password",
		asJWK(must(rsa.GenerateKey(rand.Reader, 1024))):                "1024 bits",
	} {
		if _, err := ParsePrivateKey([]byte(file)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %q", file, err, want)
		}
	}
}

func TestRegistryKeys(t *testing.T) {
	key := &testKeys()[0].PublicKey
	padded := &ucri.JWK{Kty: "RSA", N: base64.StdEncoding.EncodeToString(append([]byte{0}, key.N.Bytes()...)), E: "AQAB"}
	for _, entry := range []*ucri.JWK{PublicJWK(key), padded} {
		if got, err := FromJWK(entry); err != nil || !key.Equal(got) {
			t.Errorf("%v: %v", entry, err)
		}
	}
	want := fmt.Sprintf("%X", must(must(jwk.FromRaw(key)).Thumbprint(crypto.SHA256)))
	if groups := strings.Fields(Fingerprint(key)); len(groups) != 16 || strings.Join(groups, "") != want {
		t.Errorf("fingerprint %v, want %s", groups, want)
	}
}
