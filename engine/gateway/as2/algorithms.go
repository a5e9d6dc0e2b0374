package as2

import (
	"crypto"
	_ "crypto/sha1" //nolint:gosec // RFC 4130's digest, for MICs and for partners that are allowed it
	_ "crypto/sha256"
	_ "crypto/sha512"
	"encoding/asn1"
	"encoding/base64"
	"strings"

	"github.com/smallstep/pkcs7"
)

// Digest is a hash function, spelt as it is sent.
type Digest string

// The digests.
const (
	SHA1   Digest = "sha1"
	SHA256 Digest = "sha-256"
	SHA384 Digest = "sha-384"
	SHA512 Digest = "sha-512"
)

// Digests returns all that are known.
func Digests() []Digest { return []Digest{SHA256, SHA384, SHA512, SHA1} }

// digestNamed reads the spellings in use, such as SHA256, sha-256 and rsa-sha256. It returns "" for an unknown one.
func digestNamed(name string) Digest {
	letters := strings.NewReplacer("-", "", "_", "", `"`, "", "rsa", "", "sha2-", "sha", "sha2_", "sha")
	for _, d := range Digests() {
		if letters.Replace(strings.ToLower(strings.TrimSpace(name))) == letters.Replace(string(d)) {
			return d
		}
	}
	return ""
}

// digestWithOID also knows the signature's id, which some products put in the digest's place.
func digestWithOID(oid asn1.ObjectIdentifier) Digest {
	for _, d := range Digests() {
		if _, own, withRSA := d.identify(); oid.Equal(own) || oid.Equal(withRSA) {
			return d
		}
	}
	return ""
}

func (d Digest) identify() (_ crypto.Hash, own, withRSA asn1.ObjectIdentifier) {
	switch d {
	case SHA1:
		return crypto.SHA1, pkcs7.OIDDigestAlgorithmSHA1, pkcs7.OIDEncryptionAlgorithmRSASHA1
	case SHA384:
		return crypto.SHA384, pkcs7.OIDDigestAlgorithmSHA384, pkcs7.OIDEncryptionAlgorithmRSASHA384
	case SHA512:
		return crypto.SHA512, pkcs7.OIDDigestAlgorithmSHA512, pkcs7.OIDEncryptionAlgorithmRSASHA512
	default:
		return crypto.SHA256, pkcs7.OIDDigestAlgorithmSHA256, pkcs7.OIDEncryptionAlgorithmRSASHA256
	}
}

// mic returns the digest of content in base64.
func (d Digest) mic(content []byte) string {
	function, _, _ := d.identify()
	hash := function.New()
	hash.Write(content)
	return base64.StdEncoding.EncodeToString(hash.Sum(nil))
}

// Cipher is a content encryption algorithm, named as OpenSSL names it.
type Cipher string

// The ciphers. TripleDES is only read.
const (
	AES256    Cipher = "aes-256-cbc"
	AES128    Cipher = "aes-128-cbc"
	TripleDES Cipher = "des-ede3-cbc"
)

// cipherWithOID returns "" for an unknown one.
func cipherWithOID(oid asn1.ObjectIdentifier) (_ Cipher, keySize int) {
	switch {
	case oid.Equal(pkcs7.OIDEncryptionAlgorithmAES256CBC):
		return AES256, 32
	case oid.Equal(pkcs7.OIDEncryptionAlgorithmAES128CBC):
		return AES128, 16
	case oid.Equal(pkcs7.OIDEncryptionAlgorithmDESEDE3CBC):
		return TripleDES, 24
	default:
		return "", 0
	}
}
