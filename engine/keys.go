package engine

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"errors"
	"fmt"
	"strings"

	"leitpult/engine/api"
	"leitpult/engine/pki"
	"leitpult/engine/settings"
	"leitpult/engine/signature"
	"leitpult/engine/textfile"
	"leitpult/engine/ucri"
	"leitpult/store/keys"
)

// Names in the keystore.
const (
	NodeKeyName      = "signing/node"
	RemoteSecretName = "secret/remote_ucrm"
	TokenKeyName     = "tokens"
)

// DeskKeyName is the name of a desk's signing key in the keystore.
func DeskKeyName(desk ucri.OID) string { return "signing/desk/" + string(desk) }

// PeerSecretName is the name in the keystore of the secret with which this node logs in at a peer.
func PeerSecretName(peer ucri.OID) string { return "secret/peer/" + string(peer) }

const maxSecretFile = 4 << 10

// openKeys opens the keystore, and with it the CA and the gate, whose keys the settings cannot change.
func (n *Node) openKeys() (err error) {
	o := &n.opts
	switch {
	case o.Keys != nil:
	case o.Settings.Node.Keystore == settings.File:
		o.Keys, err = keys.OpenFile(o.Home, o.Passphrase)
	default:
		o.Keys, err = keys.OpenKeyring(o.Home)
	}
	if err != nil {
		return err
	}
	node := o.Settings.Node
	if n.authority, err = pki.OpenAuthority(n.Path(authorityDir), o.Keys, node.OID, node.OperatorName); err != nil {
		return err
	}
	tokenKey, err := keys.GetOrCreate(o.Keys, TokenKeyName, func() ([]byte, error) { return []byte(rand.Text() + rand.Text()), nil })
	if err != nil {
		return fmt.Errorf("the key for tokens: %w", err)
	}
	n.gate = api.NewGate(tokenKey, o.Clock)
	return nil
}

// signingKey loads a key from its file if the settings name one, else from the keystore, where it is made on first use.
func (n *Node) signingKey(name, file string) (*rsa.PrivateKey, error) {
	if file != "" {
		return readKey(n.Path(file), "private_key_file", signature.ParsePrivateKey)
	}
	der, err := keys.GetOrCreate(n.opts.Keys, name, n.newSigningKey)
	if err != nil {
		return nil, fmt.Errorf("the signing key: %w", err)
	}
	key, err := signature.ParsePrivateKey(der)
	if err != nil {
		return nil, fmt.Errorf("the signing key %s in the keystore: %w", name, err)
	}
	return key, nil
}

func (n *Node) generateKey() (*rsa.PrivateKey, error) {
	if bits := n.opts.KeyBits; bits != 0 {
		return rsa.GenerateKey(rand.Reader, bits)
	}
	return signature.GenerateKey()
}

func (n *Node) newSigningKey() ([]byte, error) {
	key, err := n.generateKey()
	if err != nil {
		return nil, err
	}
	return x509.MarshalPKCS8PrivateKey(key)
}

// Keystore holds the node's keys and secrets. Its calls can block.
func (n *Node) Keystore() keys.Store { return n.opts.Keys }

func readKey[K any](path, setting string, parse func([]byte) (K, error)) (key K, err error) {
	raw, err := textfile.ReadRaw(path, signature.MaxKeyFile)
	if err != nil {
		return key, fmt.Errorf("%s: %w", setting, err)
	}
	if key, err = parse(raw); err != nil {
		return key, fmt.Errorf("%s %s: %w", setting, path, err)
	}
	return key, nil
}

// readSecret reads a secret_file, without its final line end.
func (n *Node) readSecret(file string) (string, error) {
	text, err := textfile.Read(n.Path(file), maxSecretFile)
	if err != nil {
		return "", fmt.Errorf("secret_file: %w", err)
	}
	secret := strings.TrimRight(string(text), "\n")
	if secret == "" || strings.Contains(secret, "\n") {
		return "", fmt.Errorf("secret_file %s must hold the secret on one line", n.Path(file))
	}
	return secret, nil
}

// loginSecret returns the secret with which this node logs in elsewhere.
func (n *Node) loginSecret(remote settings.Remote, name string) (string, error) {
	if remote.SecretFile != "" {
		return n.readSecret(remote.SecretFile)
	}
	secret, err := n.opts.Keys.Get(name)
	if errors.Is(err, keys.ErrNotFound) {
		return "", errors.New("there is no secret_file, and the keystore has no secret for it")
	}
	return string(secret), err
}

func (n *Node) accountSecret(account settings.Account) (api.Secret, error) {
	if account.SecretFile == "" {
		secret, err := api.ParseSecretHash(account.SecretHash)
		if err != nil {
			return secret, fmt.Errorf("secret_hash: %w", err)
		}
		return secret, nil
	}
	secret, err := n.readSecret(account.SecretFile)
	return api.PlainSecret(secret), err
}
