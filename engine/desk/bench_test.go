package desk_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"leitpult/engine/client"
	"leitpult/engine/desk"
	. "leitpult/engine/enginetest"
	"leitpult/engine/settings"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
)

// task is something that is asked of a node, and whether it must find anything.
type task struct {
	name  string
	finds bool
	do    func() (found int, err error)
}

// BenchmarkArchive compares a desk with a long history to one with ten times as much. The two take turns, so that whatever
// else the machine does slows both alike. Run it with a count, such as -benchtime 200x, to receive as many as were sent.
func BenchmarkArchive(b *testing.B) {
	small, large := archiveTasks(b, *ArchiveSize), archiveTasks(b, 10**ArchiveSize)
	for i := range small {
		b.Run(small[i].name, func(b *testing.B) {
			var times [2][]time.Duration
			for b.Loop() {
				for size, t := range []task{small[i], large[i]} {
					started := time.Now()
					if found, err := t.do(); err != nil || found > 0 != t.finds {
						b.Fatalf("found %d (%v)", found, err)
					}
					times[size] = append(times[size], time.Since(started))
				}
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(medianMillis(times[0]), "ms")
			b.ReportMetric(medianMillis(times[1]), "tenfold-ms")
			b.ReportMetric(medianMillis(times[1])/medianMillis(times[0]), "times")
		})
	}
}

func medianMillis(times []time.Duration) float64 {
	slices.Sort(times)
	return times[len(times)/2].Seconds() * 1000
}

func archiveTasks(b *testing.B, messages int) []task {
	o := Options(b, TwoDesks())
	o.Settings.ClientAPI = &settings.Listener{Listen: "127.0.0.1:0", TLS: settings.TLSOff}
	AddOutsider(b, &o, outsider)
	FillArchive(b, o, messages)
	node, _ := Run(b, o)
	d, ctx := node.Desks()[0], b.Context()
	cases := func(q desk.CaseQuery) func() (int, error) {
		return func() (int, error) { list, err := d.Cases(ctx, q); return len(list), err }
	}
	inbox := func(search string) func() (int, error) {
		return func() (int, error) {
			list, err := d.List(ctx, desk.Query{Direction: desk.Inbound, Search: search})
			return len(list), err
		}
	}
	tasks := []task{
		{"count", true, func() (int, error) { return d.CasesToSeeTo(ctx) }},
		{"list cases", true, cases(desk.CaseQuery{})},
		{"list open cases", true, cases(desk.CaseQuery{Filter: desk.OpenCases})},
		{"list inbox", true, inbox("")},
		{"search open cases common", true, cases(desk.CaseQuery{Search: "strasse", Filter: desk.OpenCases})},
	}
	for _, search := range [][2]string{
		{"common", "strasse"}, {"two letters", "be"}, {"two words", "brand linden"}, {"one case", "E-49717"}, {"absent", "zeppelin"},
	} {
		name, typed := search[0], search[1]
		tasks = append(tasks,
			task{"search cases " + name, name != "absent", cases(desk.CaseQuery{Search: typed})},
			task{"search inbox " + name, name != "absent", inbox(typed)})
	}

	api, receive := Login(b, node.ClientURL(), outsider, client.Trust{}, nil), ucri.ReceiveRequest{Destinations: []ucri.OID{outsider}, MaxMessages: 1}
	e := Signed(b, outsider, outsider, "x", signature.JCS)
	huge := Send(b, d, Incident(south, strings.Repeat("Rauch im Keller. ", 1<<20/17)))
	return append(tasks,
		task{"send", true, func() (int, error) {
			e.MessageID = ucri.MessageID(uuid.NewString()) // random, as other systems' are, and so all over the index
			return 1, api.Send(ctx, e)
		}},
		task{"receive and commit", true, func() (int, error) {
			items, err := api.Receive(ctx, receive)
			if len(items) == 0 {
				return 0, err
			}
			return 1, api.Commit(ctx, ucri.Commit{Destination: outsider, SequenceID: items[0].SequenceID})
		}},
		task{"read 1 MiB", true, func() (int, error) { m, err := d.Message(ctx, huge.ID); return len(m.Data), err }})
}
