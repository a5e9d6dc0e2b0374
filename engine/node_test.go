package engine_test

import (
	"errors"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"leitpult/engine"
	. "leitpult/engine/enginetest"
	"leitpult/engine/settings"
	"leitpult/store/keys"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestASecondNodeIsKeptOffTheHome(t *testing.T) {
	o := Options(t, TwoDesks())
	_, stop := Run(t, o)
	if _, err := engine.Open(o); !errors.Is(err, engine.ErrLocked) || !strings.Contains(err.Error(), o.Home) {
		t.Errorf("the second node got %v", err)
	}
	stop()
	Run(t, o)
}

// failingKeys fails to read one entry, as a keyring does that locks itself meanwhile.
type failingKeys struct {
	keys.Store
	name string
}

func (f failingKeys) Get(name string) ([]byte, error) {
	if name == f.name {
		return nil, keys.ErrNoKeyring
	}
	return f.Store.Get(name)
}

func TestKeysAreMadeOnceAndNeverAfterAnError(t *testing.T) {
	o := engine.Options{Home: t.TempDir(), Settings: TwoDesks(), Keys: keys.NewMemory(), KeyBits: 2048}
	node, stop := Run(t, o)
	first := node.Desks()[0].PublicKey()
	stop()

	failing := o
	failing.Keys = failingKeys{Store: o.Keys, name: engine.DeskKeyName("1.2.3.10.1")}
	if _, err := engine.Open(failing); !errors.Is(err, keys.ErrNoKeyring) {
		t.Errorf("Open gave %v", err)
	}
	node, _ = Run(t, o)
	if desks := node.Desks(); !first.Equal(desks[0].PublicKey()) || first.Equal(desks[1].PublicKey()) {
		t.Error("a desk must keep its key, and have it to itself")
	}
}

func TestSettingsThatCannotBeLoadedNameTheCause(t *testing.T) {
	running := Start(t, settings.Settings{Node: TwoDesks().Node, ClientAPI: &settings.Listener{Listen: "127.0.0.1:0"}})
	usedAddress := strings.Split(running.ClientURL(), "/")[2]
	for want, change := range map[string]func(*settings.Settings){
		`"weather/1.0" is neither built in`: func(s *settings.Settings) { s.Participants[0].Apps = []string{"weather/1.0"} },
		"is no message of this participant": func(s *settings.Settings) {
			s.Participants[0].UnsupportedMessages = []string{"incident_transfer/1.0/x"}
		},
		"participant 1.2.3.10.1: public_key_file": func(s *settings.Settings) {
			s.Participants[0].Desk, s.Participants[0].PublicKeyFile = false, "absent.jwk"
		},
		"account a: secret_file":                     func(s *settings.Settings) { s.Accounts = []settings.Account{{Name: "a", SecretFile: "absent"}} },
		"account a: secret_hash":                     func(s *settings.Settings) { s.Accounts = []settings.Account{{Name: "a", SecretHash: "abc"}} },
		"peer 1.2.3.20: there is no secret_file":     func(s *settings.Settings) { s.Peers = []settings.Peer{{OID: "1.2.3.20"}} },
		"[p2p_api]: cannot listen on " + usedAddress: func(s *settings.Settings) { s.PeerAPI = &settings.Listener{Listen: usedAddress} },
	} {
		o := Options(t, TwoDesks())
		change(&o.Settings)
		if _, err := engine.Open(o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}
