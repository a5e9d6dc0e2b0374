package signature

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha3"
	"encoding/base64"
	"errors"
	"io/fs"
	"math/big"
	"os"
	"strings"
	"sync"
	"testing"

	"github.com/lestrrat-go/jwx/v2/jwa"
	"github.com/lestrrat-go/jwx/v2/jws"

	"leitpult/engine/ucri"
)

var testKeys = sync.OnceValue(func() [2]*rsa.PrivateKey {
	return [2]*rsa.PrivateKey{must(rsa.GenerateKey(rand.Reader, 2048)), must(rsa.GenerateKey(rand.Reader, 2048))}
})

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func signed(form Form) *ucri.Envelope {
	e := must(ucri.ParseEnvelope([]byte(`{"source":"1.2.1","destinations":["1.2.2"],"payload":{"later":1.50,
		"appId":"a","appVersion":"1.0","schemaId":"s","contentType":"application/json","data":"\"<Ü>\""}}`)))
	e.Signature = must(Sign(e, testKeys()[0], form))
	return e
}

func TestEachFormVerifiesAsItself(t *testing.T) {
	const canonical = `{"destinations":["1.2.2"],"payload":{"appId":"a","appVersion":"1.0",` +
		`"contentType":"application/json","data":"\"<Ü>\"","later":1.5,"schemaId":"s"},"source":"1.2.1"}`
	key := &testKeys()[0].PublicKey
	for _, form := range Forms() {
		e := signed(form)
		e.Description = "not signed"
		r := Explain(e, key)
		if r.Err != nil || r.Form != form || r.Canonical != canonical || r.SignedHash != r.Hashes[form] ||
			r.Header != `{"typ":"UCRI_PLAIN","alg":"RS256"}` {
			t.Errorf("%s: %+v", form, r)
		}
		payload, err := jws.Verify([]byte(e.Signature), jws.WithKey(jwa.RS256, key))
		if sum := sha3.Sum256([]byte(canonical)); err != nil || (form == JCSRaw) != (string(payload) == string(sum[:])) {
			t.Errorf("%s as a stock JWS: %x, %v", form, payload, err)
		}
	}
	if _, err := Sign(signed(JCS), testKeys()[0], "JCS"); err == nil {
		t.Error("signed in an unknown form")
	}
}

func TestPublishedExampleIsQuoted(t *testing.T) {
	const example = "../../../shared/ucri2/official/signed-example"
	text, err := os.ReadFile(example + ".json")
	if errors.Is(err, fs.ErrNotExist) {
		t.Skip("the published example is not beside this repository")
	}
	key := must(ParsePublicKey(must(os.ReadFile(example + ".jwk"))))
	if form, err := Verify(must(ucri.ParseEnvelope(text)), key); err != nil || form != JCSQuoted {
		t.Errorf("got %q, %v", form, err)
	}
}

func TestQuotingIsThatOfJSONStringify(t *testing.T) {
	text := "\u2028\u2029<>&/\x7f\b\f\n\r\t\x00\x1f\"\\ä🚑"
	want := sha3.Sum256([]byte("\"\u2028\u2029<>&/\x7f" + `\b\f\n\r\t\u0000\u001f\"\\ä🚑"`))
	if got := must(JCSQuoted.hash([]byte(text))); string(got) != string(want[:]) {
		t.Errorf("got %x, want %x", got, want)
	}
}

func TestFailuresNameTheirCause(t *testing.T) {
	key := &testKeys()[0].PublicKey
	check := func(name string, e *ucri.Envelope, key *rsa.PublicKey, want error) {
		t.Helper()
		if form, err := Verify(e, key); !errors.Is(err, want) || form != "" {
			t.Errorf("%s: got %q, %v; want %v", name, form, err, want)
		}
	}
	ofBits := func(bits int) *rsa.PublicKey {
		return &rsa.PublicKey{N: new(big.Int).SetBit(big.NewInt(1), bits-1, 1), E: 65537}
	}
	check("no key", signed(JCS), nil, ErrNoKey)
	check("other key", signed(JCS), &testKeys()[1].PublicKey, ErrOtherKey)
	check("short key", signed(JCS), ofBits(2047), ErrWeakKey)
	check("huge key", signed(JCS), ofBits(16385), ErrWeakKey)

	for name, change := range map[string]func(*ucri.Envelope){
		"source":         func(e *ucri.Envelope) { e.Source += "1" },
		"destination":    func(e *ucri.Envelope) { e.Destination += "1" },
		"data":           func(e *ucri.Envelope) { e.Payload.Data += " " },
		"unknown member": func(e *ucri.Envelope) { e.Payload.Extra = nil },
	} {
		for _, form := range Forms() {
			e := signed(form)
			change(e)
			check(name, e, key, ErrChanged)
		}
	}

	e := signed(JCS)
	good := e.Signature
	_, rest, _ := strings.Cut(good, ".")
	under := func(header string) string { return base64.RawURLEncoding.EncodeToString([]byte(header)) + "." + rest }
	for signature, want := range map[string]error{
		"":                                      ErrMissing,
		"a.b":                                   ErrMalformed,
		good + "==":                             ErrMalformed,
		good + "\n":                             ErrMalformed,
		good[:strings.LastIndex(good, ".")+1]:   ErrMalformed,
		under(`{"alg":"none"}`):                 ErrAlgorithm,
		under(`{"alg":"HS256"}`):                ErrAlgorithm,
		under(`{"ALG":"RS256"}`):                ErrMalformed,
		under(`{"alg":"none","alg":"RS256"}`):   ErrMalformed,
		under(`{"alg":"RS256","crit":["b64"]}`): ErrMalformed,
		under(`{"alg":"RS256"}`):                ErrOtherKey,
		must(signCompact([]byte("no hash"), testKeys()[0])): ErrMalformed,
	} {
		e.Signature = signature
		check(signature, e, key, want)
	}
}

func FuzzVerify(f *testing.F) {
	for _, form := range Forms() {
		e := signed(form)
		f.Add(e.Signature, e.Payload.Data)
	}
	key := testKeys()[0]
	f.Fuzz(func(t *testing.T, signature, data string) {
		e := &ucri.Envelope{Source: "1.2.1", Destination: "1.2.2", Signature: signature}
		e.Payload.Data = data
		if form, err := Verify(e, &key.PublicKey); err == nil {
			t.Fatalf("a signature of other content verified as %s", form)
		}
	})
}
