package ebms_test

import (
	"bytes"
	"crypto/x509"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	. "leitpult/engine/enginetest"
	"leitpult/engine/gateway/ebms"
	"leitpult/engine/gateway/ebms/xmlsig"
	"leitpult/engine/gateway/ebms/xmltree"
	"leitpult/engine/gateway/entity"
)

func sample(t testing.TB, name string) []byte {
	t.Helper()
	raw, err := os.ReadFile(shared(t, name))
	Must(t, err)
	return raw
}

func inspect(t *testing.T, file []byte, partner ...*x509.Certificate) (text string, untrusted bool) {
	t.Helper()
	i, err := ebms.Inspect(file, partner, time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC))
	Must(t, err)
	for _, f := range i.Findings {
		text += f.Label + ": " + f.Text + "\n"
	}
	return text, i.Untrusted
}

func TestEachSampleGivesItsStatedResult(t *testing.T) {
	const intact = "signature: intact, RSA with SHA-256"
	for name, want := range map[string]string{
		"captured/nav-response.mime":         "2306 bytes",
		"captured/nav-response.envelope.xml": intact,
		"captured/nav-request.envelope.xml":  "signature: intact, RSA with SHA-1",
		"captured/nav-claim.envelope.xml":    "asks for: a signed acknowledgment",
		"captured/nav-error.xml":             "reports: ValueNotRecognized",
		"captured/nav-ack-redacted.xml":      "acknowledges: 20250124-114229-35564@qa.ebxml.nav.no",
		"captured/hermes-expired.http":       "problem: TimeToLiveExpired",
		"captured/hermes-valid.http":         "lives until: 2099-07-21T07:26:52Z",
		"made/signed-message.xml":            "delivery: exactly once",
		"made/signed-ack.xml":                intact,
		"made/ack.xml":                       "acknowledges: m1@alice.invalid, received by toPartyMSH at 2026-01-01T12:00:01Z",
		"made/error.xml":                     "reports: MimeProblem at cid:p1@alice.invalid: No part has this Content-ID.",
		"made/ordered.xml":                   "order: number 0",
		"made/ping.xml":                      "action: Ping",
		"made/pong.xml":                      "action: Pong",
		"made/status-request.xml":            "asks for: the status of m1@alice.invalid",
		"made/status-response.xml":           "status: m1@alice.invalid is Received 2026-01-01T12:00:01Z",
	} {
		file, redacted := sample(t, name), strings.Contains(name, "redacted")
		text, untrusted := inspect(t, file)
		if !strings.Contains(text, want) || untrusted != redacted || strings.Contains(text, "problem:") != strings.Contains(name, "expired") {
			t.Errorf("%s, want %s:\n%s", name, want, text)
		}
		if saved, err := entity.ReadSaved(file); filepath.Ext(name) != ".xml" {
			Must(t, err)
			parts, err := saved.Parts()
			Must(t, err)
			file, err = parts[0].Content()
			Must(t, err)
		}
		if err := validate(t, file); (err != nil) != redacted {
			t.Errorf("%s against the schema: %v", name, err)
		}
	}
}

func TestTheSamplesPayloadsAreCovered(t *testing.T) {
	for envelope, payload := range map[string]string{
		"captured/nav-response.envelope.xml": "captured/nav-response.payload.xml",
		"captured/nav-claim.envelope.xml":    "captured/nav-claim.payload.p7m",
		"made/signed-message.xml":            "made/payload.json",
	} {
		m, err := ebms.Open(entity.Entity{Body: sample(t, envelope)})
		Must(t, err)
		for cut := range 2 {
			whole := entity.Multipart("multipart/related", entity.New(nil, sample(t, envelope)),
				entity.New(entity.Header{{Name: "Content-ID", Value: "<" + m.Payloads[0].ID + ">"}}, sample(t, payload)[cut:]))
			if text, untrusted := inspect(t, whole.Raw, m.ClaimedSigner()); untrusted != (cut == 1) || strings.Contains(text, "not checked") {
				t.Errorf("%s with %d bytes cut off:\n%s", payload, cut, text)
			}
		}
	}
}

func TestTheSamplesCanonicalForms(t *testing.T) {
	for _, name := range []string{"made/signed-message", "made/signed-ack"} {
		root, err := xmltree.Parse(sample(t, name+".xml"))
		Must(t, err)
		got := xmltree.Canonicalisation{Omit: func(e *xmltree.Element) bool { return e == xmlsig.Find(root) || xmlsig.ForHop(e) }}.Of(root)
		if !bytes.Equal(got, sample(t, name+".c14n")) {
			t.Errorf("%s: %s", name, got)
		}
	}
}

func TestInspectReadsFilesAsPeopleSaveThem(t *testing.T) {
	wire, certificate := signed(t, awkward())
	envelope := envelopeOf(wire)
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(envelope)
	Must(t, err)
	for _, forms := range [][][]byte{
		{envelope, append([]byte("\ufeff\r\n"), envelope...), wide, bytes.ReplaceAll(envelope, []byte("\n"), []byte("\r\n"))},
		{wire.Bytes(), wire.Body, append([]byte("POST /ebms HTTP/1.1\r\n"), wire.Bytes()...)},
	} {
		want, _ := inspect(t, forms[0], certificate)
		for i, file := range forms {
			if text, untrusted := inspect(t, file, certificate); untrusted || text != want {
				t.Errorf("form %d gives\n%s", i, text)
			}
		}
	}
}

func TestAMessageReadsBackAsItWasWritten(t *testing.T) {
	wire, _ := signed(t, awkward())
	if m, err := ebms.Open(entityOf(wire)); err != nil || m.Flaw != nil || !reflect.DeepEqual(m.Message, awkward()) {
		t.Errorf("got %+v, %v", m, err)
	}
}

// FuzzReader requires that no input breaks the reader, and that one without a flaw can be written and read again.
func FuzzReader(f *testing.F) {
	signal := awkward()
	signal.Payloads, signal.Status = nil, &ebms.Status{Of: "m0", State: ebms.Stored}
	signal.Errors = []ebms.Error{{Code: ebms.Unknown, Warning: true}}
	signal.Acknowledgments = []ebms.Acknowledgment{{Actor: ebms.NextMSH, RefTo: "m0", Received: signal.Timestamp}}
	for _, m := range []ebms.Message{awkward(), signal} {
		wire, _ := signed(f, m)
		f.Add(wire.Bytes())
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		_, _ = ebms.Inspect(file, nil, time.Time{})
		saved, _ := entity.ReadSaved(file)
		m, err := ebms.Open(saved)
		if err != nil || m.Flaw != nil {
			return
		}
		wire, err := m.Write(nil)
		Must(t, err)
		again, err := ebms.Open(entity.Entity{Body: envelopeOf(wire)})
		if err != nil || again.ID != m.ID || again.Action != m.Action || again.Failed() != m.Failed() || again.From.Role != m.From.Role {
			t.Errorf("%+v came back as %+v, %v", m, again, err)
		}
	})
}
