package peer_test

import (
	"io"
	"net/http"
	"slices"
	"testing"
	"time"

	"leitpult/engine/client"
	"leitpult/engine/clock"
	. "leitpult/engine/enginetest"
	"leitpult/engine/peer"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
)

// onIncidents has a vendor answer our participant's messages, and nothing else, in its own way.
func (v *vendor) onIncidents(answer func(w http.ResponseWriter, r *http.Request, e *ucri.Envelope) bool) {
	v.answer(func(w http.ResponseWriter, r *http.Request, e *ucri.Envelope) bool {
		return e != nil && !e.IsTransport() && answer(w, r, e)
	})
}

func TestWhatIsNoFinalRefusalIsRetried(t *testing.T) {
	page := func(status int, body string) func(http.ResponseWriter, *http.Request) {
		return func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(status); _, _ = io.WriteString(w, body) }
	}
	for name, c := range map[string]struct {
		answer func(http.ResponseWriter, *http.Request)
		want   client.Problem
	}{
		"a proxy's 503":           {page(503, "<html>no upstream</html>"), client.ServerFault},
		"429":                     {page(429, ""), client.ServerFault},
		"491":                     {page(500, `{"code":491,"reason":"disk"}`), client.ServerFault},
		"500 with a final code":   {page(500, `{"code":464,"reason":"odd"}`), client.ServerFault},
		"400 without a code":      {page(400, "Bad Request"), client.NotUCRI},
		"400 with a made-up code": {page(400, `{"code":499,"reason":"odd"}`), client.NotUCRI},
		"a portal's 200":          {page(200, "<html>please log in</html>"), client.NotUCRI},
		"401 on a new token":      {page(401, `{"code":475,"reason":"no"}`), client.LoginRefused},
		"a redirect": {func(w http.ResponseWriter, r *http.Request) {
			http.Redirect(w, r, "http://127.0.0.1:8030"+r.URL.Path, http.StatusTemporaryRedirect)
		}, client.Redirected},
		"silence": {func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }, client.NoAnswer},
	} {
		t.Run(name, func(t *testing.T) {
			onBench(t, func(t *testing.T, b *bench) {
				b.v.onIncidents(func(w http.ResponseWriter, r *http.Request, _ *ucri.Envelope) bool { c.answer(w, r); return true })
				sent := b.send(partner, ucri.AckAll, time.Hour)
				accepted := time.Now()
				time.Sleep(time.Minute)
				s := b.status()
				if s.State != peer.Stalled || client.ProblemOf(s.LastError) != c.want || s.Waiting != 1 || !s.Oldest.Equal(accepted) {
					t.Errorf("the peer is %s with %d waiting since %s: %s (%v)", s.State, s.Waiting, s.Oldest, client.ProblemOf(s.LastError), s.LastError)
				}
				b.v.answer(nil)
				time.Sleep(client.CallTimeout + clock.LastRetry)
				if got := b.v.got("incident"); len(got) != 1 || string(got[0].JSON()) != string(sent.JSON()) || len(b.others.got("incident")) > 0 {
					t.Errorf("%d arrived, or not as sent", len(got))
				}
				if s := b.status(); s.State != peer.Connected || s.Waiting != 0 {
					t.Errorf("the peer is %s with %d waiting", s.State, s.Waiting)
				}
				b.wantHeard()
			})
		})
	}
}

func TestRetriesBackOffWithinTheirBoundsUntilTheTimeout(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		var tries []time.Time
		b.v.onIncidents(func(w http.ResponseWriter, _ *http.Request, _ *ucri.Envelope) bool {
			b.v.set(func() { tries = append(tries, time.Now()) })
			return refuse(w, ucri.Internal)
		})
		b.send(partner, ucri.AckFailures, 2*time.Minute)
		time.Sleep(10 * time.Minute)
		b.wantHeard(ucri.StatusTimedOut)
		var gaps []time.Duration
		for i := range tries[1:] {
			gaps = append(gaps, tries[i+1].Sub(tries[i]))
		}
		if gaps[0] != 250*time.Millisecond || slices.Max(gaps) > 15*time.Second || gaps[len(gaps)-1] < 10*time.Second ||
			tries[len(tries)-1].Sub(tries[0]) >= 2*time.Minute {
			t.Errorf("gaps: %v", gaps)
		}
	})
}

func TestAHungPeerOrDestinationDelaysNoOther(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		b.v.onIncidents(func(_ http.ResponseWriter, r *http.Request, e *ucri.Envelope) bool {
			if e.Destination == partner {
				<-r.Context().Done()
			}
			return e.Destination == partner
		})
		b.send(partner, ucri.AckNone, time.Hour)
		b.send(partner2, ucri.AckNone, time.Hour)
		b.send(third+".1", ucri.AckNone, time.Hour)
		if same, other := b.v.got("incident"), b.others.got("incident"); len(same) != 1 || len(other) != 1 {
			t.Errorf("without any time passing, %d and %d arrived", len(same), len(other))
		}
	})
}

func TestARefusalIsFinalAndHoldsUpNothing(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		b.v.onIncidents(func(w http.ResponseWriter, _ *http.Request, e *ucri.Envelope) bool {
			return e.Ack == ucri.AckAll && refuse(w, ucri.AppNotTaken)
		})
		refused, next := b.send(partner, ucri.AckAll, time.Minute), b.send(partner, ucri.AckNone, time.Minute)
		time.Sleep(time.Hour)
		all, err := Drain(t.Context(), b.member, member)
		Must(t, err)
		status, err := ucri.ParseDeliveryStatus(all[0].Payload.Data)
		if err != nil || len(all) != 1 || status.RefMessageID != refused.MessageID || status.Code != ucri.StatusRefused || status.Cause.Code != ucri.AppNotTaken {
			t.Errorf("%d statuses, the first %+v (%v)", len(all), status, err)
		}
		if got := b.v.got("incident"); len(got) != 1 || got[0].MessageID != next.MessageID {
			t.Errorf("%d arrived", len(got))
		}
	})
}

func TestUnknownDestinationIsNotFinalWhileThePeerIsStarting(t *testing.T) {
	onBench(t, func(_ *testing.T, b *bench) {
		b.v.set(func() { b.v.health = ucri.Starting })
		b.v.onIncidents(func(w http.ResponseWriter, _ *http.Request, _ *ucri.Envelope) bool {
			return refuse(w, ucri.UnknownDestination)
		})
		b.send(partner, ucri.AckAll, time.Hour)
		time.Sleep(time.Minute)
		b.wantHeard()
		b.v.set(func() { b.v.health = ucri.Normal })
		time.Sleep(clock.LastRetry)
		b.wantHeard(ucri.StatusRefused)
	})
}

func TestAStatusCountsOnceAndOnlyFromThePeerThatGotTheMessage(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		e := b.send(partner, ucri.AckAll, time.Hour)
		b.others.report(t, e, ucri.StatusDelivered)
		b.v.report(t, e, ucri.StatusTimedOut) // which is ours to issue
		b.wantHeard()
		b.v.report(t, e, ucri.StatusDelivered)
		b.v.report(t, e, ucri.StatusRefused)
		time.Sleep(2 * time.Hour)
		b.wantHeard(ucri.StatusDelivered)

		e = b.send(partner, ucri.AckAll, time.Hour)
		toUCRM := ucri.DeliveryStatus{RefMessageID: e.MessageID, Destination: partner, Code: ucri.StatusDelivered}
		Must(t, b.v.tell(t, toUCRM.Envelope(neighbour, ours, time.Now())))
		b.wantHeard(ucri.StatusDelivered)
	})
}

func TestALateDeliveryIsReportedWhenTheMessageIsSentAgain(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		e := b.send(partner, ucri.AckAll, time.Minute)
		time.Sleep(time.Minute)
		b.v.report(t, e, ucri.StatusDelivered)
		b.wantHeard(ucri.StatusTimedOut)
		Must(t, b.member.Send(t.Context(), e))
		b.wantHeard(ucri.StatusDelivered)
		if n := len(b.v.got("incident")); n != 1 {
			t.Errorf("it was forwarded %d times", n)
		}
	})
}

func TestDeliveriesAreReportedToTheSendersUCRMForNACKToo(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		var sent []*ucri.Envelope
		for _, ack := range []ucri.Ack{ucri.AckNone, ucri.AckFailures, ucri.AckAll} {
			e := Signed(t, partner, member, "x", signature.JCS)
			e.Ack, sent = ack, append(sent, e)
			Must(t, b.v.as.Send(t.Context(), e))
		}
		b.wantHeard()
		unread := Signed(t, partner, member, "x", signature.JCS)
		unread.Ack = ucri.AckAll
		Must(t, b.v.as.Send(t.Context(), unread))
		time.Sleep(2 * time.Hour)
		reports := b.v.got(ucri.StatusSchema)
		if len(reports) != 2 {
			t.Fatalf("%d reports", len(reports))
		}
		for i, report := range reports {
			status, _ := ucri.ParseDeliveryStatus(report.Payload.Data)
			_, err := signature.Verify(report, &Key(ours).PublicKey)
			if err != nil || status.RefMessageID != sent[i+1].MessageID || status.Code != ucri.StatusDelivered ||
				report.Source != ours || report.Destination != partner || report.Ack != ucri.AckNone || report.Timeout != ucri.MaxTimeout {
				t.Errorf("report %d: %s (%v)", i, report.JSON(), err)
			}
		}
	})
}

func TestARetryIsNotRefusedBecauseTheSettingsChangedMeanwhile(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		inbound, outbound := Signed(t, partner, member, "x", signature.JCS), b.send(member, ucri.AckNone, time.Hour)
		Must(t, b.v.as.Send(t.Context(), inbound))
		b.stop()
		b.opts.Settings.Participants[0].Apps = []string{"notification_text/1.0"}
		b.start()
		Must(t, b.v.as.Send(t.Context(), inbound))
		Must(t, b.member.Send(t.Context(), outbound))
		if err := b.v.as.Send(t.Context(), Signed(t, partner, member, "x", signature.JCS)); ucri.CodeOf(err) != ucri.AppNotTaken {
			t.Errorf("a new message gave %v", err)
		}
		if all, err := Drain(t.Context(), b.member, member); len(all) != 2 {
			t.Errorf("%d arrived (%v)", len(all), err)
		}
	})
}

func TestTheFormThatAPeerTakesIsLearntAndRemembered(t *testing.T) {
	for _, taken := range signature.Forms() {
		onBench(t, func(t *testing.T, b *bench) {
			refusals := 0
			b.v.answer(func(w http.ResponseWriter, _ *http.Request, e *ucri.Envelope) bool {
				if e == nil {
					return false
				}
				form, _ := signature.Verify(e, &Key(ours).PublicKey)
				if form != taken {
					b.v.set(func() { refusals++ })
				}
				return form != taken && refuse(w, ucri.BadSignature)
			})
			b.heard() // the participant comes online
			b.v.got(ucri.AvailabilitySchema)
			b.stop()
			b.start()
			b.heard()
			updates, form := b.v.got(ucri.AvailabilitySchema), b.status().Form
			if len(updates) != 2 || refusals != slices.Index(signature.Forms(), taken) || form.Form != taken || !form.Learnt {
				t.Errorf("%s: %d updates after %d refusals; the form is %+v", taken, len(updates), refusals, form)
			}
		})
	}
}
