package pki

import (
	"bytes"
	"crypto/x509"
	"fmt"
	"slices"
	"time"
)

// RootedIn reports whether a chain that a handshake has verified ends in one of the issuers.
func RootedIn(chain []*x509.Certificate, issuers *x509.CertPool) bool {
	if issuers == nil { // which to Verify would mean the system's
		return false
	}
	_, err := chain[len(chain)-1].Verify(x509.VerifyOptions{Roots: issuers, KeyUsages: []x509.ExtKeyUsage{x509.ExtKeyUsageAny}})
	return err == nil
}

// Revoked reports whether a certificate of a verified chain is on a list that its own issuer has signed. A list that is out
// of date still counts: what was revoked stays so.
func Revoked(chain []*x509.Certificate, lists []*x509.RevocationList) bool {
	for i, certificate := range chain[:len(chain)-1] {
		listed := func(e x509.RevocationListEntry) bool { return e.SerialNumber.Cmp(certificate.SerialNumber) == 0 }
		for _, list := range lists {
			if bytes.Equal(list.RawIssuer, certificate.RawIssuer) && slices.ContainsFunc(list.RevokedCertificateEntries, listed) &&
				chain[i+1].CheckSignature(list.SignatureAlgorithm, list.RawTBSRevocationList, list.Signature) == nil {
				return true
			}
		}
	}
	return false
}

// LoadRevocationLists reads one or more lists from a PEM or DER file.
func LoadRevocationLists(path string) (lists []*x509.RevocationList, err error) {
	const crlBlock = "X509 CRL"
	blocks, err := loadBlocks(path, crlBlock)
	for _, block := range blocks {
		if block.Type != crlBlock {
			continue
		}
		list, err := x509.ParseRevocationList(block.Bytes)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		lists = append(lists, list)
	}
	if err == nil && lists == nil {
		err = fmt.Errorf("%s holds no revocation list", path)
	}
	return lists, err
}

// CheckValidity says why a certificate does not count at a time, or returns nil.
func CheckValidity(c *x509.Certificate, at time.Time) error {
	switch {
	case at.After(c.NotAfter):
		return fmt.Errorf("the certificate of %s expired on %s", c.Subject, c.NotAfter.Format(time.DateOnly))
	case at.Before(c.NotBefore):
		return fmt.Errorf("the certificate of %s is not valid before %s", c.Subject, c.NotBefore.Format(time.RFC3339))
	default:
		return nil
	}
}
