package setup

import (
	"cmp"
	"errors"

	"leitpult/engine"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
	"leitpult/store/keys"
	"leitpult/ui/kit"
	"leitpult/ui/look"
)

// listener is what differs between the two APIs.
type listener struct {
	table     string
	usual     settings.TLSMode
	suggested string
	in        func(*settings.Settings) **settings.Listener
}

const peerTable = "p2p_api"

func listeners() []listener {
	return []listener{
		{"client_api", settings.TLS, "127.0.0.1:8443", func(s *settings.Settings) **settings.Listener { return &s.ClientAPI }},
		{peerTable, settings.MutualTLS, "0.0.0.0:9443", func(s *settings.Settings) **settings.Listener { return &s.PeerAPI }},
	}
}

func (s *screen) editListener(l listener) {
	e, was := s.newEditor(), *l.in(&s.Settings)
	draft := *cmp.Or(was, &settings.Listener{Listen: l.suggested})
	listen := e.text("listen", &draft.Listen, "")
	hosts := e.list("hosts", &draft.Hosts)
	mode := choice(e, "tls", "setup.tls.", cmp.Or(draft.TLS, l.usual), func(mode settings.TLSMode) { draft.TLS = mode },
		settings.TLS, settings.MutualTLS, settings.TLSOff)
	url := e.text("url", &draft.URL, "https://ucrm.example.org:9443"+ucri.PeerBasePath)
	url.Hidden = l.table != peerTable
	e.open(s.T("setup.table."+l.table), func() {
		now := draft
		e.save(func(saved *settings.Settings) error { return overwrite(l.in(saved), was, &now) })
	}, kit.Halves(listen, mode), kit.Halves(hosts, url), kit.Section(s.T("setup.own_files"),
		kit.Halves(e.file("cert_file", &draft.CertFile), e.file("key_file", &draft.KeyFile)),
		kit.Halves(e.file("ca_file", &draft.CAFile), kit.Space(0))))
}

func (s *screen) removeListener(l listener) {
	s.remove(s.T("setup.table."+l.table), s.T("setup.removing."+l.table), func(saved *settings.Settings) { *l.in(saved) = nil })
}

func (s *screen) editRemote() {
	e, was := s.newEditor(), s.Remote
	draft := *cmp.Or(was, &settings.Remote{})
	var secret, kept string
	if was != nil {
		kept = s.T("setup.secret_kept")
	}
	url := e.text("url", &draft.URL, "https://ucrm.example.org:8443"+ucri.ClientBasePath)
	password := e.entry("secret", "", kept, func(text string) { secret = text })
	password.Password = true
	e.open(s.T("setup.table.remote_ucrm"), func() {
		now, secret := draft, secret
		change := func(saved *settings.Settings) error { return overwrite(&saved.Remote, was, &now) }
		switch {
		case secret != "":
			now.SecretFile = ""
			e.run(func() error { return editWithSecret(s.Node, engine.RemoteSecretName, secret, change) }, func() {})
		case was == nil:
			e.blame(missing("secret"))
		default:
			e.save(change)
		}
	}, kit.Notice(kit.Status{Tone: look.Info, Word: s.T("setup.remote_restart")}, s.T("setup.remote_hint")),
		kit.Halves(url, e.file("ca_file", &draft.CAFile)), kit.Halves(e.text("user", &draft.User, ""), e.field("secret", password)),
		kit.Section(s.T("setup.own_files"), kit.Halves(e.file("cert_file", &draft.CertFile), e.file("key_file", &draft.KeyFile))))
}

// editWithSecret puts a secret into the keystore, and the old one back if the change fails.
func editWithSecret(node *engine.Node, name, secret string, change func(*settings.Settings) error) error {
	store := node.Keystore()
	old, err := store.Get(name)
	if err != nil && !errors.Is(err, keys.ErrNotFound) {
		return err
	}
	if err := store.Set(name, []byte(secret)); err != nil {
		return err
	}
	switch err := node.Edit(change); {
	case err == nil:
		return nil
	case old == nil:
		return errors.Join(err, store.Delete(name))
	default:
		return errors.Join(err, store.Set(name, old))
	}
}

func (s *screen) removeRemote() {
	s.remove(s.T("setup.table.remote_ucrm"), s.T("setup.removing.remote_ucrm"), func(saved *settings.Settings) { saved.Remote = nil })
}
