package desk_test

import (
	"strings"
	"testing"

	"github.com/google/uuid"

	"leitpult/engine"
	"leitpult/engine/client"
	"leitpult/engine/desk"
	. "leitpult/engine/enginetest"
	"leitpult/engine/settings"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
)

// BenchmarkArchive measures what the window asks of a desk that has a long history. Run it with a count, such as
// -benchtime 200x, so that as many messages are received as were sent.
func BenchmarkArchive(b *testing.B) {
	o := Options(b, TwoDesks())
	o.Settings.ClientAPI = &settings.Listener{Listen: "127.0.0.1:0", TLS: settings.TLSOff}
	AddOutsider(b, &o, outsider)
	FillArchive(b, o, *ArchiveSize)
	b.Run("open the node", func(b *testing.B) {
		for b.Loop() {
			node, err := engine.Open(o)
			Must(b, err)
			Must(b, node.Close())
		}
	})
	node, _ := Run(b, o)
	d, ctx := node.Desks()[0], b.Context()
	measure := func(name string, want int, find func() (int, error)) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if found, err := find(); err != nil || min(found, 1) != want {
					b.Fatalf("found %d (%v)", found, err)
				}
			}
		})
	}
	cases := func(q desk.CaseQuery) func() (int, error) {
		return func() (int, error) { list, err := d.Cases(ctx, q); return len(list), err }
	}
	inbox := func(q desk.Query) func() (int, error) {
		q.Direction = desk.Inbound
		return func() (int, error) { list, err := d.List(ctx, q); return len(list), err }
	}
	measure("count", 1, func() (int, error) { return d.CasesToSeeTo(ctx) })
	measure("list cases", 1, cases(desk.CaseQuery{}))
	measure("list open cases", 1, cases(desk.CaseQuery{Filter: desk.OpenCases}))
	measure("list inbox", 1, inbox(desk.Query{}))
	for _, search := range [][2]string{
		{"common", "strasse"}, {"two letters", "be"}, {"two words", "brand linden"}, {"one case", "E-49717"}, {"absent", "zeppelin"},
	} {
		name, typed := search[0], search[1]
		want := 1
		if name == "absent" {
			want = 0
		}
		measure("search cases "+name, want, cases(desk.CaseQuery{Search: typed}))
		measure("search inbox "+name, want, inbox(desk.Query{Search: typed}))
	}
	measure("search open cases common", 1, cases(desk.CaseQuery{Search: "strasse", Filter: desk.OpenCases}))

	api, receive := Login(b, node.ClientURL(), outsider, client.Trust{}, nil), ucri.ReceiveRequest{Destinations: []ucri.OID{outsider}, MaxMessages: 1}
	e := Signed(b, outsider, outsider, "x", signature.JCS)
	measure("send", 1, func() (int, error) {
		e.MessageID = ucri.MessageID(uuid.NewString()) // random, as other systems' are, and so all over the index
		return 1, api.Send(ctx, e)
	})
	measure("receive and commit", 1, func() (int, error) {
		items, err := api.Receive(ctx, receive)
		if len(items) == 0 {
			return 0, err
		}
		return 1, api.Commit(ctx, ucri.Commit{Destination: outsider, SequenceID: items[0].SequenceID})
	})

	large := Send(b, d, Incident(south, strings.Repeat("Rauch im Keller. ", 1<<20/17)))
	measure("read 1 MiB", 1, func() (int, error) { m, err := d.Message(ctx, large.ID); return len(m.Data), err })
}
