package as2

import (
	"bytes"
	"compress/zlib"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/asn1"
	"encoding/pem"
	"math/big"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"leitpult/engine/gateway"
	"leitpult/engine/gateway/entity"
)

// parties have the same name and serial number, as self-signed certificates often do.
var parties = sync.OnceValue(func() (all [2]gateway.Credentials) {
	for i := range all {
		key := must(rsa.GenerateKey(rand.Reader, 2048))
		template := &x509.Certificate{SerialNumber: big.NewInt(1), NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(time.Hour)}
		template.Subject.CommonName = "Example"
		all[i] = gateway.Credentials{Key: key, Certificate: must(x509.ParseCertificate(must(x509.CreateCertificate(rand.Reader, template, template, &key.PublicKey, key))))}
	}
	return all
})

// document has every kind of line end, and some at its end.
const document = "UNA:+.? '\nKönig\r\n\x00\r--\n\r"

func payload() entity.Entity {
	return payloadOf(gateway.Document{ContentType: "application/edifact", Name: "a.edi", Body: []byte(document)})
}

func receiver() Keyring {
	p := parties()
	return Keyring{Own: p[1:], Theirs: []*x509.Certificate{p[0].Certificate}, ValidAt: time.Now()}
}

func signed(e entity.Entity) entity.Entity { return must(sign(e, parties()[0], SHA256, "sha-256")) }

func encrypted(e entity.Entity) entity.Entity {
	return must(encrypt(e, parties()[1].Certificate, AES256))
}

func cms(body []byte) entity.Entity {
	return entity.New(entity.Header{{Name: "Content-Type", Value: "application/pkcs7-mime"}}, body)
}

// compressed is in BER, with indefinite lengths and its stream in two pieces.
func compressed(raw []byte) entity.Entity {
	var stream bytes.Buffer
	w := zlib.NewWriter(&stream)
	must(w.Write(raw))
	must(0, w.Close())
	open := func(tag byte, members ...[]byte) []byte {
		return append(append([]byte{tag, 0x80}, bytes.Join(members, nil)...), 0, 0)
	}
	oid := func(arcs ...int) []byte {
		return must(asn1.Marshal(append(asn1.ObjectIdentifier{1, 2, 840, 113549, 1}, arcs...)))
	}
	pieces := open(0x24, must(asn1.Marshal(stream.Next(5))), must(asn1.Marshal(stream.Bytes())))
	return cms(open(0x30, oid(9, 16, 1, 9), open(context0, open(0x30, []byte{2, 1, 0}, open(0x30, oid(9, 16, 3, 8)), open(0x30, oid(7, 1), open(context0, pieces))))))
}

func expect(t *testing.T, name string, e entity.Entity, k Keyring, want Disposition) *Message {
	t.Helper()
	m, fault := Open(e, k)
	switch {
	case fault == nil && want == Processed:
		if got := must(m.Documents())[0].Body; string(got) != document {
			t.Errorf("%s holds %q", name, got)
		}
	case fault == nil || fault.Disposition != want:
		t.Errorf("%s gives %v, want %s", name, fault, want)
	}
	return m
}

func TestCompressionInBothPlaces(t *testing.T) {
	inner := compressed(payload().Raw)
	for name, c := range map[string]struct{ message, digested entity.Entity }{
		"alone":          {inner, payload()},
		"encrypted":      {encrypted(inner), payload()},
		"before signing": {encrypted(signed(inner)), inner},
		"after signing":  {encrypted(compressed(signed(payload()).Raw)), payload()},
	} {
		if m := expect(t, name, c.message, receiver(), Processed); m.MIC(SHA256) != SHA256.mic(c.digested.Raw) {
			t.Errorf("%s: the MIC covers %q", name, m.digested)
		}
	}
}

func TestFaultsOfLayers(t *testing.T) {
	changed, damaged := signed(payload()), compressed(payload().Raw)
	changed.Body[bytes.Index(changed.Body, []byte("UNA"))] = 'X'
	damaged.Body[len(damaged.Body)-15]++
	for name, c := range map[string]struct {
		message entity.Entity
		want    Disposition
	}{
		"changed":          {changed, IntegrityCheckFailed},
		"by a namesake":    {must(sign(payload(), parties()[1], SHA256, "sha-256")), IntegrityCheckFailed},
		"SHA-1":            {must(sign(payload(), parties()[0], SHA1, "sha1")), InsufficientSecurity},
		"for another key":  {must(encrypt(payload(), parties()[0].Certificate, AES128)), DecryptionFailed},
		"cut off":          {cms(encrypted(payload()).Body[:400]), DecryptionFailed},
		"nested deeply":    {cms(bytes.Repeat([]byte{0x30, 0x80}, 8<<20)), DecryptionFailed},
		"damaged stream":   {damaged, DecompressionFailed},
		"too large":        {compressed(make([]byte, MaxDecompressed+1)), DecompressionFailed},
		"compressed twice": {compressed(signed(compressed(payload().Raw)).Raw), UnexpectedError},
		"signed twice":     {signed(signed(payload())), UnexpectedError},
	} {
		expect(t, name, c.message, receiver(), c.want)
	}
	late, nobody := receiver(), receiver()
	late.ValidAt, nobody.Theirs = time.Now().Add(2*time.Hour), nil
	expect(t, "expired", signed(payload()), late, AuthenticationFailed)
	expect(t, "by a stranger", signed(payload()), nobody, AuthenticationFailed)
}

func TestBadPaddingGetsOneAnswer(t *testing.T) {
	k, body := receiver(), encrypted(entity.Entity{Raw: make([]byte, 40)}).Body
	k.MustBeSigned = true
	for range 256 { // each value of the last byte of padding
		body[len(body)-17]++
		if _, fault := Open(cms(body), k); fault == nil || *fault != *undecryptable() {
			t.Fatalf("got %v", fault)
		}
	}
}

func TestRollOver(t *testing.T) {
	p := parties()
	both := Keyring{Own: p[:], Theirs: []*x509.Certificate{p[0].Certificate, p[1].Certificate}, MustBeSigned: true}
	for _, party := range p {
		expect(t, "either key", must(encrypt(must(sign(payload(), party, SHA512, "sha-512")), party.Certificate, AES256)), both, Processed)
	}
}

// openssl runs `openssl cms` in a folder with the parties' keys and certificates as 0.pem and 1.pem.
func openssl(t *testing.T, arguments string, input []byte) []byte {
	t.Helper()
	if _, err := exec.LookPath("openssl"); err != nil {
		t.Skip("openssl is not installed")
	}
	cmd := exec.CommandContext(t.Context(), "openssl", strings.Fields("cms -binary "+arguments)...)
	cmd.Dir, cmd.Stdin, cmd.Stderr = t.TempDir(), bytes.NewReader(input), t.Output()
	for i, name := range []string{"0.pem", "1.pem"} {
		text := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: parties()[i].Certificate.Raw})
		text = append(text, pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(parties()[i].Key)})...)
		must(0, os.WriteFile(filepath.Join(cmd.Dir, name), text, 0o600))
	}
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("openssl cms %s: %v", arguments, err)
	}
	return out
}

func TestOpenSSLOpensOurs(t *testing.T) {
	p := parties()
	for digest, cipher := range map[Digest]Cipher{SHA256: AES256, SHA512: AES128} {
		a := Agreement{Own: p[:1], Theirs: []*x509.Certificate{p[1].Certificate}, Send: Protection{true, true}, Digest: digest, Cipher: cipher}
		parcel := must(a.Pack(gateway.Order{Now: time.Now(), Document: gateway.Document{ContentType: "application/edifact", Name: "a.edi", Body: []byte(document)}}))
		if printed := openssl(t, "-cmsout -print -inform DER", parcel.Body); !bytes.Contains(printed, []byte(cipher)) {
			t.Errorf("the cipher is not %s:\n%s", cipher, printed)
		}
		inner := openssl(t, "-decrypt -inform DER -inkey 1.pem", parcel.Body)
		content := openssl(t, "-verify -crlfeol -nointern -certfile 0.pem -noverify", inner) // it splits the MIME itself
		if !bytes.Equal(content, payload().Raw) || !bytes.Contains(parcel.Memo, []byte(digest.mic(content))) {
			t.Errorf("OpenSSL finds %q, and the MIC is %s", content, parcel.Memo)
		}
	}
	mdn := report(request{id: "<1>"}, "eA==, sha1", nil)
	if content := openssl(t, "-verify -crlfeol -nointern -certfile 0.pem -noverify", signed(mdn).Raw); !bytes.Equal(content, mdn.Raw) {
		t.Errorf("OpenSSL finds %q", content)
	}
}

func TestWeOpenOpenSSLs(t *testing.T) {
	legacy := receiver()
	legacy.Legacy = true
	for _, c := range []struct {
		sign, encrypt string
		want          Disposition
	}{
		{"-md sha256", "-aes256", Processed},
		{"-md sha384 -noattr -nocerts", "-aes128 -stream", Processed},
		{"-md sha512", "-aes256 -stream -keyopt rsa_padding_mode:oaep", Processed},
		{"-md sha256", "-aes256 -keyopt rsa_padding_mode:oaep -keyopt rsa_oaep_md:sha256", Processed},
		{"-md sha1", "-aes256", InsufficientSecurity},
		{"-md sha256", "-des3", InsufficientSecurity},
	} {
		inner := openssl(t, "-sign -crlfeol -signer 0.pem "+c.sign, payload().Raw)
		message := cms(openssl(t, "-encrypt -outform DER -recip 1.pem "+c.encrypt, inner))
		expect(t, c.sign+" "+c.encrypt, message, receiver(), c.want)
		expect(t, c.sign+" "+c.encrypt+" with legacy", message, legacy, Processed)
	}
	expect(t, "MD5", must(entity.Parse(openssl(t, "-sign -crlfeol -md md5 -signer 0.pem", payload().Raw))), legacy, InsufficientSecurity)
}

func TestSpellings(t *testing.T) {
	if got := summary([]byte("Schl\xfcssel\r\n ung\xfcltig")); got != "Schlüssel ungültig" {
		t.Errorf("a partner's Latin-1 reads %q", got)
	}
	for name, want := range map[string]Digest{"SHA1": SHA1, "sha-1": SHA1, "rsa-sha1": SHA1, "sha256": SHA256, "SHA2-256": SHA256, "sha_512": SHA512, "md5": ""} {
		if got := digestNamed(name); got != want {
			t.Errorf("%q is %q", name, got)
		}
	}
	for name, quoted := range map[string]string{"a": "a", `a "b" \`: `"a \"b\" \\"`} {
		if quoteName(name) != quoted || unquoteName(quoted) != name {
			t.Errorf("%s is quoted as %s", name, quoteName(name))
		}
	}
	for disposition, want := range map[string]bool{
		"Automatic-action/mdn-sent-automatically;Processed": true, "a/b; processed / warning : duplicate-document": true,
		"a/b; processed/error": false, "a/b; failed": false, "a/b; failed/failure: sender-equals-receiver": false, "a/b; processed/errors": false,
	} {
		if got := (MDN{Fields: entity.Header{{Name: "disposition", Value: disposition}}}).Accepted(); got != want {
			t.Errorf("%q is accepted: %t", disposition, got)
		}
	}
}

// FuzzOpen requires that no content but the signed one is ever taken for signed. It patches messages, since each process has
// keys of its own.
func FuzzOpen(f *testing.F) {
	messages := [][]byte{signed(payload()).Raw, compressed(signed(payload()).Raw).Raw, cms(encrypted(signed(payload())).Body).Raw}
	for i := range messages {
		f.Add(uint8(i), uint16(300), []byte("x"))
	}
	f.Fuzz(func(t *testing.T, which uint8, at uint16, patch []byte) {
		raw := bytes.Clone(messages[int(which)%len(messages)])
		copy(raw[int(at)%len(raw):], patch)
		e, _ := entity.Parse(raw)
		m, fault := Open(e, receiver())
		if _, _ = ReadMDN(m.Entity); fault == nil && m.Has(Signed) && !bytes.Equal(m.Entity.Raw, payload().Raw) {
			t.Fatalf("%q passes for signed", m.Entity.Raw)
		}
	})
}
