package gateway

import (
	"crypto/sha256"
	"crypto/subtle"
	"crypto/x509"
	"net"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"leitpult/engine/pki"
	"leitpult/engine/throttle"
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

// SlowGuessing turns away unheard whoever has lately given wrong secrets for a partner's user. The answer is 429 and not
// 401, so that the partner itself sends again.
func (g *Gateway) SlowGuessing(next http.Handler) http.Handler {
	var logins throttle.Logins
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var who throttle.Attempter
		who.Account, _, _ = r.BasicAuth()
		who.Address, _, _ = net.SplitHostPort(r.RemoteAddr)
		named := slices.DeleteFunc(g.Lines(), func(l *Line) bool { return l.Partner().Access.Login.User != who.Account })
		switch wait := logins.Wait(who, g.cfg.Clock.Now()); {
		case who.Account == "" || len(named) == 0: // it is no guess at any secret
		case wait > 0:
			w.Header().Set("Retry-After", strconv.Itoa(int(wait/time.Second)+1))
			http.Error(w, "too many failed logins from this address", http.StatusTooManyRequests)
			return
		case slices.ContainsFunc(named, func(l *Line) bool { return l.Partner().Access.hasLogin(r) }):
			logins.Forget(who)
		default:
			logins.Fail(who, g.cfg.Clock.Now())
		}
		next.ServeHTTP(w, r)
	})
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
