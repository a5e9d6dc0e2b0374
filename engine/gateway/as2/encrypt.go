package as2

import (
	"crypto"
	"crypto/rsa"
	"crypto/x509"
	"fmt"
	"io"
	"math/big"
	"sync"

	"github.com/smallstep/pkcs7"

	"leitpult/engine/gateway"
	"leitpult/engine/gateway/entity"
)

// choosingCipher guards the variable by which package pkcs7 is told its cipher.
var choosingCipher sync.Mutex

func encrypt(e entity.Entity, to *x509.Certificate, cipher Cipher) (entity.Entity, error) {
	choosingCipher.Lock()
	defer choosingCipher.Unlock()
	if pkcs7.ContentEncryptionAlgorithm = pkcs7.EncryptionAlgorithmAES256CBC; cipher == AES128 {
		pkcs7.ContentEncryptionAlgorithm = pkcs7.EncryptionAlgorithmAES128CBC
	}
	der, err := pkcs7.Encrypt(e.Raw, []*x509.Certificate{to})
	if err != nil {
		return e, fmt.Errorf("encrypt: %w", err)
	}
	var h entity.Header
	h.Add("Content-Type", "application/pkcs7-mime; smime-type=enveloped-data; name=smime.p7m")
	h.Add("Content-Disposition", "attachment; filename=smime.p7m")
	return entity.Entity{Header: h, Body: der}, nil
}

// undecryptable is the one answer to every fault of decryption, so that answers teach nothing about the key.
func undecryptable() *Fault {
	return faultf(DecryptionFailed, "the message cannot be decrypted: it is for another key, or damaged")
}

// Decrypt returns what the body of an encrypted message holds. It is for the keys' owner: strangers' messages go through Open.
func Decrypt(body []byte, own []gateway.Credentials) (plain []byte, ok bool) {
	info, err := parseBER(body)
	if err != nil {
		return nil, false
	}
	return Keyring{Own: own}.decrypt(info, 0)
}

// decrypt opens an EnvelopedData with any of the own keys.
func (k Keyring) decrypt(info value, keySize int) (plain []byte, ok bool) {
	defer func() { _ = recover() }() // the library panics on a bad length or padding, and ok is then false
	enveloped, err := pkcs7.Parse(info.der())
	if err != nil {
		return nil, false
	}
	for _, own := range k.Own {
		var key crypto.Decrypter = own.Key
		if k.MustBeSigned {
			key = blindKey{own.Key, keySize}
		}
		for _, recipient := range recipientsFor(own, info) {
			if plain, err := enveloped.Decrypt(recipient, key); err == nil {
				return plain, true
			}
		}
	}
	return nil, false
}

// recipientsFor returns a key's certificate or, for a bare key, stand-ins for the first few recipients of the message.
func recipientsFor(own gateway.Credentials, info value) (all []*x509.Certificate) {
	if own.Certificate != nil {
		return []*x509.Certificate{own.Certificate}
	}
	const most = 16
	recipients := info.at(1, 0, 1).members
	for _, recipient := range recipients[:min(most, len(recipients))] {
		digits := recipient.at(1, 1).content
		serial := new(big.Int).SetBytes(digits)
		if len(digits) > 0 && digits[0] >= 0x80 { // two's complement
			serial.Sub(serial, new(big.Int).Lsh(big.NewInt(1), 8*uint(len(digits))))
		}
		all = append(all, &x509.Certificate{RawIssuer: recipient.at(1, 0).der(), SerialNumber: serial})
	}
	return all
}

// blindKey gives a random content key in place of a fault of the RSA padding (RFC 3218, section 2.3). It is for messages
// that strangers can send, where the signature inside then fails.
type blindKey struct {
	*rsa.PrivateKey
	size int
}

//nolint:staticcheck // PKCS#1 v1.5 is deprecated, and what most AS2 products send
func (k blindKey) Decrypt(random io.Reader, encrypted []byte, opts crypto.DecrypterOpts) ([]byte, error) {
	if _, old := opts.(*rsa.PKCS1v15DecryptOptions); old {
		opts = &rsa.PKCS1v15DecryptOptions{SessionKeyLen: k.size}
	}
	return k.PrivateKey.Decrypt(random, encrypted, opts)
}
