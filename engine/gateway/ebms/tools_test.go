package ebms_test

import (
	"bytes"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	. "leitpult/engine/enginetest"
	"leitpult/engine/gateway"
	"leitpult/engine/gateway/ebms"
	"leitpult/engine/gateway/ebms/xmlsig"
	"leitpult/engine/gateway/entity"
	"leitpult/engine/pki"
	"leitpult/engine/ucri"
)

func shared(t testing.TB, name string) string {
	t.Helper()
	path, err := filepath.Abs(filepath.Join("../../../../shared/gateways/data/ebms2", name))
	Must(t, err)
	if _, err := os.Stat(path); errors.Is(err, os.ErrNotExist) {
		t.Skip("the schemas and other products' messages are not at ../shared")
	}
	return path
}

// run gives a tool its files in a folder of their own.
func run(t *testing.T, files map[string][]byte, tool string, args ...string) (stdout []byte, _ error) {
	t.Helper()
	if _, err := exec.LookPath(tool); err != nil {
		t.Skip(tool + " is not installed")
	}
	var stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), tool, args...)
	cmd.Dir, cmd.Stderr = t.TempDir(), &stderr
	for name, content := range files {
		Must(t, os.WriteFile(filepath.Join(cmd.Dir, name), content, 0o600))
	}
	stdout, err := cmd.Output()
	if err != nil {
		err = fmt.Errorf("%s: %w\n%s", tool, err, &stderr)
	}
	return stdout, err
}

// validate uses a copy of the schema that lacks the wildcard in Acknowledgment, with which xmllint cannot compile it.
func validate(t *testing.T, envelopes ...[]byte) error {
	t.Helper()
	files, args := map[string][]byte{}, []string{"--nonet", "--noout", "--schema", shared(t, "xsd/msg-header-2_0.xsd")}
	for i, envelope := range envelopes {
		name := fmt.Sprint(i, ".xml")
		files[name], args = envelope, append(args, name)
	}
	_, err := run(t, files, "xmllint", args...)
	return err
}

func wantSchemaValid(t *testing.T, envelopes [][]byte) {
	t.Helper()
	if len(envelopes) == 0 {
		t.Fatal("no envelope was seen")
	}
	Must(t, validate(t, envelopes...))
}

func certificateFor(t testing.TB, name string, until time.Time) *x509.Certificate {
	key := Key(ucri.OID(name))
	template := &x509.Certificate{Subject: pkix.Name{CommonName: name}, NotBefore: until.AddDate(-1, 0, 0), NotAfter: until}
	der, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	Must(t, err)
	certificate, err := x509.ParseCertificate(der)
	Must(t, err)
	return certificate
}

const payloadID = "p1@example.org"

// awkward has what canonical forms get wrong.
func awkward() ebms.Message {
	return ebms.Message{
		From: ebms.Party{IDs: []ebms.Name{{Value: "Süd & <Nord>", Type: "a\"b\tc\nd"}}, Role: "x\ry"}, To: ebms.Party{IDs: []ebms.Name{{Value: "urn:example:to"}}},
		CPAID: cpaID, Conversation: "]]>", Service: ebms.Name{Value: service}, Action: "Notify", ID: "m1@example.org", Timestamp: time.Unix(1e9, 0).UTC(),
		SyncReply: true, EliminateDuplicates: true, AckRequests: []ebms.AckRequest{{Actor: ebms.ToPartyMSH, Signed: true}},
		Payloads: []ebms.Payload{{ID: payloadID, ContentType: "application/octet-stream", Name: "Plan Süd", Body: []byte("\x00\xff\r\n\n--")}},
	}
}

func entityOf(w gateway.Wire) entity.Entity {
	return entity.Entity{Header: entity.FromHTTP(w.Header), Body: w.Body}
}

func envelopeOf(w gateway.Wire) []byte {
	if parts, err := entityOf(w).Parts(); err == nil {
		return parts[0].Body
	}
	return w.Body
}

func signed(t testing.TB, m ebms.Message) (gateway.Wire, *x509.Certificate) {
	certificate := certificateFor(t, "1", time.Now().Add(time.Hour))
	wire, err := m.Write(&gateway.Credentials{Certificate: certificate, Key: Key("1")})
	Must(t, err)
	return wire, certificate
}

func TestXmlsecVerifiesOurSignatures(t *testing.T) {
	message := awkward()
	wire, _ := signed(t, message)
	received, err := ebms.Open(entityOf(wire))
	Must(t, err)
	all := []ebms.Message{message}
	for _, actor := range []ebms.Actor{ebms.ToPartyMSH, ebms.NextMSH} {
		ack := awkward()
		ack.Payloads, ack.AckRequests, ack.SyncReply = nil, nil, false
		ack.Acknowledgments = []ebms.Acknowledgment{{Actor: actor, RefTo: "first@example.org", Received: ack.Timestamp, Of: received}}
		all = append(all, ack)
	}
	for _, m := range all {
		wire, certificate := signed(t, m)
		verify := func(envelope, payload []byte) error {
			_, err := run(t, map[string][]byte{"m.xml": envelope, "p": payload, "c.pem": pki.EncodeCertificates(certificate)},
				"xmlsec1", "--verify", "--enabled-key-data", "x509", "--trusted-pem", "c.pem", "--url-map:cid:"+payloadID, "p", "m.xml")
			return err
		}
		envelope, payload := envelopeOf(wire), message.Payloads[0].Body
		Must(t, verify(envelope, payload))
		if m.Payloads == nil {
			envelope = bytes.Replace(envelope, []byte("first@"), []byte("other@"), 1)
		}
		if verify(envelope, payload[1:]) == nil {
			t.Errorf("a change went unnoticed in %s", envelope)
		}
	}
}

func TestWeVerifyXmlsecsSignatures(t *testing.T) {
	const inclusive, exclusive = "http://www.w3.org/TR/2001/REC-xml-c14n-20010315", "http://www.w3.org/2001/10/xml-exc-c14n#"
	m := awkward()
	wire, certificate := signed(t, m)
	template := regexp.MustCompile(`(?s)<ds:KeyInfo>.*</ds:KeyInfo>|(Value>)[^<]+(</ds)`).ReplaceAllString(string(envelopeOf(wire)), "$1$2")
	template = strings.NewReplacer("><eb:", ">\r\n <!-- note --> <eb:", "<SOAP:Header>", `<SOAP:Header xml:lang='nl' xmlns="urn:example:unused">`).Replace(template)
	for name, changes := range map[string][]string{
		"as ours":               nil,
		"exclusive":             {inclusive, exclusive},
		"with other prefixes":   {"SOAP:", "s:", ":SOAP=", ":s=", "eb:", "a:", ":eb=", ":a="},
		"with SHA-512":          {"sha256", "sha512"},
		"with SHA-384":          {"xmlenc#sha256", "xmldsig-more#sha384", "sha256", "sha384"},
		"with SHA-1":            {"2001/04/xmlenc#sha256", "2000/09/xmldsig#sha1", "2001/04/xmldsig-more#rsa-sha256", "2000/09/xmldsig#rsa-sha1"},
		"with another filter":   {"actor/next\"])", "actor/next\"] | ancestor-or-self::eb:Action)"},
		"without the payload's": {regexp.MustCompile(`<ds:Reference URI="cid.*?</ds:Reference>`).FindString(template), ""},
	} {
		theirs, err := run(t, map[string][]byte{
			"m.xml": []byte(strings.NewReplacer(changes...).Replace(template)), "p": m.Payloads[0].Body,
			"k.pem": pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(Key("1"))}),
		}, "xmlsec1", "--sign", "--privkey-pem", "k.pem", "--url-map:cid:"+payloadID, "p", "m.xml")
		Must(t, err)
		received, err := ebms.Open(entityOf(replace(t, wire, string(envelopeOf(wire)), string(theirs))))
		Must(t, err)
		covered, err := received.Verify(xmlsig.Verifier{Certificates: []*x509.Certificate{certificate}, AllowSHA1: name == "with SHA-1"})
		if refused := name == "with another filter" || name == "without the payload's"; (err != nil) != refused || !refused && !slices.Equal(covered.Payloads, []string{payloadID}) {
			t.Errorf("%s: %v, covering %v", name, err, covered.Payloads)
		}
	}
}
