package partner

import (
	"crypto/ecdh"
	"crypto/hkdf"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"path"
	"slices"

	"leitpult/engine"
	"leitpult/engine/api"
	"leitpult/engine/pki"
	"leitpult/engine/settings"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
	"leitpult/store/atomicfile"
	"leitpult/store/keys"
)

// authoritiesDir holds the partners' CA certificates, in the home.
const authoritiesDir = "partners"

// ErrOwnCard says that a card has this centre's own OID.
var ErrOwnCard = errors.New("the card has this centre's own OID; import the partner's card, and give the partner this one")

// AccountName is the name under which a UCRM logs in at its partners.
func AccountName(ucrm ucri.OID) string { return "ucrm-" + string(ucrm) }

// Add makes the centre on a card a peer, or renews it, and pins its keys. A person must have compared the check number.
func Add(node *engine.Node, c Card) error {
	self := node.Settings().Node.OID
	if c.OID == self {
		return ErrOwnCard
	}
	ours, theirs, err := deriveSecrets(node, self, c)
	if err != nil {
		return err
	}
	if err := connect(node, Connection{OID: c.OID, Name: c.Name, Phone: c.Phone, URL: c.URL, User: AccountName(self), Secret: ours, CA: c.authoritiesPEM()},
		settings.Account{Name: AccountName(c.OID), SecretHash: api.HashSecret(theirs), Peer: c.OID}); err != nil {
		return err
	}
	owners := map[ucri.OID]ucri.OID{}
	for _, entry := range node.Entries() {
		owners[entry.ID] = entry.Peer
	}
	for _, listed := range c.Keys {
		// A card speaks for its own centre only. The keys of OIDs elsewhere are pinned when the registry first shows them.
		if owner, known := owners[listed.OID]; known && owner != c.OID || listed.OID != c.OID && !listed.OID.Under(c.OID) {
			continue
		}
		key, err := signature.FromJWK(&listed.JWK)
		if err == nil {
			err = node.Pins().Trust(listed.OID, key)
		}
		if err != nil {
			return fmt.Errorf("pin the key of %s: %w", listed.OID, err)
		}
	}
	return nil
}

// deriveSecrets returns the secret with which this centre logs in at the partner, and the one for the other direction.
func deriveSecrets(node *engine.Node, self ucri.OID, c Card) (ours, theirs string, err error) {
	private, err := exchangeKey(node)
	if err != nil {
		return "", "", err
	}
	public, err := ecdh.X25519().NewPublicKey(c.ExchangeKey)
	if err != nil {
		return "", "", fmt.Errorf("%w: exchangeKey: %w", ErrDamaged, err)
	}
	shared, err := private.ECDH(public)
	if err != nil {
		return "", "", fmt.Errorf("%w: exchangeKey: %w", ErrDamaged, err)
	}
	const purpose = "Leitpult partner card 1: %s %x logs in at %s %x"
	own := private.PublicKey().Bytes()
	there, thereErr := hkdf.Key(sha256.New, shared, nil, fmt.Sprintf(purpose, self, own, c.OID, c.ExchangeKey), sha256.Size)
	here, hereErr := hkdf.Key(sha256.New, shared, nil, fmt.Sprintf(purpose, c.OID, c.ExchangeKey, self, own), sha256.Size)
	return hex.EncodeToString(there), hex.EncodeToString(here), errors.Join(thereErr, hereErr)
}

// Connection is how to reach a peer and log in there.
type Connection struct {
	OID         ucri.OID
	Name, Phone string // shown until its registry has answered
	URL, User   string
	Secret      string   // empty keeps the one that is set
	CA          []byte   // PEM; empty keeps the one that is set, which for a new peer is the system's
	Special     *Special // nil keeps what is set
}

// Special is what only some makes of UCRM need.
type Special struct {
	CertFile, KeyFile string // our client certificate, if not the one from the node's own CA
	SignatureForm     string
}

// ReadCA returns the certificates in a file as a Connection takes them.
func ReadCA(file string) ([]byte, error) {
	certificates, err := pki.LoadCertificates(file)
	return pki.EncodeCertificates(certificates...), err
}

// Login is what another make of UCRM needs to log in here. The secret is not kept, so it can be shown only once.
type Login struct{ User, Secret string }

// AddByForm makes a UCRM of any make a peer, or changes one. If it has no account here yet, it gets one, whose Login is returned.
func AddByForm(node *engine.Node, c Connection) (Login, error) {
	saved, err := node.SavedSettings()
	if err != nil {
		return Login{}, err
	}
	if slices.ContainsFunc(saved.Accounts, func(a settings.Account) bool { return a.Peer == c.OID }) {
		return Login{}, connect(node, c)
	}
	login, account := newLogin(c.OID)
	return login, connect(node, c, account)
}

// RenewLogin gives a peer a new Login here. The former one stops at once.
func RenewLogin(node *engine.Node, peer ucri.OID) (Login, error) {
	login, account := newLogin(peer)
	return login, node.Edit(func(s *settings.Settings) error {
		s.Accounts = append(withoutAccountsOf(s.Accounts, peer), account)
		return nil
	})
}

func newLogin(peer ucri.OID) (Login, settings.Account) {
	login := Login{User: AccountName(peer), Secret: api.NewSecret()}
	return login, settings.Account{Name: login.User, SecretHash: api.HashSecret(login.Secret), Peer: peer}
}

// connect saves a peer, and its accounts if any are given. If the settings refuse it, the keystore is put back as it was.
func connect(node *engine.Node, c Connection, accounts ...settings.Account) error {
	undo := func() error { return nil }
	err := node.Edit(func(s *settings.Settings) (err error) {
		at := slices.IndexFunc(s.Peers, func(p settings.Peer) bool { return p.OID == c.OID })
		if at < 0 {
			at, s.Peers = len(s.Peers), append(s.Peers, settings.Peer{OID: c.OID})
		}
		p := &s.Peers[at]
		p.URL, p.User, p.Name, p.Phone = c.URL, c.User, c.Name, c.Phone
		if special := c.Special; special != nil {
			p.CertFile, p.KeyFile, p.SignatureForm = special.CertFile, special.KeyFile, special.SignatureForm
		}
		if len(accounts) > 0 {
			s.Accounts = append(withoutAccountsOf(s.Accounts, c.OID), accounts...)
		}
		if err := s.Check(); err != nil {
			return err
		}
		if len(c.CA) > 0 {
			// Named by its content, it never replaces a file that the settings in force rely on.
			sum := sha256.Sum256(c.CA)
			p.CAFile = path.Join(authoritiesDir, hex.EncodeToString(sum[:8])+".pem")
			if err := atomicfile.Write(node.Path(p.CAFile), c.CA); err != nil {
				return err
			}
		}
		if c.Secret != "" {
			p.SecretFile = ""
			undo, err = replaceSecret(node.Keystore(), engine.PeerSecretName(c.OID), c.Secret)
		}
		return err
	})
	if err != nil {
		return errors.Join(err, undo())
	}
	return nil
}

func replaceSecret(store keys.Store, name, secret string) (undo func() error, err error) {
	before, err := store.Get(name)
	switch {
	case errors.Is(err, keys.ErrNotFound):
		undo = func() error { return store.Delete(name) }
	case err != nil:
		return func() error { return nil }, err
	default:
		undo = func() error { return store.Set(name, before) }
	}
	return undo, store.Set(name, []byte(secret))
}

func withoutAccountsOf(accounts []settings.Account, peer ucri.OID) []settings.Account {
	return slices.DeleteFunc(accounts, func(a settings.Account) bool { return a.Peer == peer })
}

// Remove ends the work with a peer. Its tokens stop at once, and what waits for it fails with a status.
func Remove(node *engine.Node, peer ucri.OID) error {
	err := node.Edit(func(s *settings.Settings) error {
		s.Peers = slices.DeleteFunc(s.Peers, func(p settings.Peer) bool { return p.OID == peer })
		s.Accounts = withoutAccountsOf(s.Accounts, peer)
		return nil
	})
	if err != nil {
		return err
	}
	return node.Keystore().Delete(engine.PeerSecretName(peer))
}
