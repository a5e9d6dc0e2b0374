package api_test

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"

	"leitpult/engine"
	"leitpult/engine/api"
	"leitpult/engine/enginetest"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
)

func TestATokenIsAnHS256JWTThatLivesAnHour(t *testing.T) {
	n := start(t)
	token := n.anonymous().token(north)
	var fields struct {
		Alg, Typ string
		Iat, Exp int64
	}
	for _, part := range strings.Split(token, ".")[:2] {
		text, err := base64.RawURLEncoding.DecodeString(part)
		enginetest.Must(t, errors.Join(err, json.Unmarshal(text, &fields)))
	}
	if fields.Alg != "HS256" || fields.Typ != "JWT" || fields.Iat != n.clock.Now().Unix() || fields.Exp != fields.Iat+3600 {
		t.Errorf("the token says %+v", fields)
	}
	c := n.anonymous().with("Bearer " + token)
	n.clock.pass(time.Hour - time.Second)
	c.get("/info").want(200)
	n.clock.pass(time.Second)
	c.get("/info").wantRefusal(401, 475)
}

func TestSchemesMayBeWrittenInLowerCase(t *testing.T) {
	c := start(t).anonymous()
	c.with("b" + c.basic(north, enginetest.Secret).authorization[1:]).get("/token").want(200)
	c.with("bearer " + c.token(north)).get("/info").want(200)
}

func TestMissingOrWrongCredentialsAre475(t *testing.T) {
	c := start(t).anonymous()
	for _, wrong := range []caller{c, c.with("Basic !"), c.basic(north, ""), c.basic(north, "wrong"), c.basic(unknown, enginetest.Secret), c.as(north)} {
		refused := wrong.get("/token")
		refused.wantRefusal(401, 475)
		if challenge := refused.header.Get("WWW-Authenticate"); !strings.HasPrefix(challenge, "Basic") {
			t.Errorf("the challenge is %q", challenge)
		}
	}
}

func TestEveryOtherRouteWantsATokenOfThisNode(t *testing.T) {
	c := start(t).anonymous()
	own, other := strings.Split(c.token(north), "."), strings.Split(c.token(south), ".")
	for _, wrong := range []caller{
		c, c.with("Bearer"), c.basic(north, enginetest.Secret), c.with("Bearer " + start(t).anonymous().token(north)),
		c.with("Bearer " + own[0] + "." + other[1] + "." + own[2]),
		c.with("Bearer " + base64.RawURLEncoding.EncodeToString([]byte(`{"alg":"none"}`)) + "." + own[1] + "."),
	} {
		for _, path := range []string{"/info", "/registry", "/registry/" + north, "/nowhere"} {
			wrong.get(path).wantRefusal(401, 475)
		}
		for _, path := range []string{"/messaging/send", "/messaging/receive", "/messaging/commit"} {
			wrong.post(path, "{}").wantRefusal(401, 475)
		}
	}
}

func TestATokenOutlivesARestartButNotItsAccountOrSecret(t *testing.T) {
	n := start(t)
	kept, changed, removed := n.anonymous().token(north), n.anonymous().token(south), n.anonymous().token(choosy)
	accounts := slices.Clone(n.options.Settings.Accounts)
	accounts[1].SecretFile = enginetest.WriteFile(t, &n.options, "new-secret", []byte("another-invented-secret\r\n"))
	n.options.Settings.Accounts = slices.Delete(accounts, 2, 3)
	n.restart()
	c := n.anonymous()
	c.with("Bearer " + kept).get("/info").want(200)
	c.with("Bearer "+changed).get("/info").wantRefusal(401, 475)
	c.with("Bearer "+removed).get("/info").wantRefusal(401, 475)
	c.basic(south, "another-invented-secret").get("/token").want(200)
}

func TestASecretHashAdmitsTheSecretAndNotItself(t *testing.T) {
	hash := api.HashSecret(enginetest.Secret)
	c := start(t, func(o *engine.Options) {
		o.Settings.Accounts[0].SecretFile, o.Settings.Accounts[0].SecretHash = "", hash
	}).anonymous()
	c.as(north).get("/info").want(200)
	c.basic(north, hash).get("/token").wantRefusal(401, 475)
	for _, broken := range []string{"", enginetest.Secret, hash[:len(hash)-4], strings.Replace(hash, "$50000$", "$0$", 1), strings.Replace(hash, "$50000$", "$999999999$", 1)} {
		if _, err := api.ParseSecretHash(broken); err == nil {
			t.Errorf("%q passes as a hash", broken)
		}
	}
}

func TestAStockOAuthLibraryLogsIn(t *testing.T) {
	const name, secret = "Wache Süd", "a+b c%41:ü&="
	c := start(t, func(o *engine.Options) {
		file := enginetest.WriteFile(t, o, "odd-secret", []byte(secret))
		o.Settings.Accounts = append(o.Settings.Accounts, settings.Account{Name: name, SecretFile: file, OIDs: []ucri.OID{south}})
	}).anonymous()
	ctx := context.WithValue(t.Context(), oauth2.HTTPClient, c.client)
	for _, style := range []oauth2.AuthStyle{oauth2.AuthStyleInHeader, oauth2.AuthStyleInParams} {
		config := clientcredentials.Config{ClientID: name, ClientSecret: secret, TokenURL: c.url + "/token", AuthStyle: style}
		token, err := config.Token(ctx)
		enginetest.Must(t, err)
		if life := time.Until(token.Expiry).Round(10 * time.Minute); life != time.Hour {
			t.Errorf("the library expects the token to live %v", life)
		}
		c.with(token.Type() + " " + token.AccessToken).get("/info").want(200)

		config.ClientSecret = "wrong"
		_, err = config.Token(ctx)
		if refusal, ok := errors.AsType[*oauth2.RetrieveError](err); !ok || refusal.ErrorCode != "invalid_client" {
			t.Errorf("a wrong secret gives %v", err)
		}
	}
	curl := c.basic(name, secret) // which encodes nothing
	curl.post("/token", "grant_type=client_credentials").want(200)
	curl.post("/token", "grant_type=password").wantRefusal(400, 460)
}

func TestFailedLoginsAreSlowedDownForThatAccountAndAddressAlone(t *testing.T) {
	n := start(t)
	elsewhere := net.IPv4(127, 0, 0, 2)
	probe, err := net.ListenTCP("tcp", &net.TCPAddr{IP: elsewhere})
	if err != nil {
		t.Skipf("this system has no second loopback address: %v", err)
	}
	enginetest.Must(t, probe.Close())
	c := n.caller(n.ClientURL(), elsewhere)
	loggedIn, right, wrong := c.as(north), c.basic(north, enginetest.Secret), c.basic(north, "wrong")
	for range 5 {
		wrong.get("/token").wantRefusal(401, 475)
	}
	refused := right.get("/token")
	if message := refused.wantRefusal(401, 475); !strings.Contains(message, "too many") || refused.header.Get("Retry-After") == "" {
		t.Errorf("the refusal does not say how long to wait: %s %v", message, refused.header)
	}
	n.anonymous().token(north)
	c.token(south)
	loggedIn.get("/info").want(200)

	n.clock.pass(time.Second)
	right.get("/token").want(200)
	wrong.get("/token").wantRefusal(401, 475) // the count has started again
	right.get("/token").want(200)
}

func TestSettingTheClockBackDoesNotProlongAToken(t *testing.T) {
	n := start(t)
	c := n.anonymous().as(north)
	n.clock.pass(-time.Minute)
	c.get("/info").want(200)
	n.clock.pass(-time.Hour)
	c.get("/info").wantRefusal(401, 475)
	n.anonymous().as(north).get("/info").want(200)
}
