package enginetest

import (
	"context"
	"encoding/json"
	"path/filepath"
	"testing"

	"leitpult/engine"
	"leitpult/engine/client"
	"leitpult/engine/clock"
	"leitpult/engine/settings"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
	"leitpult/store/atomicfile"
)

// Secret is every test account's.
const Secret = "an-invented-secret"

// WriteFile puts a file into a node's home and returns its name.
func WriteFile(t testing.TB, o *engine.Options, name string, content []byte) string {
	t.Helper()
	path := filepath.Join(o.Home, name)
	Must(t, atomicfile.Write(path, content))
	return name
}

// AddOutsider gives a node a participant that signs with the pool's key, and an account that is named by its OID.
func AddOutsider(t testing.TB, o *engine.Options, oid ucri.OID) {
	t.Helper()
	jwk, err := json.Marshal(signature.PublicJWK(&Key(oid).PublicKey))
	Must(t, err)
	s := &o.Settings
	s.Participants = append(s.Participants, settings.Participant{OID: oid, PublicKeyFile: WriteFile(t, o, string(oid)+".jwk", jwk)})
	s.Accounts = append(s.Accounts, settings.Account{Name: string(oid), SecretFile: WriteFile(t, o, "secret", []byte(Secret)), OIDs: []ucri.OID{oid}})
}

// AddPeer makes the UCRM at url a node's peer. Each side logs in at the other under its own OID.
func AddPeer(t testing.TB, o *engine.Options, oid ucri.OID, url, caFile string) {
	t.Helper()
	s, secret := &o.Settings, WriteFile(t, o, "secret", []byte(Secret))
	s.Peers = append(s.Peers, settings.Peer{OID: oid, Remote: settings.Remote{URL: url, User: string(s.Node.OID), SecretFile: secret, CAFile: caFile}})
	s.Accounts = append(s.Accounts, settings.Account{Name: string(oid), SecretFile: secret, Peer: oid})
}

// Login returns a client of the API at url for the account that is named by oid. dial may be nil.
func Login(t testing.TB, url string, oid ucri.OID, trust client.Trust, dial client.Dial) *client.Client {
	t.Helper()
	c := client.New(client.Config{URL: url, User: string(oid), Secret: Secret, Transport: client.NewTransport(trust, dial), Clock: clock.System{}})
	t.Cleanup(c.Close)
	return c
}

// Signed returns a completed envelope for an incident, signed with the pool's key of its source.
func Signed(t testing.TB, from, to ucri.OID, issue string, form signature.Form) *ucri.Envelope {
	t.Helper()
	o := Incident(to, issue)
	e := &ucri.Envelope{Source: from, Destination: to, Payload: ucri.Payload{Type: o.Type, ContentType: ucri.ContentJSON, Data: o.Data}}
	e.Complete(clock.System{}.Now())
	var err error
	e.Signature, err = signature.Sign(e, Key(from), form)
	Must(t, err)
	return e
}

// Drain receives and commits all that waits for a participant now.
func Drain(ctx context.Context, c *client.Client, oid ucri.OID) (all []*ucri.Envelope, err error) {
	for {
		items, err := c.Receive(ctx, ucri.ReceiveRequest{Destinations: []ucri.OID{oid}, MaxMessages: ucri.MostMessages})
		if err != nil || len(items) == 0 {
			return all, err
		}
		for _, item := range items {
			e, err := ucri.ParseEnvelope(item.JSON)
			if err != nil {
				return all, err
			}
			all = append(all, e)
		}
		if err := c.Commit(ctx, ucri.Commit{Destination: oid, SequenceID: items[len(items)-1].SequenceID}); err != nil {
			return all, err
		}
	}
}
