package api

import (
	"crypto/hmac"
	"crypto/sha256"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/lestrrat-go/jwx/v2/jwa"
	"github.com/lestrrat-go/jwx/v2/jws"
	"github.com/lestrrat-go/jwx/v2/jwt"

	"leitpult/engine/clock"
	"leitpult/engine/throttle"
	"leitpult/engine/ucri"
)

const (
	// TokenLife is how long a token is good.
	TokenLife = time.Hour

	// clockSlack is how far the clock may be set back without ending the newest tokens.
	clockSlack = 5 * time.Minute

	maxTokenLength = 2048
	maxKnownTokens = 8192
)

// Gate issues and checks the tokens of both APIs. Each account has its own signing key, derived from the node's token
// key and the account's secret. So tokens outlive a restart, and die with their account or its secret.
type Gate struct {
	tokenKey []byte
	clock    clock.Clock
	failures throttle.Logins

	mu       sync.RWMutex
	accounts map[string]*Account
	known    map[string]grant // tokens whose signature was verified
}

type grant struct {
	account *Account
	expires time.Time
}

// NewGate returns a Gate without accounts.
func NewGate(tokenKey []byte, c clock.Clock) *Gate { return &Gate{tokenKey: tokenKey, clock: c} }

// SetAccounts replaces the accounts, with effect on the next request.
func (g *Gate) SetAccounts(accounts []Account) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.accounts, g.known = map[string]*Account{}, map[string]grant{}
	for _, account := range accounts {
		g.accounts[account.Name] = &account
	}
}

func (g *Gate) account(name string) *Account {
	g.mu.RLock()
	defer g.mu.RUnlock()
	return g.accounts[name]
}

func (g *Gate) stillHolds(account *Account) bool {
	current := g.account(account.Name)
	return current == account || current != nil && current.sameRights(account)
}

func (g *Gate) signingKey(a *Account) []byte {
	mac := hmac.New(sha256.New, g.tokenKey)
	_, _ = fmt.Fprintf(mac, "%q %s %x", a.Name, a.role(), a.Secret.sum)
	return mac.Sum(nil)
}

// Issue returns a token for an account.
func (g *Gate) Issue(a *Account) (string, error) {
	now := g.clock.Now()
	token, err := jwt.NewBuilder().Subject(a.Name).Claim("role", a.role()).IssuedAt(now).Expiration(now.Add(TokenLife)).Build()
	if err != nil {
		return "", err
	}
	signed, err := jwt.Sign(token, jwt.WithKey(jwa.HS256, g.signingKey(a)))
	return string(signed), err
}

// authorize returns the account whose token a request carries.
func (g *Gate) authorize(r *http.Request, role Role) (*Account, error) {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return nil, ucri.Errorf(ucri.Unauthorized, "get a token from /token, and send it as Authorization: Bearer")
	}
	granted, err := g.grantOf(strings.TrimSpace(token))
	switch {
	case err != nil:
		return nil, ucri.Errorf(ucri.Unauthorized, "the token is not valid")
	case !g.clock.Now().Before(granted.expires):
		return nil, ucri.Errorf(ucri.Unauthorized, "the token has expired")
	case granted.expires.Sub(g.clock.Now()) > TokenLife+clockSlack:
		return nil, ucri.Errorf(ucri.Unauthorized, "the token is from before this UCRM's clock was set back")
	case granted.account.role() != role:
		return nil, ucri.Errorf(ucri.Unauthorized, "the token is for the other API")
	}
	return granted.account, granted.account.checkCertificate(r.TLS)
}

func (g *Gate) grantOf(token string) (grant, error) {
	g.mu.RLock()
	granted, known := g.known[token]
	g.mu.RUnlock()
	if known {
		return granted, nil
	}
	granted, err := g.verify(token)
	if err != nil {
		return grant{}, err
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	if len(g.known) >= maxKnownTokens {
		clear(g.known)
	}
	if g.accounts[granted.account.Name] == granted.account { // unless the accounts were replaced meanwhile
		g.known[token] = granted
	}
	return granted, nil
}

func (g *Gate) verify(token string) (grant, error) {
	if len(token) > maxTokenLength || strings.HasPrefix(token, "{") {
		return grant{}, errors.New("not a compact JWT")
	}
	claims, err := jwt.ParseInsecure([]byte(token)) // only to learn whose key verifies it
	if err != nil {
		return grant{}, err
	}
	account := g.account(claims.Subject())
	if account == nil {
		return grant{}, errors.New("no such account")
	}
	if _, err := jws.Verify([]byte(token), jws.WithKey(jwa.HS256, g.signingKey(account))); err != nil {
		return grant{}, err
	}
	return grant{account: account, expires: claims.Expiration()}, nil
}
