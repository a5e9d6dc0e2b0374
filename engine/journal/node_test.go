package journal_test

import (
	"bytes"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"leitpult/engine"
	"leitpult/engine/catalogue"
	"leitpult/engine/client"
	"leitpult/engine/desk"
	. "leitpult/engine/enginetest"
	"leitpult/engine/journal"
	"leitpult/engine/settings"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
	"leitpult/store"
)

const (
	north, south, outsider ucri.OID = "1.2.3.10.1", "1.2.3.10.2", "1.2.3.10.3"

	apiURL  = "http://127.0.0.1:18700/ucrm/client/v0"
	content = "Kellerbrand"
)

// centre has two desks, and an outside system that fetches nothing, at a Client API on wires in memory.
func centre(t *testing.T) (engine.Options, *Wires) {
	o, wires := Options(t, TwoDesks()), new(Wires)
	o.Version, o.Network = "1.2.3", wires.Network()
	o.Settings.ClientAPI = &settings.Listener{Listen: "127.0.0.1:18700", TLS: settings.TLSOff}
	AddOutsider(t, &o, outsider)
	return o, wires
}

func find(t *testing.T, n *engine.Node, events ...store.Event) []store.Record {
	t.Helper()
	records, err := n.Journal().Find(t.Context(), store.JournalQuery{Events: events, OldestFirst: true}, 0)
	Must(t, err)
	return records
}

func wantEvents(t *testing.T, records []store.Record, want string) {
	t.Helper()
	var got []string
	for _, r := range records {
		got = append(got, strings.TrimSuffix(string(r.Event)+":"+journal.CodeOf(r), ":"))
	}
	if strings.Join(got, " ") != want {
		t.Errorf("got  %s\nwant %s", strings.Join(got, " "), want)
	}
}

func wantWholeAndWithout(t *testing.T, n *engine.Node, texts ...string) {
	t.Helper()
	var all bytes.Buffer
	Must(t, journal.WriteJSONLines(&all, n.Journal().Records(t.Context(), store.JournalQuery{}, 0)))
	for _, text := range texts {
		if strings.Contains(all.String(), text) {
			t.Errorf("the journal holds %q", text)
		}
	}
	if check, err := n.Journal().Verify(t.Context()); err != nil || check.BrokenAt != 0 || check.Records == 0 {
		t.Errorf("%+v, %v", check, err)
	}
}

func TestTheWayOfEachMessageIsRecordedWithoutItsContent(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		o, _ := centre(t)
		n, _ := Run(t, o)
		from, to := n.Desks()[0], n.Desks()[1]
		wantWay := func(m desk.Message, want string) {
			t.Helper()
			synctest.Wait()
			records, err := n.Journal().Of(string(m.MessageID))
			Must(t, err)
			wantEvents(t, records, want)
		}

		incident := Incident(south, content)
		incident.Description = content
		delivered := Send(t, from, incident)
		AwaitState(t, from, delivered.ID, desk.Delivered)
		alarms, _, err := to.Alarms(t.Context())
		Must(t, err)
		Must(t, to.Acknowledge(t.Context(), alarms[0].ID))
		cases, err := to.Cases(t.Context(), desk.CaseQuery{Limit: 1})
		Must(t, err)
		Must(t, to.CloseCase(t.Context(), cases[0].ID))
		Must(t, to.ReopenCase(t.Context(), cases[0].ID))
		wantWay(delivered, "sent accepted received delivered reported:200 delivery_confirmed:200 alarm_acknowledged case_closed case_reopened")

		lost := Send(t, from, Incident(outsider, content))
		time.Sleep(ucri.DefaultTimeout + time.Second)
		const expired = "sent accepted expired reported:504 send_timed_out:504"
		wantWay(lost, expired)

		Must(t, from.SendAgain(t.Context(), lost.ID))
		synctest.Wait()
		Must(t, n.Edit(func(s *settings.Settings) error { s.Participants, s.Accounts = s.Participants[:2], nil; return nil }))
		wantWay(lost, expired+" sent_again accepted refused:470 reported:502 send_refused:470")
		if changes := find(t, n, store.EventSettings); len(changes) != 1 || !strings.Contains(changes[0].Detail, "participant 1.2.3.10.3 removed") {
			t.Errorf("%+v", changes)
		}
		wantWholeAndWithout(t, n, content, cases[0].Incident, Secret)
	})
}

func TestWhatADeskDeclinesIsRecorded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := Start(t, TwoDesks())
		faulty, garbled := Incident(south, content), Incident(south, content)
		faulty.Data, garbled.Data = `{"`+content+`": 1}`, content
		for _, o := range []desk.Outgoing{faulty, garbled, Incident("1.9", content), Incident(content, content)} {
			if _, err := n.Desks()[0].Send(t.Context(), o); err == nil {
				t.Fatalf("%+v was sent", o)
			}
		}
		wantEvents(t, find(t, n, journal.EventDeclined), "send_declined:464 send_declined:465 send_declined:470 send_declined:460")
		wantWholeAndWithout(t, n, content)
	})
}

func TestAMappingIsRecordedWithoutItsCodes(t *testing.T) {
	n := Start(t, TwoDesks())
	Must(t, n.Catalogues().Map(south, catalogue.Keywords, catalogue.Pair{Theirs: content}))
	if got := find(t, n, store.EventMapped); len(got) != 1 || got[0].Source != string(south) || got[0].Detail != "keywords 1" {
		t.Errorf("%+v", got)
	}
}

func TestAGrantThatIsNotOfferedIsRecorded(t *testing.T) {
	o, wires := centre(t)
	n, _ := Run(t, o)
	caller := &http.Client{Transport: &http.Transport{DialContext: wires.Dial}}
	defer caller.CloseIdleConnections()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, apiURL+"/token", strings.NewReader("grant_type=password"))
	Must(t, err)
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	request.SetBasicAuth(string(outsider), Secret)
	answer, err := caller.Do(request)
	Must(t, err)
	Must(t, answer.Body.Close())
	wantEvents(t, find(t, n, journal.EventLoginFailed, journal.EventRequestRefused), "request_refused:460")
}

func TestAFloodOfRefusalsAddsFewRecordsAndNoSecret(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const flood, allowance = 400, 100
		o, wires := centre(t)
		n, _ := Run(t, o)
		account := Login(t, apiURL, outsider, client.Trust{}, wires.Dial)
		_, err := account.Registry(t.Context())
		Must(t, err)
		stranger := &http.Client{Transport: &http.Transport{DialContext: wires.Dial}}
		defer stranger.CloseIdleConnections()
		logIn := func(name string) {
			request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, apiURL+"/token", nil)
			Must(t, err)
			request.SetBasicAuth(name, "a-wrong-secret")
			answer, err := stranger.Do(request)
			Must(t, err)
			Must(t, answer.Body.Close())
		}
		faulty := Signed(t, outsider, north, content, signature.JCS)
		faulty.Payload.Data = `{"` + content + `": 1}`

		logIn(string(outsider))
		for i := range flood - 1 {
			logIn(fmt.Sprint(Secret, i)) // typed into the wrong field
		}
		for range flood {
			if err := account.Send(t.Context(), faulty); ucri.CodeOf(err) != ucri.InvalidData {
				t.Fatal(err)
			}
		}
		logins, refused := find(t, n, journal.EventLoginFailed), find(t, n, journal.EventRequestRefused)
		if len(logins) != allowance || len(refused) != allowance {
			t.Fatalf("%d failed logins and %d refusals are listed", len(logins), len(refused))
		}
		if r := refused[0]; logins[0].Actor != string(outsider) || logins[1].Actor != "" || r.Code != 464 || r.MessageID != string(faulty.MessageID) {
			t.Errorf("%+v\n%+v", logins[:2], r)
		}

		time.Sleep(time.Hour + time.Second)
		if sums := find(t, n, journal.EventNotListed); len(sums) != 1 || sums[0].Detail != strconv.Itoa(2*(flood-allowance)) {
			t.Errorf("%+v", sums)
		}
		for range flood {
			logIn("mistyped")
		}
		if got := len(find(t, n, journal.EventLoginFailed)); got != allowance+6 {
			t.Errorf("%d failed logins are listed after an hour", got)
		}
		wantWholeAndWithout(t, n, Secret, "a-wrong-secret", "mistyped", content)
	})
}

func TestAnEditWhileTheNodeWasStoppedShows(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		o, _ := centre(t)
		seen := 0
		// live runs the node, and checks what was recorded since the start before.
		live := func(want string, meanwhile ...func(*settings.Settings) error) {
			t.Helper()
			n, stop := Run(t, o)
			defer stop()
			all := find(t, n, journal.EventStarted, journal.EventStopped, journal.EventEditedOffline, store.EventSettings)
			wantEvents(t, all[seen:], want)
			if seen = len(all); journal.SetupOf(all[0]).Version != o.Version {
				t.Errorf("%+v", all[0])
			}
			for _, change := range meanwhile {
				Must(t, n.Edit(change))
			}
			o.Settings = n.Settings()
		}
		const edited = "stopped settings_changed_while_stopped started"

		live("started", func(s *settings.Settings) error { s.Node.SupportPhone = "+49 30 23125 002"; return nil })
		o.Settings.Console.Language = "de"
		live("settings_changed stopped started")
		o.Settings.Accounts[0].Name = "renamed"
		live(edited)
		WriteFile(t, &o, "apps/readme.txt", []byte("dropped in"))
		live(edited)

		o.NoListeners = true // as for one command
		live("stopped")
		live("")
		o.Settings.Node.SystemName = "Other"
		live("settings_changed_while_stopped started")
	})
}
