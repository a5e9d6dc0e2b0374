package client

import (
	"bytes"
	"context"
	"encoding/base64"
	"errors"
	"sync/atomic"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/lestrrat-go/jwx/v2/jwt"
)

const (
	// unknownLife is assumed of a token that does not tell; a 401 corrects the guess.
	unknownLife = 10 * time.Minute
	longestLife = 24 * time.Hour
)

// tokens holds the current token. busy guards the rest, and is held during a login so that callers share one.
type tokens struct {
	busy    chan struct{}
	current string
	renewAt time.Time
	forget  atomic.Bool           // needs no busy, so that setting it never waits for a login
	failure atomic.Pointer[error] // of the last login that failed; read without busy
}

// token returns a token other than the rejected one, logging in if need be.
func (c *Client) token(ctx context.Context, rejected string) (string, error) {
	t := &c.tokens
	earlierFailure := t.failure.Load()
	select {
	case t.busy <- struct{}{}:
		defer func() { <-t.busy }()
	case <-ctx.Done():
		return "", TransportError(ctx.Err())
	}
	now := c.cfg.Clock.Now()
	if t.forget.Swap(false) {
		t.current = ""
	}
	if t.current != "" && t.current != rejected && now.Before(t.renewAt) {
		return t.current, nil
	}
	// Those who waited for a login share its failure too, or each would sit out a hung UCRM's deadline in turn.
	if failure := t.failure.Load(); failure != earlierFailure {
		return "", *failure
	}
	token, err := c.login(ctx)
	if err != nil {
		if ctx.Err() == nil { // one caller's giving up says nothing to the others
			t.failure.Store(&err)
		}
		return "", err
	}
	t.current, t.renewAt = token, now.Add(lifeOf(token)*4/5)
	return token, nil
}

func (c *Client) login(ctx context.Context) (string, error) {
	basic := "Basic " + base64.StdEncoding.EncodeToString([]byte(c.cfg.User+":"+c.cfg.Secret))
	a, err := c.exchange(ctx, request{path: "/token", authorization: basic})
	if fault, failed := errors.AsType[*Error](err); failed && fault.Problem == Refused {
		// This says nothing about the message that needed the token, so it must not read as that one's refusal.
		return "", &Error{Problem: NotUCRI, Status: a.status, Err: errors.New("/token: " + fault.Err.Error())}
	}
	if err != nil {
		return "", err
	}
	var granted struct {
		Token string `json:"token"`
	}
	if json.Unmarshal(bytes.TrimPrefix(a.body, []byte("\uFEFF")), &granted) != nil || granted.Token == "" {
		return "", notUCRI(a, errors.New("/token gives no token"))
	}
	return granted.Token, nil
}

// lifeOf takes the span between a token's own two times, so that it does not matter how the other clock is set.
func lifeOf(token string) time.Duration {
	claims, err := jwt.ParseInsecure([]byte(token)) // it is the issuer's to verify
	if err != nil || claims.IssuedAt().IsZero() || !claims.Expiration().After(claims.IssuedAt()) {
		return unknownLife
	}
	return min(claims.Expiration().Sub(claims.IssuedAt()), longestLife)
}

// ForgetToken has the next call log in anew.
func (c *Client) ForgetToken() { c.tokens.forget.Store(true) }
