package settings

import (
	"errors"
	"testing"

	"leitpult/engine/ucri"
)

func sound() Settings {
	return Settings{
		Node:      Node{OID: "1.2.3.10", Contact: Contact{"UCRM", "Leitstelle Beispielkreis", "LST", "+49 30 23125 001", "technik@example.org"}},
		ClientAPI: &Listener{Listen: "[::1]:8443", TLS: TLSOff},
		PeerAPI:   &Listener{Listen: ":9443", Hosts: []string{"ucrm.example.org", "192.0.2.1"}},
		Participants: []Participant{
			{OID: "1.2.3.10.1", Desk: true},
			{OID: "1.2.3.10.2", Unsigned: true, Apps: []string{"a/1.0"}, UnsupportedMessages: []string{"a/1.0/m"}},
		},
		Peers: []Peer{{OID: "1.2.3.20", Remote: Remote{URL: "http://localhost:1/ucrm/p2p/v0", User: "us", SignatureForm: "jcs-raw"}}},
		Accounts: []Account{
			{Name: "els", SecretFile: "secret", OIDs: []ucri.OID{"1.2.3.10.2"}},
			{Name: "them", SecretHash: "hash", Peer: "1.2.3.20"},
		},
	}
}

func TestSoundSettingsPass(t *testing.T) {
	if err := sound().Check(); err != nil {
		t.Fatal(err)
	}
}

func TestEachProblemNamesItsPlace(t *testing.T) {
	for _, test := range []struct {
		path  Path
		flaw  Flaw
		spoil func(*Settings)
	}{
		{"node.oid", Missing, func(s *Settings) { s.Node.OID = "" }},
		{"node.oid", Malformed, func(s *Settings) { s.Node.OID = "1..2" }},
		{"node.support_phone", Missing, func(s *Settings) { s.Node.SupportPhone = " " }},
		{"node.keystore", Malformed, func(s *Settings) { s.Node.Keystore = "files" }},
		{"client_api.tls", Insecure, func(s *Settings) { s.ClientAPI.Listen = ":8443" }},
		{"client_api.tls", Insecure, func(s *Settings) { s.ClientAPI.Listen = "127.0.0.1.example.org:8443" }},
		{"client_api.tls", Malformed, func(s *Settings) { s.ClientAPI.TLS = "on" }},
		{"client_api.listen", Malformed, func(s *Settings) { s.ClientAPI.Listen = "8443" }},
		{"client_api.listen", Malformed, func(s *Settings) { s.ClientAPI.Listen = "127.0.0.1:84430" }},
		{"client_api.key_file", Conflict, func(s *Settings) { s.ClientAPI.KeyFile = "server.key" }},
		{"p2p_api.listen", Duplicate, func(s *Settings) { s.PeerAPI.Listen = s.ClientAPI.Listen }},
		{"p2p_api.hosts[2]", Malformed, func(s *Settings) { s.PeerAPI.Hosts[1] = "https://example.org" }},
		{"participant[1].oid", Duplicate, func(s *Settings) { s.Participants[0].OID = s.Node.OID }},
		{"participant[1]", Missing, func(s *Settings) { s.Participants[0].Desk = false }},
		{"participant[2]", Conflict, func(s *Settings) { s.Participants[1].PublicKeyFile = "key" }},
		{"participant[2].private_key_file", Conflict, func(s *Settings) { s.Participants[1].PrivateKeyFile = "key" }},
		{"participant[1].apps[1]", Malformed, func(s *Settings) { s.Participants[0].Apps = []string{"a"} }},
		{"participant[1].apps[2]", Duplicate, func(s *Settings) { s.Participants[0].Apps = []string{"a/1", "a/1"} }},
		{"participant[2].unsupported_messages[1]", Unknown, func(s *Settings) { s.Participants[1].Apps[0] = "b/1.0" }},
		{"account[2].name", Duplicate, func(s *Settings) { s.Accounts[1].Name = "els" }},
		{"account[1].name", Malformed, func(s *Settings) { s.Accounts[0].Name = "a:b" }},
		{"account[1]", Conflict, func(s *Settings) { s.Accounts[0].SecretHash = "hash" }},
		{"account[1]", Missing, func(s *Settings) { s.Accounts[0].OIDs = nil }},
		{"account[1].oids[1]", Unknown, func(s *Settings) { s.Accounts[0].OIDs[0] = s.Node.OID }},
		{"account[1].oids[1]", Unknown, func(s *Settings) { s.Accounts[0].OIDs[0] = s.Peers[0].OID }},
		{"account[2].peer", Unknown, func(s *Settings) { s.Accounts[1].Peer = "1.2.3.10.1" }},
		{"peer[1].url", Insecure, func(s *Settings) { s.Peers[0].URL = "http://ucrm.example.org" }},
		{"peer[1].url", Malformed, func(s *Settings) { s.Peers[0].URL = "ucrm.example.org:9443" }},
		{"peer[1].url", Malformed, func(s *Settings) { s.Peers[0].URL = "https://us:secret@ucrm.example.org" }},
		{"peer[1].key_file", Conflict, func(s *Settings) { s.Peers[0].KeyFile = "client.key" }},
		{"peer[1].signature_form", Malformed, func(s *Settings) { s.Peers[0].SignatureForm = "JCS" }},
		{"remote_ucrm.user", Missing, func(s *Settings) { s.Remote = &Remote{URL: "https://ucrm.example.org"} }},
	} {
		t.Run(string(test.path)+" "+string(test.flaw), func(t *testing.T) {
			s := sound()
			test.spoil(&s)
			problems, _ := errors.AsType[Problems](s.Check())
			if len(problems) != 1 || problems[0].Path != test.path || problems[0].Flaw != test.flaw {
				t.Errorf("got %#v", problems)
			}
		})
	}
}
