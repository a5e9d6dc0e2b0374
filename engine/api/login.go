package api

import (
	"errors"
	"net/http"
	"net/url"
	"strconv"
	"time"

	"leitpult/engine/throttle"
	"leitpult/engine/ucri"
)

const maxLoginBody = 16 << 10

// tokenAnswer is UCRI's answer, and for a POST also that of RFC 6749 section 5.1.
type tokenAnswer struct {
	Token       string `json:"token"`
	AccessToken string `json:"access_token,omitempty"`
	TokenType   string `json:"token_type,omitempty"`
	ExpiresIn   int    `json:"expires_in,omitzero"`
}

// oauthRefusal is a UCRI error that OAuth libraries can read too (RFC 6749 section 5.2).
type oauthRefusal struct {
	Code    ucri.Code `json:"code"`
	Reason  string    `json:"reason"`
	Message string    `json:"message"`
	Error   string    `json:"error"`
}

type credentials struct{ name, secret string }

func (h *Handler) token(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Cache-Control", "no-store")
	r.Body = http.MaxBytesReader(w, r.Body, maxLoginBody)
	isOAuth := r.Method == http.MethodPost

	account, wait, err := h.cfg.Gate.login(r, h.role)
	if refusal, refused := errors.AsType[*ucri.Error](err); refused {
		h.record(&call{Request: r, account: account}, refusal)
		w.Header().Set("WWW-Authenticate", `Basic realm="UCRM", charset="UTF-8"`)
		if wait > 0 {
			w.Header().Set("Retry-After", strconv.Itoa(int(wait/time.Second)+1))
		}
		refuseLogin(w, refusal, "invalid_client")
		return
	}
	recognise(r.Context(), account)
	if grant := r.PostFormValue("grant_type"); grant != "" && grant != "client_credentials" {
		refusal := ucri.Errorf(h.badRequest, "grant_type must be client_credentials")
		h.record(&call{Request: r, account: account}, refusal)
		refuseLogin(w, refusal, "unsupported_grant_type")
		return
	}
	token, err := h.cfg.Gate.Issue(account)
	if err != nil {
		h.refuse(w, err)
		return
	}
	if account.Peer != "" {
		h.cfg.LoggedIn(account.Peer)
	}
	answer := tokenAnswer{Token: token}
	if isOAuth {
		answer.AccessToken, answer.TokenType, answer.ExpiresIn = token, "Bearer", int(TokenLife/time.Second)
	}
	body, _ := encode(answer) // strings and numbers always encode
	writeJSON(w, http.StatusOK, body)
}

func refuseLogin(w http.ResponseWriter, refusal *ucri.Error, oauthError string) {
	body, _ := encode(oauthRefusal{Code: refusal.Code, Reason: refusal.Reason, Message: refusal.Message, Error: oauthError})
	writeJSON(w, refusal.Code.HTTPStatus(), body)
}

// readings returns what a request's credentials may mean. OAuth libraries URL-encode them inside the Basic header
// (RFC 6749 section 2.3.1) or put them into the form, and curl does neither.
func readings(r *http.Request) []credentials {
	name, secret, hasBasic := r.BasicAuth()
	if !hasBasic {
		if name = r.PostFormValue("client_id"); name == "" {
			return nil
		}
		return []credentials{{name, r.PostFormValue("client_secret")}}
	}
	all := []credentials{{name, secret}}
	plainName, nameErr := url.QueryUnescape(name)
	plainSecret, secretErr := url.QueryUnescape(secret)
	if decoded := (credentials{plainName, plainSecret}); r.Method == http.MethodPost && nameErr == nil && secretErr == nil && decoded != all[0] {
		all = append(all, decoded)
	}
	return all
}

// login returns the account that a request names, if it exists. Unless the secret is right, it also returns a refusal and
// how long further tries will be refused.
func (g *Gate) login(r *http.Request, role Role) (*Account, time.Duration, error) {
	given := readings(r)
	if len(given) == 0 {
		return nil, 0, ucri.Errorf(ucri.Unauthorized, "send the account's name and secret as Authorization: Basic")
	}
	// All unknown names count as one, and a known one under its own name however it was encoded.
	var account *Account
	who := throttle.Attempter{Address: addressOf(r)}
	for _, c := range given {
		if known := g.account(c.name); known != nil && account == nil {
			account, who.Account = known, known.Name
		}
	}
	if wait := g.failures.Wait(who, g.clock.Now()); wait > 0 {
		return account, wait, ucri.Errorf(ucri.Unauthorized, "too many failed logins from this address; wait %d s", wait/time.Second+1)
	}
	for _, c := range given {
		if account != nil && account.role() == role && account.Secret.matches(c.secret) {
			g.failures.Forget(who)
			return account, 0, account.checkCertificate(r.TLS)
		}
	}
	g.failures.Fail(who, g.clock.Now())
	return account, 0, ucri.Errorf(ucri.Unauthorized, "no account of this API has that name and secret")
}
