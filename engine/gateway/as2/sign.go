package as2

import (
	"bytes"
	"crypto/x509"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/smallstep/pkcs7"

	"leitpult/engine/gateway"
	"leitpult/engine/gateway/entity"
)

// sign returns the multipart/signed of an entity. micalg is how the digest is to be spelt.
func sign(e entity.Entity, by gateway.Credentials, digest Digest, micalg string) (entity.Entity, error) {
	signed, err := pkcs7.NewSignedData(e.Raw)
	if err != nil {
		return e, fmt.Errorf("sign: %w", err)
	}
	_, oid, _ := digest.identify()
	signed.SetDigestAlgorithm(oid)
	if err := signed.AddSigner(by.Certificate, by.Key, pkcs7.SignerInfoConfig{}); err != nil {
		return e, fmt.Errorf("sign: %w", err)
	}
	signed.Detach()
	der, err := signed.Finish()
	if err != nil {
		return e, fmt.Errorf("sign: %w", err)
	}
	var h entity.Header
	h.Add("Content-Type", "application/pkcs7-signature; name=smime.p7s")
	h.Add("Content-Transfer-Encoding", "base64") // some products miss a binary one
	h.Add("Content-Disposition", "attachment; filename=smime.p7s")
	return entity.Multipart(`multipart/signed; protocol="application/pkcs7-signature"; micalg=`+micalg, e, entity.New(h, entity.EncodeBase64(der))), nil
}

// signedData is a detached signature with one signer.
type signedData struct {
	*pkcs7.PKCS7
	digest  Digest // "" if it is unknown
	carried []*x509.Certificate
}

func parseSignature(part entity.Entity) (s signedData, err error) {
	ber, err := part.Content()
	if err != nil {
		return s, err
	}
	info, err := parseBER(ber)
	if err != nil || !info.at(0).oid().Equal(pkcs7.OIDSignedData) || len(info.at(1, 0).members) == 0 {
		return s, errBER
	}
	// The certificates and revocation lists inside are never believed, so an odd one must not spoil the signature.
	signed := &info.members[1].members[0]
	signed.members = slices.DeleteFunc(signed.members, func(v value) bool {
		for _, member := range v.members {
			if c, err := x509.ParseCertificate(member.der()); v.tag == context0 && err == nil {
				s.carried = append(s.carried, c)
			}
		}
		return v.tag == context0 || v.tag == context1
	})
	if s.PKCS7, err = pkcs7.Parse(info.der()); err != nil {
		return s, errBER
	}
	if len(s.Signers) != 1 || s.Signers[0].IssuerAndSerialNumber.SerialNumber == nil {
		return s, errors.New("it must have one signer, named by issuer and serial number")
	}
	s.digest = digestWithOID(s.Signers[0].DigestAlgorithm.Algorithm)
	return s, nil
}

// verify returns the one among the certificates that has signed content.
func (s signedData) verify(content []byte, among []*x509.Certificate) (*x509.Certificate, *Fault) {
	named := s.Signers[0].IssuerAndSerialNumber
	fault := faultf(AuthenticationFailed, "the signature is not by the partner's certificate, but by one with the serial number %.20x", named.SerialNumber.Bytes())
	for _, c := range among {
		if c.SerialNumber.Cmp(named.SerialNumber) != 0 || !bytes.Equal(c.RawIssuer, named.IssuerName.FullBytes) {
			continue
		}
		timeless := *c // the library would judge validity by the time that the signer claims
		timeless.NotBefore, timeless.NotAfter = time.Time{}, time.Date(9999, time.December, 31, 0, 0, 0, 0, time.UTC)
		s.Certificates, s.Content = []*x509.Certificate{&timeless}, content
		err := s.Verify()
		if err == nil {
			return c, nil
		}
		fault = faultf(IntegrityCheckFailed, "the signature does not verify: %v", err)
		if _, changed := errors.AsType[*pkcs7.MessageDigestMismatchError](err); changed {
			fault = faultf(IntegrityCheckFailed, "the content is not what was signed; changed line ends are a common cause")
		}
	}
	return nil, fault
}
