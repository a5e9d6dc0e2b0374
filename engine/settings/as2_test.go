package settings

import (
	"errors"
	"slices"
	"testing"
)

func withAS2() Settings {
	s := sound()
	s.Gateway = &Gateway{OID: "1.2.3.10.9", Listener: Listener{Listen: ":4080"}}
	s.AS2Partners = []AS2Partner{{OID: "1.2.3.10.9.1", AS2Name: "KLINIK", OwnAS2Name: "LST", Outsider: Outsider{
		Name: "Klinik", URL: "https://as2.example.org/as2", PartnerCertFile: "klinik.pem",
	}}}
	return s
}

func TestAS2PartnersFilesAreKnown(t *testing.T) {
	s := withAS2()
	s.AS2Partners[0].InboundUser, s.AS2Partners[0].InboundSecretFile, s.Gateway.FormerCertFile = "klinik", "theirs", "former.pem"
	if err := s.Check(); err != nil {
		t.Fatal(err)
	}
	s.RenameFiles(map[string]string{"klinik.pem": "moved.pem"})
	for _, name := range []string{"moved.pem", "theirs", "former.pem"} {
		if !slices.Contains(s.Files(), name) {
			t.Errorf("%s is not among %q, so it is neither watched nor backed up", name, s.Files())
		}
	}
}

func TestAS2PartnersProblems(t *testing.T) {
	for _, test := range []struct {
		path  Path
		flaw  Flaw
		spoil func(*AS2Partner)
	}{
		{"", Insecure, func(p *AS2Partner) { p.Protection = EncryptedOnly }},
		{"", Insecure, func(p *AS2Partner) { p.Require = Unprotected }},
		{".oid", Conflict, func(p *AS2Partner) { p.OID = "1.2.3.11" }},
		{".as2_name", Malformed, func(p *AS2Partner) { p.AS2Name = "Süd" }},
		{".own_as2_name", Conflict, func(p *AS2Partner) { p.OwnAS2Name = p.AS2Name }},
		{".partner_cert_file", Missing, func(p *AS2Partner) { p.PartnerCertFile = "" }},
		{".digest", Insecure, func(p *AS2Partner) { p.Digest = "sha1" }},
		{".async_receipt", Conflict, func(p *AS2Partner) { p.AsyncReceipt = true }},
		{".client_name", Conflict, func(p *AS2Partner) { p.ClientName = "klinik.example.org" }},
		{".inbound_secret_file", Missing, func(p *AS2Partner) { p.InboundUser = "klinik" }},
	} {
		s := withAS2()
		test.spoil(&s.AS2Partners[0])
		problems, _ := errors.AsType[Problems](s.Check())
		if len(problems) != 1 || problems[0].Path != "as2_partner[1]"+test.path || problems[0].Flaw != test.flaw {
			t.Errorf("got %v, want %v at %q", problems, test.flaw, test.path)
		}
	}
}
