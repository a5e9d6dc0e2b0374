package engine_test

import (
	"errors"
	"net"
	"slices"
	"strings"
	"testing"

	"leitpult/engine"
	"leitpult/engine/client"
	"leitpult/engine/desk"
	. "leitpult/engine/enginetest"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
)

const outsider ucri.OID = "1.2.3.10.3"

func withOutsider(t *testing.T) (engine.Options, *engine.Node) {
	o := Options(t, TwoDesks())
	o.Settings.ClientAPI = &settings.Listener{Listen: "127.0.0.1:0", TLS: settings.TLSOff}
	AddOutsider(t, &o, outsider)
	node, _ := Run(t, o)
	return o, node
}

func edit(t *testing.T, node *engine.Node, change func(*settings.Settings)) {
	t.Helper()
	Must(t, node.Edit(func(s *settings.Settings) error { change(s); return nil }))
}

func TestARemovedParticipantLosesItsTokensAndItsMessagesFail(t *testing.T) {
	_, node := withOutsider(t)
	api, d := Login(t, node.ClientURL(), outsider, client.Trust{}, nil), node.Desks()[0]
	_, err := api.Info(t.Context())
	Must(t, err)
	waiting := AwaitState(t, d, Send(t, d, Incident(outsider, "x")).ID, desk.Waiting)

	edit(t, node, func(s *settings.Settings) { s.Participants, s.Accounts = s.Participants[:2], nil })
	if _, err := api.Info(t.Context()); client.ProblemOf(err) != client.LoginRefused {
		t.Errorf("the old token gave %v", err)
	}
	if m := AwaitState(t, d, waiting.ID, desk.Refused); m.StatusCode != ucri.StatusRefused || m.Cause.Code != ucri.UnknownDestination {
		t.Errorf("status %d, %v", m.StatusCode, m.Cause)
	}
}

func TestABrokenFileLeavesTheLastGoodStateRunning(t *testing.T) {
	o, node := withOutsider(t)
	api := Login(t, node.ClientURL(), outsider, client.Trust{}, nil)
	WriteFile(t, &o, "secret", []byte("another"))
	schema := WriteFile(t, &o, "apps/weather/1.0/report.schema.json", []byte(`{"type":`))
	if err := node.Reload(); err == nil || !strings.Contains(node.Reloaded().Err.Error(), "report.schema.json") {
		t.Fatalf("Reload gave %v", err)
	}
	_, err := api.Info(t.Context())
	Must(t, err)

	WriteFile(t, &o, schema, []byte(`{"type":"object"}`))
	Must(t, errors.Join(node.Reload(), node.Reloaded().Err))
	if _, err := api.Info(t.Context()); client.ProblemOf(err) != client.LoginRefused {
		t.Errorf("the old secret gave %v", err)
	}
	Eventually(t, "the new app is offered", func() bool {
		p, _ := node.Desks()[0].Lookup(outsider)
		return p.Takes(ucri.MessageType{App: "weather", Version: "1.0", Schema: "report"})
	})
	if files := strings.Join(node.Files(), " "); !strings.Contains(files, "report.schema.json") || !strings.Contains(files, "secret") {
		t.Errorf("files to watch: %s", files)
	}
}

func TestListenersOpenMoveAndCloseWhileTheNodeRuns(t *testing.T) {
	_, node := withOutsider(t)
	address := strings.Split(node.ClientURL(), "/")[2]
	edit(t, node, func(s *settings.Settings) { s.ClientAPI.Listen = address })
	answers := func(url string) error {
		_, err := Login(t, url, outsider, client.Trust{}, nil).Info(t.Context())
		return err
	}
	first := node.ClientURL()

	taken, err := net.Listen("tcp", "127.0.0.1:0")
	Must(t, err)
	defer taken.Close()
	err = node.Edit(func(s *settings.Settings) error { s.ClientAPI.Listen = taken.Addr().String(); return nil })
	saved, _ := node.SavedSettings()
	if _, inUse := errors.AsType[*engine.ListenError](err); !inUse || saved.ClientAPI.Listen != address {
		t.Errorf("a port in use gave %v, and %s was saved", err, saved.ClientAPI.Listen)
	}
	Must(t, answers(first))

	edit(t, node, func(s *settings.Settings) {
		s.ClientAPI.TLS, s.PeerAPI = settings.TLS, &settings.Listener{Listen: "127.0.0.1:0"}
	})
	for _, url := range []string{node.ClientURL(), node.PeerURL()} {
		if err := answers(url); client.ProblemOf(err) != client.UntrustedServer {
			t.Errorf("%s should speak TLS, but gave %v", url, err)
		}
	}
	edit(t, node, func(s *settings.Settings) { s.ClientAPI = nil })
	if err := answers(first); client.ProblemOf(err) != client.Unreachable || node.ClientURL() != "" {
		t.Errorf("the closed listener gave %v", err)
	}
}

func TestASettingThatNeedsARestartSaysSoAndTheOthersCount(t *testing.T) {
	node := Start(t, TwoDesks())
	edit(t, node, func(s *settings.Settings) {
		s.Node.OID, s.Node.SupportPhone, s.Participants[1].OID = "1.2.3.11", "+49 30 23125 999", "1.2.3.10.9"
	})
	if got := node.Reloaded().NeedRestart; !slices.Equal(got, []settings.Path{"node.oid", "participant.desk"}) {
		t.Errorf("need a restart: %v", got)
	}
	if self := node.Registry()[0]; self.ID != "1.2.3.10" || self.Support.Phone != "+49 30 23125 999" {
		t.Errorf("listed as %+v", self)
	}
	desks := node.Desks()
	AwaitState(t, desks[1], Send(t, desks[1], Incident(desks[0].OID(), "x")).ID, desk.Delivered)
}

func TestDifferencesNameNoValues(t *testing.T) {
	before := TwoDesks()
	before.Accounts = []settings.Account{{Name: "els", SecretHash: "one"}}
	after := before.Clone()
	after.Accounts[0].SecretHash, after.Participants = "two", after.Participants[1:]
	after.PeerAPI = &settings.Listener{Listen: "0.0.0.0:9443"}
	want := []string{"participant 1.2.3.10.1 removed", "account els: secret_hash", "p2p_api added"}
	if got := settings.Differences(before, after); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestAPeerLearnsOfANewParticipantAtOnce(t *testing.T) {
	centres := newCentres(t, 2)
	a, b := centres[0], centres[1]
	a.start(t)
	b.start(t)
	AwaitStatus(t, a.desk, b.desk.OID(), ucri.Online)
	edit(t, b.node, func(s *settings.Settings) {
		s.Participants = append(s.Participants, settings.Participant{OID: "1.2.3.20.7", Unsigned: true})
	})
	AwaitStatus(t, a.desk, "1.2.3.20.7", ucri.Offline)
}
