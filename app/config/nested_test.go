package config_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"leitpult/app/config"
	"leitpult/engine/settings"
)

// An ebMS partner has what no other table has: tables inside it, times, and a number whose 0 is not its absence.
func TestAnyChangeOfAnEBMSPartnerIsReadBack(t *testing.T) {
	const start = bareNode + `
[[participant]]
oid = "1.1"
desk = true
[gateway]
oid = "1.9"
listen = ":1"
[[ebms_partner]] #kept
oid = "1.9.1"
name = "Voorbeeld"
url = "https://example.org/ebms"
partner_cert_file = "voorbeeld.pem"
cpa_id = "1"
party_id = "urn:them"
own_party_id = "urn:us"
valid_from = 2026-01-01T01:00:00+01:00
`
	layouts := []string{
		start + "[[ebms_partner.action]]\nservice = 'urn:s'\naction = 'a'\n\n[[ebms_partner.action]]\nservice = 'urn:s'\naction = 'b'\n[console]\n",
		start + "action = [{service = 'urn:s', action = 'a'}]\n",
	}
	random := rand.New(rand.NewPCG(10, 0))
	for round := range 60 {
		text := []byte(layouts[round%len(layouts)])
		for range 6 {
			from, err := config.Parse("f", text)
			must(t, err)
			to := from.Clone()
			mutateEBMS(random, &to)
			after, err := config.Rewrite(text, from, to)
			if err != nil {
				t.Fatalf("%v: from\n%s\nto %+v", err, text, to.EBMSPartners)
			}
			back, err := config.Parse("f", after)
			if must(t, err); !back.Equal(to) || !strings.Contains(string(after), "#kept") {
				t.Fatalf("got\n%s\nwant %+v", after, to.EBMSPartners)
			}
			text = after
		}
	}
	if _, err := config.Parse("f", []byte(layouts[1]+"valid_until = 2030-01-01\n")); err == nil || !strings.Contains(err.Error(), "with its zone") {
		t.Errorf("a date alone: %v", err)
	}
}

func mutateEBMS(random *rand.Rand, s *settings.Settings) {
	p := &s.EBMSPartners[random.IntN(len(s.EBMSPartners))]
	action := settings.EBMSAction{Service: fmt.Sprint("urn:s", random.IntN(2)), Action: fmt.Sprint("a", random.IntN(9))}
	switch random.IntN(7) {
	case 0:
		p.Retries = []*int{nil, new(0), new(3)}[random.IntN(3)]
	case 1:
		p.ValidUntil = []time.Time{{}, time.Date(2030+random.IntN(5), 1, 1, 0, 0, 0, 0, time.UTC)}[random.IntN(2)]
	case 2:
		p.Actions = slices.Insert(p.Actions, random.IntN(len(p.Actions)+1), action)
	case 3:
		p.Actions = []settings.EBMSAction{action}
	case 4:
		p.Actions[0].Role, p.LargeFiles = action.Action, !p.LargeFiles
	case 5:
		p.Actions = p.Actions[random.IntN(len(p.Actions)):]
	case 6:
		another := s.Clone().EBMSPartners[0]
		another.OID, another.CPAID = another.OID+"1", another.CPAID+"1"
		s.EBMSPartners = slices.Insert(s.EBMSPartners, 0, another)
	}
}
