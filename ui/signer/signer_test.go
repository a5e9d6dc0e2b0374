package signer_test

import (
	"encoding/base64"
	"strings"
	"testing"

	"leitpult/engine/enginetest"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/uitest"
)

func TestVerdictFollowsTheText(t *testing.T) {
	w := uitest.Console(t, uitest.Network())
	north, south := w.Node.Desks()[0], w.Node.Desks()[1]
	w.Send(south, w.Incident(north.OID()))
	w.Tap("Inbox")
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
	w.See("Unknown sender")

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

func TestTheKeyIsNamedWithItsOrigin(t *testing.T) {
	w := uitest.Console(t, uitest.Network())
	north := w.Node.Desks()[0]
	first := signature.Fingerprint(north.PublicKey())
	w.Send(north, w.Incident(north.OID()))
	enginetest.AwaitInbox(t, north, 1)
	enginetest.Must(t, w.Node.RotateKey(north.OID(), ""))
	enginetest.Must(t, north.FetchRegistry(t.Context()))
	spare, err := w.Node.AddKey(north.OID(), enginetest.Key("9.1"))
	enginetest.Must(t, err)
	w.Tap("Inbox")
	w.Tap("Incident · B2")
	w.Tap("Check signature")
	w.See("Signature valid", "had on arrival", first, "1. Signed fields", "2. The same as canonical", "3. SHA3-256", "RS256")
	w.Choose("The sender's known keys")
	w.See("Signature valid", "former key", first)

	w.Choose("Spare")
	w.Tap("Sign")
	w.See("the key is not accepted", "own keys: Spare", spare)
	w.Choose("In use")
	w.Tap("Sign")
	w.See("Signature valid", "Pinned for this sender", signature.Fingerprint(north.PublicKey()))

	editor := uitest.Find[*kit.Editor](w, nil)
	signed, err := ucri.ParseEnvelope([]byte(editor.Value()))
	enginetest.Must(t, err)
	header, _, _ := strings.Cut(signed.Signature, ".")
	editor.SetText(strings.Replace(editor.Text, header, base64.RawURLEncoding.EncodeToString([]byte(`{"alg":"HS256"}`)), 1))
	w.See("Algorithm not allowed")
}
