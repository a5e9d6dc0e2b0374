//go:build unix

package app_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func TestUsageErrors(t *testing.T) {
	c := emptyHome(t)
	c.run().fails(2, "headless build")
	c.run("inbx").fails(2, "inbox")
	c.run("inbox", "--home", "").fails(2, "--home is empty")
	c.run("validate", "--type", incidentType).fails(2, "name one FILE")
	c.run(sendTo(deskB, "--timeout", "5s")...).fails(2, "--timeout")
	c.run(sendTo(deskB, "--ack", "none", "--wait")...).fails(2, "--ack ALL")
	c.run("--version").is(0, regexp.MustCompile(`Version = "(.+)"`).FindStringSubmatch(c.read("../FyneApp.toml"))[1])
}

func TestValidate(t *testing.T) {
	c := emptyHome(t)
	validate := func(data string) result { return c.pipe(data, "validate", "--type", incidentType, "-") }
	notepad, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(incident, "\n", "\r\n"))
	c.ok(err)
	validate(incident).is(0, "valid")
	validate(notepad).is(0, "valid")
	validate(`{"issue": 7}`).is(1, "issue", "sharedIncidentId")
	validate("{\n,").is(1, "line 2")
	validate(strings.Repeat(" ", 8<<20+1)).fails(2, "too large")
	c.run("validate", "--type", incidentType, filepath.Join(c.dir, "absent.json")).fails(2, "absent.json")

	c.pipe("{}", "validate", "--type", "drill/1.0/call", "-").fails(2, "unknown app", incidentType)
	c.write("apps/drill/1.0/call.schema.json", `{"type": "object", "required": ["unit"]}`)
	c.pipe("{}", "validate", "--type", "drill/1.0/call", "-").is(1, "unit")
}

func TestSignThenVerify(t *testing.T) {
	c := emptyHome(t)
	envelope := fmt.Sprintf(`{"source": %q, "destinations": [%q], "payload": {"appId": "incident_transfer", "appVersion": "1.0",
		"schemaId": "incident", "contentType": "application/json", "data": %q, "later": "<\u2028\u009b>"}}`, deskA, deskB, incident)
	for _, form := range []string{"jcs", "jcs-quoted", "jcs-raw"} {
		signed := c.pipe(envelope, "sign", "--key", keyFile, "--form", form, "-").is(0).stdout
		c.pipe(c.read(keyFile), "verify", "--key", "-", c.write("signed.json", signed)).is(0, "verified ("+form+")")
		c.pipe(strings.Replace(signed, "Ölspur", "Olspur", 1), "verify", "--key", keyFile, "-").is(1, "not verified", "changed")
	}
	c.pipe(envelope, "verify", "--key", keyFile, "-").is(1, "not signed")
	c.pipe(incident, "verify", "--key", keyFile, "-").fails(2, "not a UCRI2 envelope")
	c.pipe(envelope, "sign", "--key", c.write("no.pem", "nothing"), "-").fails(2, "no.pem")
}

func TestReferenceFiles(t *testing.T) {
	const shared = "../../shared/"
	if _, err := os.Stat(shared + "samples"); err != nil {
		t.Skip("the reference material in ../shared is absent")
	}
	c := twoDesks(t)
	example := shared + "ucri2/official/signed-example"
	c.run("verify", "--key", example+".jwk", example+".json").is(0, "verified (jcs-quoted)")
	for _, name := range []string{"incident.json", "incident-notepad-utf16.json"} {
		c.run("send", "--desk", deskA, "--to", deskB, "--type", incidentType, shared+"samples/"+name).is(0)
	}
	if sent := c.list("outbox", "--desk", deskA); len(sent) != 2 || sent[0].Data != sent[1].Data {
		t.Errorf("the two samples were sent as %+v", sent)
	}
}
