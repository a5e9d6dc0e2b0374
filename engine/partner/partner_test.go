package partner_test

import (
	"bytes"
	"errors"
	"net"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"leitpult/engine"
	"leitpult/engine/desk"
	. "leitpult/engine/enginetest"
	"leitpult/engine/partner"
	"leitpult/engine/settings"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
	"leitpult/store/keys"
)

// published starts a centre with one desk, and returns its card as a file.
func published(t *testing.T, oid ucri.OID) (*engine.Node, []byte) {
	node := Start(t, settings.Settings{
		Node:         settings.Node{OID: oid, Contact: Contact("Leitstelle Süd")},
		Participants: []settings.Participant{{OID: oid + ".1", Desk: true}},
	})
	if _, err := partner.Own(node); !errors.Is(err, partner.ErrNoAddress) {
		t.Errorf("a card without an address: %v", err)
	}
	free, err := net.Listen("tcp", "127.0.0.1:0")
	Must(t, errors.Join(err, free.Close()))
	Must(t, partner.Publish(node, free.Addr().String()))
	card, err := partner.Own(node)
	Must(t, err)
	file, err := card.JSON()
	Must(t, err)
	return node, file
}

func parse(t *testing.T, file []byte) partner.Card {
	t.Helper()
	card, err := partner.Parse(file)
	Must(t, err)
	return card
}

func TestTwoCardsJoinTwoCentresAndHoldNoSecret(t *testing.T) {
	a, cardA := published(t, "1.2.3.10")
	b, cardB := published(t, "1.2.3.20")
	Must(t, errors.Join(partner.Add(a, parse(t, cardB)), partner.Add(b, parse(t, cardA)), partner.Add(b, parse(t, cardA))))
	from, to := a.Desks()[0], b.Desks()[0]
	AwaitStatus(t, from, to.OID(), ucri.Online)
	AwaitState(t, from, Send(t, from, Incident(to.OID(), "x")).ID, desk.Delivered)
	if m := AwaitInbox(t, to, 1)[0]; m.Verdict != desk.Verified || len(b.Settings().Peers) != 1 {
		t.Errorf("%s, with %d peers", m.Verdict, len(b.Settings().Peers))
	}

	atB, errA := a.Keystore().Get(engine.PeerSecretName("1.2.3.20"))
	atA, errB := b.Keystore().Get(engine.PeerSecretName("1.2.3.10"))
	Must(t, errors.Join(errA, errB))
	if both := string(cardA) + string(cardB); bytes.Equal(atA, atB) || strings.Contains(both, string(atA)) || strings.Contains(both, `"d"`) {
		t.Error("the two directions share a secret, or a card has one")
	}

	Must(t, partner.Remove(a, "1.2.3.20"))
	if _, err := a.Keystore().Get(engine.PeerSecretName("1.2.3.20")); !errors.Is(err, keys.ErrNotFound) || len(a.Settings().Accounts) != 0 {
		t.Errorf("after the removal: %v, %+v", err, a.Settings().Accounts)
	}
}

func TestTheCheckNumberCoversTheWholeCardHoweverItWasSaved(t *testing.T) {
	node, file := published(t, "1.2.3.10")
	card := parse(t, file)
	number := card.CheckNumber()
	own, err := partner.Own(node)
	Must(t, err)
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(bytes.ReplaceAll(file, []byte("\n"), []byte("\r\n")))
	Must(t, err)
	if !regexp.MustCompile(`^\d{4}( \d{4}){5}$`).MatchString(number) || own.CheckNumber() != number ||
		!parse(t, wide).HasCheckNumber(strings.ReplaceAll(number, " ", "-")) {
		t.Errorf("the number is %q", number)
	}
	if !parse(t, bytes.ReplaceAll(file, []byte("ü"), []byte("u\u0308"))).HasCheckNumber(number) {
		t.Error("a decomposed umlaut changes the number")
	}
	_, otherFile := published(t, "1.2.3.20")
	other := parse(t, otherFile)
	for what, change := range map[string]func(*partner.Card){
		"oid": func(c *partner.Card) { c.OID = other.OID }, "url": func(c *partner.Card) { c.URL = other.URL },
		"phone": func(c *partner.Card) { c.Phone += "0" }, "ca": func(c *partner.Card) { c.Authorities = other.Authorities },
		"exchange key": func(c *partner.Card) { c.ExchangeKey = other.ExchangeKey }, "keys": func(c *partner.Card) { c.Keys = other.Keys },
	} {
		forged := card
		if change(&forged); forged.HasCheckNumber(number) {
			t.Errorf("the number does not cover the %s", what)
		}
	}
}

func TestAFaultyCardIsNamedAndChangesNothing(t *testing.T) {
	node, own := published(t, "1.2.3.10")
	_, file := published(t, "1.2.3.20")
	replace := func(old, with string) []byte { return bytes.Replace(file, []byte(old), []byte(with), 1) }
	for _, c := range []struct {
		file []byte
		want error
	}{
		{[]byte("hello"), partner.ErrNotACard}, {[]byte("{}"), partner.ErrNotACard}, {make([]byte, partner.MaxCard+1), partner.ErrNotACard},
		{replace(`Card": 1`, `Card": 2`), partner.ErrNewerCard}, {file[:len(file)/2], partner.ErrDamaged},
		{replace("https:", "http:"), partner.ErrDamaged}, {replace(`"n": "`, `"n": "AAAB`), partner.ErrDamaged}, {own, partner.ErrOwnCard},
	} {
		card, err := partner.Parse(c.file)
		if err == nil {
			err = partner.Add(node, card)
		}
		if !errors.Is(err, c.want) || len(node.Settings().Peers) != 0 {
			t.Errorf("want %v, got %v", c.want, err)
		}
	}
}

func TestACardPinsNoKeyOfAnotherCentre(t *testing.T) {
	node, _ := published(t, "1.2.3.10")
	_, file := published(t, "1.2.3.20")
	card := parse(t, file)
	for _, oid := range []ucri.OID{"1.2.3.10.1", "1.2.3.30.1"} {
		card.Keys = append(card.Keys, partner.Key{OID: oid, JWK: card.Keys[0].JWK})
	}
	Must(t, partner.Add(node, card))
	pins := node.Pins()
	if pins.Pinned("1.2.3.30.1").Key != nil || pins.Pinned("1.2.3.10.1").Fingerprint != signature.Fingerprint(node.Desks()[0].PublicKey()) ||
		pins.Pinned("1.2.3.20.1").Fingerprint != card.Keys[1].Fingerprint {
		t.Error("the card's own keys, and no others, must be pinned")
	}
}

func TestAnAddressIsTakenAsPeopleWriteIt(t *testing.T) {
	node, _ := published(t, "1.2.3.10")
	_, port, _ := net.SplitHostPort(node.Settings().PeerAPI.Listen)
	for typed, want := range map[string]string{
		" ucrm.example.org ": "https://ucrm.example.org:" + port, "ucrm.example.org:444": "https://ucrm.example.org:444",
		"https://ucrm.example.org/": "https://ucrm.example.org", "::1": "https://[::1]:" + port,
		"": "", "http://ucrm.example.org": "", "0.0.0.0": "", "two words": "",
	} {
		// Without a former address to match, the listener does not move along, and so stays on loopback.
		Must(t, node.Edit(func(s *settings.Settings) error { s.PeerAPI.URL = ""; return nil }))
		err := partner.Publish(node, typed)
		if got := node.Settings().PeerAPI.URL; want == "" && !errors.Is(err, partner.ErrBadAddress) || want != "" && got != want+ucri.PeerBasePath {
			t.Errorf("%q gave %s (%v)", typed, got, err)
		}
	}
}
