package ebms_test

import (
	"path/filepath"
	"strings"
	"testing"
	"time"

	"leitpult/engine/desk"
	. "leitpult/engine/enginetest"
	"leitpult/engine/gateway"
	"leitpult/engine/gateway/ebms"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
	"leitpult/store"
)

// about returns a further message of the same case.
func about(data, issue string) desk.Outgoing {
	out := Incident(partnerOID, issue)
	out.Data = strings.Replace(data, "Brand", issue, 1)
	return out
}

func TestAReplyRepeatsThePartnersConversation(t *testing.T) {
	for _, sequence := range []*ebms.Sequence{nil, {Reset: true}} {
		withCentres(t, func(t *testing.T, north, south *centre) {
			north.pair()
			m := north.incident()
			m.Conversation, m.Sequence = "gesprek-17", sequence
			north.ask(north.write(m))
			south.restart()
			south.await(Send(t, south.desk(), about(string(m.Payloads[0].Body), "Antwort")), desk.Delivered)
			other, _ := south.await(south.send("Sturm"), desk.Delivered)
			if sent := north.tap.all("Notify"); sent[0].Conversation != m.Conversation || !strings.Contains(other.Data, sent[1].Conversation) {
				t.Errorf("the reply went in %s, and another case in %s", sent[0].Conversation, sent[1].Conversation)
			}
		})
	}
}

func TestAnAcknowledgmentAfterTheLastTrySavesSendingAgain(t *testing.T) {
	withCentres(t, func(t *testing.T, north, south *centre) {
		north.pair(func(p *settings.EBMSPartner) { p.Retries = new(0) })
		north.tap.lose(ebms.ActionAcknowledgment, 1)
		m, _ := north.await(north.send("Brand"), desk.TimedOut)
		south.post(gateway.Wire{Header: south.write(south.signal(ebms.ActionPong)).Header, Body: north.tap.all(ebms.ActionAcknowledgment)[0].body})
		if _, x := north.await(m, desk.TimedOut); x.Stage != gateway.Delivered || x.Proof != gateway.SignedReceipt {
			t.Errorf("the timeline has %+v", x)
		}
		Must(t, north.desk().SendAgain(t.Context(), m.ID))
		north.await(m, desk.Delivered)
		if south.wantInbox(m.Data); len(north.tap.all("Notify")) != 1 {
			t.Error("it went again")
		}
	})
}

func TestADuplicateLeavesNoGapInTheNumbers(t *testing.T) {
	withCentres(t, func(t *testing.T, north, south *centre) {
		north.pair(func(p *settings.EBMSPartner) { p.Ordered, p.Retries = true, new(0) })
		north.tap.lose(ebms.ActionAcknowledgment, 1)
		first, _ := north.await(north.send("Brand"), desk.TimedOut)
		second, _ := north.await(Send(t, north.desk(), about(first.Data, "zwei")), desk.Delivered)
		Must(t, north.desk().SendAgain(t.Context(), first.ID))
		north.await(first, desk.Delivered)
		third, _ := north.await(Send(t, north.desk(), about(first.Data, "drei")), desk.Delivered)
		south.wantInbox(first.Data, second.Data, third.Data)
	})
}

func TestAFullHoldBackStoreTakesOnlyWhatIsInTurn(t *testing.T) {
	withCentres(t, func(t *testing.T, north, south *centre) {
		north.pair()
		south.stop()
		db, err := store.Open(filepath.Join(south.options.Home, store.FileName))
		Must(t, err)
		Must(t, db.Write(func(tx *store.Tx) (err error) {
			for number := int64(1); number < 1000 && err == nil; number++ {
				err = tx.AddExchange(&store.Exchange{Partner: partnerOID, Conversation: "stuck", Number: number, Stage: string(gateway.Held), At: time.Now()})
			}
			return err
		}))
		Must(t, db.Close())
		south.restart()
		AwaitStatus(t, south.desk(), partnerOID, ucri.Online)

		var wires []gateway.Wire
		var data []string
		for number := range int64(3) {
			m := north.incident()
			m.Sequence = &ebms.Sequence{Number: number, Reset: number == 0}
			wires, data = append(wires, north.write(m)), append(data, string(m.Payloads[0].Body))
		}
		wantAnswer := func(number int, problem string) {
			t.Helper()
			if got := north.ask(wires[number]); got.Failed() != (problem != "") || got.Failed() && got.Errors[0].Error() != problem {
				t.Errorf("number %d got %s", number, got.body)
			}
		}
		wantAnswer(1, "")
		wantAnswer(2, "DeliveryFailure: 1000 messages are held back already")
		south.wantInbox()
		wantAnswer(0, "")
		wantAnswer(2, "")
		south.wantInbox(data...)
	})
}
