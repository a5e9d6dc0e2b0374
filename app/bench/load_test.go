//go:build linux

package bench_test

import (
	"context"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"leitpult/engine/client"
	. "leitpult/engine/enginetest"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
)

// fresh returns a signed incident under a new id each time. The signature does not cover the id.
func fresh(b *testing.B, to ucri.OID, ack ucri.Ack) func() *ucri.Envelope {
	signed := Signed(b, member(1), to, strings.Repeat("Rauch im Treppenhaus. ", 30), signature.JCS)
	return func() *ucri.Envelope {
		e := *signed
		e.MessageID, e.Ack = ucri.NewMessageID(), ack
		return &e
	}
}

// take receives and commits count messages.
func take(ctx context.Context, c *client.Client, oid ucri.OID, count int) error {
	for count > 0 {
		items, err := c.Receive(ctx, ucri.ReceiveRequest{Destinations: []ucri.OID{oid}, MaxMessages: 100, MaxDelay: ucri.MaxDelay})
		if err == nil && len(items) > 0 {
			err = c.Commit(ctx, ucri.Commit{Destination: oid, SequenceID: items[len(items)-1].SequenceID})
		}
		if err != nil {
			return err
		}
		count -= len(items)
	}
	return nil
}

// BenchmarkDelivery counts messages from 16 senders until each is committed and, with ALL, its signed status is too.
func BenchmarkDelivery(b *testing.B) {
	for _, ack := range []ucri.Ack{ucri.AckNone, ucri.AckAll} {
		b.Run(string(ack), func(b *testing.B) {
			const senders, each = 16, 125
			n := serve(b, describe(b, 2))
			sender, receiver, next := n.login(1), n.login(2), fresh(b, member(2), ack)
			for b.Loop() {
				all, ctx := errgroup.WithContext(b.Context())
				for range senders {
					all.Go(func() (err error) {
						for i := 0; i < each && err == nil; i++ {
							err = sender.Send(ctx, next())
						}
						return err
					})
				}
				all.Go(func() error { return take(ctx, receiver, member(2), senders*each) })
				if ack == ucri.AckAll {
					all.Go(func() error { return take(ctx, sender, member(1), senders*each) })
				}
				Must(b, all.Wait())
			}
			b.ReportMetric(float64(b.N*senders*each)/b.Elapsed().Seconds(), "messages/s")
			n.reportMemory()
		})
	}
}

// BenchmarkThousandPolls times one message to its commit while 1,000 participants each hold a poll over TLS.
func BenchmarkThousandPolls(b *testing.B) {
	const count = 1000
	n := serve(b, describe(b, count+1))
	ctx, cancel := context.WithCancel(b.Context())
	var polls sync.WaitGroup
	defer polls.Wait()
	defer cancel()
	arrived := make(chan error, count)
	for number := 2; number <= count+1; number++ {
		c := n.login(number)
		_, err := c.Info(ctx)
		Must(b, err)
		polls.Go(func() {
			for err := error(nil); err == nil; arrived <- err {
				err = take(ctx, c, member(number), 1)
			}
		})
	}
	sender := n.login(1)
	Eventually(b, "all are polling", func() bool {
		time.Sleep(time.Second)
		listed, _ := sender.Registry(ctx)
		online := 0
		for _, p := range listed {
			if p.Status == ucri.Online {
				online++
			}
		}
		return online > count
	})
	next := fresh(b, member(2), ucri.AckNone)
	for i := 0; b.Loop(); i++ {
		e := next()
		e.Destination = member(2 + i%count)
		Must(b, sender.Send(ctx, e))
		Must(b, <-arrived)
	}
	n.reportMemory()
}

// neighbours plays any number of peers, each under its OID as the first part of the path.
type neighbours struct{ incidents chan struct{} }

func (p neighbours) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	parts := strings.Split(r.URL.Path, "/")
	body, _ := io.ReadAll(r.Body)
	switch oid := ucri.OID(parts[1]); parts[len(parts)-1] {
	case "token":
		body = []byte(`{"token":"opaque"}`)
	case "info":
		body, _ = json.Marshal(ucri.Info{APIVersion: ucri.APIVersion})
	case "registry":
		entry := ucri.Participant{Key: signature.PublicJWK(&Key(member(1)).PublicKey), Apps: []ucri.SupportedApp{{ID: "incident_transfer", Version: "1.0"}}}
		var listed ucri.Registry
		for _, entry.ID = range []ucri.OID{oid, oid + ".1", oid + ".2", oid + ".3"} {
			listed.Participants = append(listed.Participants, entry)
		}
		body, _ = json.Marshal(listed)
	default:
		if !strings.Contains(string(body), ucri.TransportApp) {
			p.incidents <- struct{}{}
		}
	}
	_, _ = w.Write(body)
}

// BenchmarkAllCentres times one message to each of 250 peers over TLS, until all have theirs.
func BenchmarkAllCentres(b *testing.B) {
	const count = 250
	peers := neighbours{incidents: make(chan struct{}, count)}
	server := httptest.NewTLSServer(peers)
	b.Cleanup(server.Close)
	o := describe(b, 1)
	ca := WriteFile(b, o, "peers.pem", pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw}))
	peer := func(i int) ucri.OID { return ucri.OID(fmt.Sprint("1.2.4.", i)) }
	for i := range count {
		AddPeer(b, o, peer(i), server.URL+"/"+string(peer(i)), ca)
	}
	started := time.Now()
	n := serve(b, o)
	sender, next := n.login(1), fresh(b, peer(0), ucri.AckNone)
	Eventually(b, "all have answered", func() bool {
		info, _ := sender.Info(b.Context())
		return info.APIVersion != "" && info.Status == ucri.Normal
	})
	startUp := time.Since(started)
	for b.Loop() {
		for i := range count {
			e := next()
			e.Destination = peer(i) + ".1"
			Must(b, sender.Send(b.Context(), e))
		}
		for range count {
			<-peers.incidents
		}
	}
	b.ReportMetric(startUp.Seconds(), "start-s")
	n.reportMemory()
}
