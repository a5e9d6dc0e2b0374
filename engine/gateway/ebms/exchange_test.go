package ebms_test

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"leitpult/engine/desk"
	. "leitpult/engine/enginetest"
	"leitpult/engine/gateway"
	"leitpult/engine/gateway/ebms"
	"leitpult/engine/gateway/ebms/xmlsig"
	"leitpult/engine/gateway/files/attach"
	"leitpult/engine/pki"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
)

func TestEachReliabilityOnBothPaths(t *testing.T) {
	for _, c := range []struct {
		name              string
		receipt           settings.ReceiptKind
		duplicates        bool
		afterLoss, copies int // how often a message arrives whose first acknowledgment is lost, and one that the network doubles
	}{
		{"exactly once", settings.SignedReceipt, false, 1, 1},
		{"exactly once, unsigned", settings.UnsignedReceipt, false, 1, 1},
		{"at least once", settings.SignedReceipt, true, 2, 2},
		{"at most once", settings.NoReceipt, false, 1, 1},
		{"best effort", settings.NoReceipt, true, 1, 2},
	} {
		for _, sync := range []bool{false, true} {
			t.Run(fmt.Sprint(c.name, ", sync ", sync), func(t *testing.T) {
				withCentres(t, func(t *testing.T, north, south *centre) {
					north.pair(func(p *settings.EBMSPartner) {
						p.Receipt, p.AllowDuplicates, p.SyncReply, p.Unsigned = c.receipt, c.duplicates, sync, c.receipt == settings.UnsignedReceipt
					})
					north.tap.lose(ebms.ActionAcknowledgment, 1)
					m, x := north.await(north.send("Brand in der Königstraße"), desk.Delivered)
					south.wantInbox(slices.Repeat([]string{m.Data}, c.afterLoss)...)
					acks := north.tap.all(ebms.ActionAcknowledgment)
					switch {
					case x.Proof != gateway.Proof(c.receipt):
						t.Errorf("the proof is %s: %s", x.Proof, x.Detail)
					case c.receipt == settings.NoReceipt && len(acks) > 0, c.receipt != settings.NoReceipt && (len(acks) != 2 || acks[0].answered != sync):
						t.Errorf("the acknowledgments were %+v", acks)
					case len(acks) == 2 && bytes.Equal(acks[0].body, acks[1].body) == c.duplicates:
						t.Errorf("a duplicate must get the first answer, and no other message may:\n%s\n%s", acks[0].body, acks[1].body)
					}
					north.post(north.wireOf(x))
					south.wantInbox(slices.Repeat([]string{m.Data}, c.afterLoss+c.copies-1)...)
				})
			})
		}
	}
}

func TestRetriesAndTheFirstAnswerSurviveRestarts(t *testing.T) {
	withCentres(t, func(t *testing.T, north, south *centre) {
		north.pair()
		north.tap.lose(ebms.ActionAcknowledgment, 2)
		m := north.send("Brand")
		for lost := 1; lost <= 2; lost++ {
			Eventually(t, "an acknowledgment is lost", func() bool { return len(north.tap.all(ebms.ActionAcknowledgment)) >= lost })
			north.restart()
			south.restart()
		}
		north.await(m, desk.Delivered)
		south.wantInbox(m.Data)
		for _, action := range []string{"Notify", ebms.ActionAcknowledgment} {
			all := north.tap.all(action)
			if len(all) < 2 || slices.ContainsFunc(all, func(p passage) bool { return !bytes.Equal(p.body, all[0].body) }) {
				t.Errorf("%s went %d times, and must be the same each time", action, len(all))
			}
		}
	})
}

func TestRetriesEndAndASecondAttemptIsKnownForTheSame(t *testing.T) {
	withCentres(t, func(t *testing.T, north, south *centre) {
		north.pair(func(p *settings.EBMSPartner) { p.Retries = new(2) })
		north.tap.lose(ebms.ActionAcknowledgment, 3)
		out := Incident(partnerOID, "Brand")
		out.Timeout = time.Minute
		m, _ := north.await(Send(t, north.desk(), out), desk.TimedOut)
		if sent := north.tap.all("Notify"); len(sent) != 3 || sent[0].TimeToLive.Sub(sent[0].Timestamp).Round(time.Second) != time.Minute {
			t.Errorf("it went as %+v", sent)
		}
		if !strings.HasPrefix(m.StatusText, "DeliveryFailure (warning)") || m.SettledAt.Sub(m.At).Round(time.Second) != 15*time.Second {
			t.Errorf("after %s the sender heard %q", m.SettledAt.Sub(m.At), m.StatusText)
		}
		north.agree(func(p *settings.EBMSPartner) { p.URL += "/wrong" }) // an attempt that is turned away must not cost it its id
		Must(t, north.desk().SendAgain(t.Context(), m.ID))
		north.await(m, desk.Refused)
		north.agree()
		Must(t, north.desk().SendAgain(t.Context(), m.ID))
		if _, x := north.await(m, desk.Delivered); x.Proof != gateway.SignedReceipt {
			t.Errorf("the proof is %s", x.Proof)
		}
		south.wantInbox(m.Data)
	})
}

func TestOrderAndHopAcknowledgments(t *testing.T) {
	for _, ordered := range []bool{false, true} {
		withCentres(t, func(t *testing.T, north, south *centre) {
			north.pair(func(p *settings.EBMSPartner) { p.NextMSH, p.Ordered = true, ordered })
			if ordered {
				north.tap.lose("Notify", 1)
			}
			first := Incident(partnerOID, "eins")
			second := first
			second.Data = strings.Replace(first.Data, "eins", "zwei", 1)
			Send(t, north.desk(), first)
			if _, x := north.await(Send(t, north.desk(), second), desk.Delivered); x.Proof != gateway.SignedReceipt {
				t.Errorf("the proof is %s", x.Proof)
			}
			south.wantInbox(first.Data, second.Data)
			actors := map[ebms.Actor]int{}
			for _, ack := range north.tap.all(ebms.ActionAcknowledgment) {
				actors[ack.Acknowledgments[0].Actor]++
			}
			if actors[ebms.NextMSH] != 2 || (actors[ebms.ToPartyMSH] == 2) != ordered {
				t.Errorf("acknowledged by %v", actors)
			}
			if sent := north.tap.all("Notify"); ordered && (*sent[1].Sequence != ebms.Sequence{Reset: true} || *sent[2].Sequence != ebms.Sequence{Number: 1}) {
				t.Errorf("the numbers are %v and %v", sent[1].Sequence, sent[2].Sequence)
			}
		})
	}
}

func TestAnAcknowledgmentCountsOnlyAsSignedAndForWhatWasSent(t *testing.T) {
	withCentres(t, func(t *testing.T, north, south *centre) {
		north.pair(synchronous, func(p *settings.EBMSPartner) { p.Retries = new(0) })
		_, earlier := north.await(north.send("Probe"), desk.Delivered)
		other := north.tap.all("Notify")[0].Received
		for want, forge := range map[string]func(ack *ebms.Message) *gateway.Credentials{
			"is not signed":                    func(*ebms.Message) *gateway.Credentials { return nil },
			"not by the partner's certificate": func(*ebms.Message) *gateway.Credentials { return north.credentials() },
			"digests are not those": func(ack *ebms.Message) *gateway.Credentials {
				ack.Acknowledgments[0].Of = other
				return south.credentials()
			},
			"neither an acknowledgment": func(ack *ebms.Message) *gateway.Credentials {
				ack.Acknowledgments[0].RefTo = earlier.WireID
				return south.credentials()
			},
		} {
			north.tap.interfere(func(m *ebms.Received, body []byte) []byte {
				if m.Action != ebms.ActionAcknowledgment {
					return body
				}
				wire, _ := m.Write(forge(&m.Message))
				return wire.Body
			})
			out := Incident(partnerOID, "Brand")
			out.Timeout = ucri.MinTimeout
			if _, x := north.await(Send(t, north.desk(), out), desk.TimedOut); x.Proof != gateway.InvalidReceipt || !strings.Contains(x.Detail, want) {
				t.Errorf("%s: %+v", want, x)
			}
		}
	})
}

func TestAnAcknowledgmentSlippedIntoASignedPongProvesNothing(t *testing.T) {
	withCentres(t, func(t *testing.T, north, south *centre) {
		north.pair(func(p *settings.EBMSPartner) { p.NextMSH = true })
		north.tap.lose("Notify", 100)
		out := Incident(partnerOID, "Brand")
		out.Timeout = ucri.MinTimeout
		m := Send(t, north.desk(), out)
		Eventually(t, "it is lost", func() bool { return len(north.tap.all("Notify")) > 0 })
		pong := south.signal(ebms.ActionPong)
		south.post(replace(t, south.write(pong), "<ds:Signature", fmt.Sprintf(
			`<eb:Acknowledgment SOAP:actor=%q eb:version="2.0"><eb:Timestamp>2000-01-01T00:00:00Z</eb:Timestamp>`+
				`<eb:RefToMessageId>%s</eb:RefToMessageId></eb:Acknowledgment><ds:Signature`, ebms.NextMSH, north.tap.all("Notify")[0].ID)))
		if _, x := north.await(m, desk.TimedOut); x.Detail != "the acknowledgment is not signed" {
			t.Errorf("%+v", x)
		}
	})
}

func TestDigestsSlippedIntoASignedAcknowledgmentProveNothing(t *testing.T) {
	withCentres(t, func(t *testing.T, north, south *centre) {
		north.pair(func(p *settings.EBMSPartner) { p.Retries = new(0) })
		north.tap.lose("Notify", 1)
		m := north.send("Brand")
		Eventually(t, "it is lost", func() bool { return len(north.tap.all("Notify")) > 0 })
		sent, ack := north.tap.all("Notify")[0], south.signal(ebms.ActionAcknowledgment)
		ack.Acknowledgments = []ebms.Acknowledgment{{Actor: ebms.ToPartyMSH, RefTo: sent.ID, Received: ack.Timestamp}}
		references := string(regexp.MustCompile(`<ds:Reference .*</ds:Reference>`).Find(sent.body))
		references = strings.ReplaceAll(references, "<ds:Reference ", fmt.Sprintf(`<ds:Reference xmlns:ds=%q SOAP:actor=%q `, xmlsig.Space, ebms.NextMSH))
		south.post(replace(t, south.write(ack), "</eb:Acknowledgment>", references+"</eb:Acknowledgment>"))
		if _, x := north.await(m, desk.TimedOut); x.Detail != "the acknowledgment is not signed" {
			t.Errorf("%+v", x)
		}
	})
}

func TestAnAcknowledgmentAndAWarningMayRideOnABusinessMessage(t *testing.T) {
	withCentres(t, func(t *testing.T, north, south *centre) {
		north.pair()
		north.tap.lose("Notify", 100)
		m := north.send("Brand")
		Eventually(t, "it is lost", func() bool { return len(north.tap.all("Notify")) > 0 })
		sent, reply := north.tap.all("Notify")[0], south.incident()
		reply.RefTo, reply.Errors = sent.ID, []ebms.Error{{Code: ebms.Unknown, Warning: true, Description: "late"}}
		reply.Acknowledgments = []ebms.Acknowledgment{{Actor: ebms.ToPartyMSH, RefTo: sent.ID, Received: reply.Timestamp, Of: sent.Received}}
		south.post(south.write(reply))
		if _, x := north.await(m, desk.Delivered); x.Proof != gateway.SignedReceipt || x.Detail != "Unknown (warning): late" {
			t.Errorf("%+v", x)
		}
		north.wantInbox(string(reply.Payloads[0].Body))
	})
}

func TestTheDispatcherLearnsWhyAMessageFailed(t *testing.T) {
	for _, path := range []change{usual, synchronous} {
		withCentres(t, func(t *testing.T, north, south *centre) {
			north.pair(path)
			wantFailure := func(cause string) {
				t.Helper()
				if m, _ := north.await(north.send("Brand"), desk.Refused); !strings.Contains(fmt.Sprint(m.Cause), cause) {
					t.Errorf("the cause is %v, want %s", m.Cause, cause)
				}
			}
			south.agree(path, func(p *settings.EBMSPartner) { p.Actions[0].Direction = settings.Sending })
			wantFailure(`ValueNotRecognized: the action "Notify"`)
			south.agree(path, func(p *settings.EBMSPartner) { p.CPAID, p.PartyID = "urn:example:cpa:2", "3" })
			wantFailure("ValueNotRecognized: the CPAId")
			north.agree(path, func(p *settings.EBMSPartner) { p.Actions = p.Actions[:1]; p.Actions[0].Direction = settings.Receiving })
			wantFailure("no ebMS action is agreed for " + incidentType)
			south.wantInbox()
		})
	}
}

func TestPingDrivesTheStatus(t *testing.T) {
	for _, path := range []change{usual, synchronous} {
		withCentres(t, func(t *testing.T, north, south *centre) {
			north.pair(path)
			wantOffline := func(cause string) {
				t.Helper()
				if err := north.line().Probe(t.Context()); err == nil || !strings.Contains(err.Error(), cause) || north.line().Status().Reachable != ucri.Offline {
					t.Errorf("got %v, want %s", err, cause)
				}
			}
			north.tap.lose(ebms.ActionPing, 100)
			wantOffline("no Pong came")
			north.tap.interfere(func(m *ebms.Received, body []byte) []byte {
				if m.Action != ebms.ActionPong || m.From.IDs[0].Value != south.party {
					return body
				}
				m.Action, m.Errors = ebms.ActionError, []ebms.Error{{Code: ebms.NotSupported}}
				return south.write(m.Message).Body
			})
			Must(t, north.line().Probe(t.Context()))
			north.tap.interfere(nil)
			Must(t, north.line().Probe(t.Context()))
			south.agree(path, func(p *settings.EBMSPartner) {
				p.PartnerCertFile = WriteFile(t, &south.options, "wrong.pem", pki.EncodeCertificates(south.GatewayCertificate()))
			})
			wantOffline("SecurityFailure")
			south.agree(path, func(p *settings.EBMSPartner) { p.ClientName = "another" })
			wantOffline("403")
			south.stop()
			wantOffline("refused")
		})
	}
}

func TestALargeFileIsAnnouncedAndFetchedBothWays(t *testing.T) {
	withCentres(t, func(t *testing.T, north, south *centre) {
		north.pair()
		north.certifyOIN()
		south.certifyOIN()
		for _, c := range []*centre{north, south} {
			Must(t, c.Edit(func(s *settings.Settings) error {
				s.FilePartners = []settings.FilePartner{{OID: partnerOID, Hosts: []string{c.other.Settings().PeerAPI.Listen}, CAFile: "their-oin.pem", OIN: c.other.party}}
				p := &s.EBMSPartners[0]
				p.LargeFiles, p.CertFile, p.ClientName, p.ClientCAFile = true, "oin.pem", c.other.party, "their-oin.pem"
				return nil
			}))
		}
		for _, from := range []*centre{north, south} {
			content, to := bytes.Repeat([]byte(from.party), 10_000), from.other
			m, _ := from.await(from.send("Brand"), desk.Delivered)
			c, err := from.desk().Case(t.Context(), m.Case)
			Must(t, err)
			_, err = from.Attachments().Attach(t.Context(), from.desk(), c.CaseSummary, "plan.pdf", bytes.NewReader(content), int64(len(content)))
			Must(t, err)
			var files []attach.File
			Eventually(t, "the file is in the case", func() bool {
				inbox := Inbox(t, to.desk())
				if len(inbox) > 0 {
					files, _ = to.Attachments().OfCase(inbox[0].Case)
				}
				return len(files) == 1 && files[0].State != attach.Fetching
			})
			var saved bytes.Buffer
			if err := to.Attachments().Copy(t.Context(), files[0].ID, &saved); err != nil || !bytes.Equal(saved.Bytes(), content) {
				t.Errorf("%+v: %v", files[0], err)
			}
		}
		if sent := north.tap.all("Other"); len(sent) != 2 || !bytes.Contains(sent[0].Payloads[0].Body, []byte("<digikoppeling-external-data-references")) {
			t.Errorf("the metadata went as %+v", sent)
		}
	})
}
