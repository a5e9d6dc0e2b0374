package signer_test

import (
	"strings"
	"testing"

	"leitpult/engine/signature"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/uitest"
)

func TestVerdictFollowsTheText(t *testing.T) {
	w := uitest.Console(t, uitest.Network())
	north, south := w.Node.Desks()[0], w.Node.Desks()[1]
	w.Send(south, w.Incident(north.OID()))
	w.Tap("Incident · B2")
	w.Tap("Check signature")
	w.See("as this key signed them. Form: jcs.", signature.Fingerprint(south.PublicKey()))

	editor := uitest.Find[*kit.Editor](w, nil)
	edit := func(from, to string) { editor.SetText(strings.Replace(editor.Text, from, to, 1)) }
	edit("B2", "B3")
	w.See("Content changed")
	w.Tap("Sign") // with North's key, while the sender is South
	w.See("Signed with another key")
	edit(string(south.OID()), "9.9")
	w.See("No key for this sender")

	edit(`"9.9"`, `"`+string(north.OID())+`"`)
	w.Choose("jcs-quoted")
	w.Tap("Sign")
	w.See("Signature valid", "Form: jcs-quoted")
	signed, err := ucri.ParseEnvelope([]byte(editor.Value()))
	if err != nil {
		t.Fatal(err)
	}
	if form, err := signature.Verify(signed, north.PublicKey()); form != signature.JCSQuoted {
		t.Errorf("the editor's envelope verifies as %q: %v", form, err)
	}

	edit(signed.Signature, "abc")
	w.See("Signature malformed")
	editor.SetText("{}")
	w.See("not a UCRI2 envelope", "source is missing")
}
