package as2

import (
	"bytes"
	"crypto/x509"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"leitpult/engine/gateway"
	"leitpult/engine/gateway/entity"
	"leitpult/engine/pki"
	"leitpult/engine/signature"
)

// samples is a folder of other products' messages.
type samples struct {
	*testing.T
	dir string
}

func samplesIn(t *testing.T, name string) samples {
	dir := filepath.Join("../../../../shared/gateways/data/as2", name)
	if _, err := os.Stat(dir); err != nil {
		t.Skip("other products' messages are not at ../shared")
	}
	return samples{t, dir}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func (s samples) read(name string) []byte { return must(os.ReadFile(filepath.Join(s.dir, name))) }

func (s samples) saved(name string) entity.Entity { return must(entity.ReadSaved(s.read(name))) }

func (s samples) certificates(name string) []*x509.Certificate {
	return must(pki.LoadCertificates(filepath.Join(s.dir, name)))
}

type expectation struct {
	DecryptWith, VerifyWith, Payload, PayloadContentType string

	From            string `json:"as2-from"`
	To              string `json:"as2-to"`
	ID              string `json:"message-id"`
	SignatureValid  bool
	LayersOutsideIn []string
	Disposition     Disposition
	MIC, Fields     map[string]string
}

func TestOtherProductsMessages(t *testing.T) {
	for _, folder := range []string{"captured", "pyas2lib-made"} {
		s := samplesIn(t, folder)
		var all map[string]expectation
		if err := json.Unmarshal(s.read("expected.json"), &all); err != nil || len(all) == 0 {
			t.Fatal("no expectations:", err)
		}
		for name, want := range all {
			t.Run(name, func(t *testing.T) { samples{t, s.dir}.check(name, want) })
		}
	}
}

func (s samples) check(name string, want expectation) {
	k := Keyring{Legacy: true}
	if want.DecryptWith != "" {
		k.Own = []gateway.Credentials{{Key: must(signature.ParsePrivateKey(s.read(want.DecryptWith)))}}
	}
	if want.VerifyWith != "" {
		k.Theirs = s.certificates(want.VerifyWith)
	}
	saved := s.saved(name)
	m, fault := Open(saved, k)
	var layers []string
	for _, l := range m.Layers {
		layers = append(layers, strings.NewReplacer(" ", ":", "sha-", "sha").Replace(l.String()))
	}
	if r := requestOf(saved.Header); r.from != want.From || r.to != want.To || r.id != want.ID || !slices.Equal(layers, want.LayersOutsideIn) || (m.Signer != nil) != want.SignatureValid {
		s.Errorf("got %+v, layers %q, fault %v; want %+v", r, layers, fault, want)
	}
	switch {
	case fault != nil && fault.Disposition == want.Disposition:
	case fault != nil || want.Fields == nil && want.Disposition != Processed:
		s.Errorf("got %v, want %s", fault, want.Disposition)
	case want.Fields != nil:
		mdn := must(ReadMDN(m.Entity))
		for field, value := range want.Fields {
			if got := mdn.Fields.Get(field); got != value {
				s.Errorf("%s is %q, want %q", field, got, value)
			}
		}
		if mdn.Accepted() == strings.Contains(want.Fields["disposition"], "error") {
			s.Errorf("%s is misread", mdn.Disposition())
		}
	default:
		for digest, mic := range want.MIC {
			if got := m.MIC(digestNamed(digest)); got != mic {
				s.Errorf("the %s MIC is %s, want %s", digest, got, mic)
			}
		}
		if d := must(m.Documents())[0]; !bytes.Equal(d.Body, s.read(want.Payload)) || !strings.EqualFold(d.ContentType, want.PayloadContentType) {
			s.Errorf("the payload is %s: %q", d.ContentType, d.Body)
		}
	}
}

func TestJudgingAnotherProductsMDNs(t *testing.T) {
	s := samplesIn(t, "pyas2lib-made")
	const signed, unsigned = "14-compressed-signed-encrypted-signedmdn", "03-plain-signedmdn"
	const mic = "sha-256: myWm3VeJMU50lHaxlRU0cycIiTrZKc9xzEO7bvG0OWc=\n"
	for _, c := range []struct {
		sent, memo, mdn, signer string
		stage                   gateway.Stage
		proof                   gateway.Proof
		detail                  string
	}{
		{signed, mic, signed, "bob", gateway.Delivered, gateway.SignedReceipt, ""},
		{signed, strings.Replace(mic, "my", "My", 1), signed, "bob", gateway.Awaiting, gateway.InvalidReceipt, "MIC"},
		{signed, mic, signed, "alice", gateway.Awaiting, gateway.InvalidReceipt, "not by the partner's certificate"},
		{signed, mic, unsigned, "bob", gateway.Awaiting, gateway.InvalidReceipt, "another message"},
		{unsigned, mic, unsigned, "bob", gateway.Awaiting, gateway.InvalidReceipt, "no MIC"},
		{unsigned, mic + "sha1: x", unsigned, "bob", gateway.Delivered, gateway.UnsignedReceipt, "no MIC"},
	} {
		theirs := s.certificates(c.signer + ".cert.pem")
		a := Agreement{Theirs: theirs, Now: func() time.Time { return theirs[0].NotAfter }}
		sent := gateway.Parcel{ID: c.sent + "@alice.invalid", Wire: wireOf(nil, s.saved(c.sent+".as2")), Memo: []byte(c.memo)}
		if r := a.Judge(sent, 200, wireOf(nil, s.saved(c.mdn+".mdn"))); r.Stage != c.stage || r.Proof != c.proof || !strings.Contains(r.Detail, c.detail) {
			t.Errorf("%v gives %s, %s, %q", c, r.Stage, r.Proof, r.Detail)
		}
	}
}
