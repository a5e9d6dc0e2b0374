package gateway

import (
	"crypto/sha256"
	"crypto/subtle"
	"crypto/x509"
	"net/http"
	"slices"
	"strings"

	"leitpult/engine/pki"
	"leitpult/engine/ucri"
)

// Login is HTTP Basic credentials. The zero value is none.
type Login struct{ User, Secret string }

// Access is what a partner's requests must show. All that is set is demanded; the zero value leaves it to signatures.
type Access struct {
	// ClientName is the OIN, OID, common name or DNS name in its TLS client certificate, which must be under Issuers.
	ClientName string
	Issuers    *x509.CertPool
	Login      Login
}

// Authenticates reports whether a request that it admits is known to be the partner's.
func (a Access) Authenticates() bool { return a.ClientName != "" || a.Login.User != "" }

// Allows reports whether a request shows what is demanded.
func (a Access) Allows(r *http.Request) bool { return a.hasCertificate(r) && a.hasLogin(r) }

func (a Access) hasCertificate(r *http.Request) bool {
	return a.ClientName == "" || r.TLS != nil && a.holds(r.TLS.PeerCertificates)
}

func (a Access) hasLogin(r *http.Request) bool {
	user, secret, _ := r.BasicAuth()
	return a.Login.User == "" || sameText(user+":"+secret, a.Login.User+":"+a.Login.Secret)
}

// Admit is Allows, and answers a request that is not allowed with 403 or 401.
func (a Access) Admit(w http.ResponseWriter, r *http.Request) bool {
	if !a.hasCertificate(r) {
		http.Error(w, "the agreed TLS client certificate is needed", http.StatusForbidden)
		return false
	}
	if !a.hasLogin(r) {
		w.Header().Set("WWW-Authenticate", `Basic realm="gateway", charset="UTF-8"`)
		http.Error(w, "the agreed user and password are needed", http.StatusUnauthorized)
		return false
	}
	return true
}

// holds judges the certificates of a handshake, which has proved only that the caller has the first one's key.
func (a Access) holds(shown []*x509.Certificate) bool {
	if len(shown) == 0 || a.Issuers == nil { // which to Verify would mean the system's
		return false
	}
	leaf, between := shown[0], x509.NewCertPool()
	for _, c := range shown[1:] {
		between.AddCert(c)
	}
	_, err := leaf.Verify(x509.VerifyOptions{Roots: a.Issuers, Intermediates: between, KeyUsages: []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth}})
	named := leaf.Subject.SerialNumber == a.ClientName || leaf.Subject.CommonName == a.ClientName ||
		slices.Contains(pki.OIDs(leaf), ucri.OID(a.ClientName)) ||
		slices.ContainsFunc(leaf.DNSNames, func(host string) bool { return strings.EqualFold(host, a.ClientName) })
	return named && err == nil
}

// sameText compares digests, so that its time tells nothing, not even a length.
func sameText(a, b string) bool {
	x, y := sha256.Sum256([]byte(a)), sha256.Sum256([]byte(b))
	return subtle.ConstantTimeCompare(x[:], y[:]) == 1
}
