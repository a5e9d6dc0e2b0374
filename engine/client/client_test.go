package client_test

import (
	"context"
	"crypto/tls"
	"encoding/base64"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"leitpult/engine/client"
	. "leitpult/engine/enginetest"
	"leitpult/engine/pki"
	"leitpult/engine/ucri"
	"leitpult/store/keys"
)

// proxyAddress exists on the tests' wires only. Loopback addresses are never proxied, so most tests do not meet it.
const proxyAddress = "127.0.0.1:3128"

func TestMain(m *testing.M) {
	for name, value := range map[string]string{"HTTPS_PROXY": "http://" + proxyAddress, "NO_PROXY": "direct.invalid"} {
		if err := os.Setenv(name, value); err != nil { // the standard library reads them once
			log.Fatal(err)
		}
	}
	os.Exit(m.Run())
}

// ucrm answers /token with tokens of ten minutes by a clock that is years off, and all else with serve.
type ucrm struct {
	logins atomic.Int32
	serve  http.HandlerFunc
}

func (u *ucrm) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	switch {
	case r.URL.Path == "/token":
		part := func(text string) string { return base64.RawURLEncoding.EncodeToString([]byte(text)) }
		_, _ = fmt.Fprintf(w, `{"token":"%s.%s.%s"}`, part(`{"alg":"HS256"}`), part(`{"iat":1000,"exp":1600}`), part(fmt.Sprint(u.logins.Add(1))))
	case u.serve != nil:
		u.serve(w, r)
	default:
		_, _ = io.WriteString(w, `{"apiVersion":"2.0.0","status":0}`)
	}
}

func serve(t *testing.T, wires *Wires, address string, handler http.Handler, config *tls.Config) {
	listener, err := wires.Listen(address)
	Must(t, err)
	if config != nil {
		listener = tls.NewListener(listener, config)
	}
	server := &http.Server{Handler: handler}
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(func() { _ = server.Close() })
}

func clientOf(t *testing.T, u *ucrm) *client.Client {
	wires := new(Wires)
	serve(t, wires, "127.0.0.1:8001", u, nil)
	return Login(t, "http://127.0.0.1:8001/", "1.2", client.Trust{}, wires.Dial)
}

func TestATokenIsSharedAndRenewedBeforeItExpires(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		u := new(ucrm)
		c := clientOf(t, u)
		for minute, want := range []int32{1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2} {
			var calls sync.WaitGroup
			for range 5 {
				calls.Go(func() { _, _ = c.Info(t.Context()) })
			}
			if calls.Wait(); u.logins.Load() != want {
				t.Fatalf("%d logins after %d minutes", u.logins.Load(), minute)
			}
			time.Sleep(time.Minute)
		}
	})
}

func TestARefusedTokenIsReplacedOnce(t *testing.T) {
	u := &ucrm{serve: func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusUnauthorized) }}
	if _, err := clientOf(t, u).Info(t.Context()); client.ProblemOf(err) != client.LoginRefused || u.logins.Load() != 2 {
		t.Errorf("%v after %d logins", err, u.logins.Load())
	}
}

func TestAnAnswerWithoutEndIsCutOff(t *testing.T) {
	u := &ucrm{serve: func(w http.ResponseWriter, _ *http.Request) {
		for err := error(nil); err == nil; {
			_, err = w.Write(make([]byte, 1<<20))
		}
	}}
	if _, err := clientOf(t, u).Registry(t.Context()); client.ProblemOf(err) != client.TooLarge {
		t.Errorf("got %v", err)
	}
}

func TestATricklingAnswerIsGivenUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		u := &ucrm{serve: func(w http.ResponseWriter, r *http.Request) {
			for r.Context().Err() == nil {
				_, _ = io.WriteString(w, " ")
				_ = http.NewResponseController(w).Flush()
				time.Sleep(time.Second)
			}
		}}
		started := time.Now()
		if _, err := clientOf(t, u).Registry(t.Context()); client.ProblemOf(err) != client.NoAnswer || time.Since(started) > 30*time.Second {
			t.Errorf("%v after %s", err, time.Since(started))
		}
		time.Sleep(2 * time.Second)
	})
}

func TestLargeMessagesAreFetchedOneByOne(t *testing.T) {
	u := &ucrm{serve: func(w http.ResponseWriter, r *http.Request) {
		if body, _ := io.ReadAll(r.Body); !strings.Contains(string(body), `"maxMessages":1,`) {
			w.Header().Set("Content-Length", fmt.Sprint(ucri.MaxAnswerBytes+1))
			return
		}
		_, _ = io.WriteString(w, `{"messages":[{"destination":"1.2","sequenceId":7}]}`)
	}}
	items, err := clientOf(t, u).Receive(t.Context(), ucri.ReceiveRequest{Destinations: []ucri.OID{"1.2"}, MaxMessages: 100})
	if err != nil || len(items) != 1 || items[0].SequenceID != 7 {
		t.Errorf("%+v, %v", items, err)
	}
}

// mortalConn swallows all that is written once it is dead, as a connection does that a NAT router has forgotten.
type mortalConn struct {
	net.Conn
	dead *atomic.Bool
}

func (c mortalConn) Write(p []byte) (int, error) {
	if c.dead.Load() {
		return len(p), nil
	}
	return c.Conn.Write(p)
}

func TestConnectionsThatDiedSilentlyCostOneCall(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		wires, u := new(Wires), new(ucrm)
		serve(t, wires, "127.0.0.1:8001", http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			time.Sleep(time.Second) // so that calls overlap, and several connections are kept
			u.ServeHTTP(w, r)
		}), nil)
		var fate atomic.Pointer[atomic.Bool]
		fate.Store(new(atomic.Bool))
		c := Login(t, "http://127.0.0.1:8001", "1.2", client.Trust{}, func(ctx context.Context, network, address string) (net.Conn, error) {
			conn, err := wires.Dial(ctx, network, address)
			return mortalConn{Conn: conn, dead: fate.Load()}, err
		})
		var calls sync.WaitGroup
		for range 4 {
			calls.Go(func() { _, _ = c.Info(t.Context()) })
		}
		calls.Wait()
		fate.Swap(new(atomic.Bool)).Store(true)
		_, first := c.Info(t.Context())
		_, second := c.Info(t.Context())
		if client.ProblemOf(first) != client.NoAnswer || second != nil {
			t.Errorf("the first call gave %v, the second %v", first, second)
		}
	})
}

func authority(t *testing.T) *pki.Authority {
	a, err := pki.OpenAuthority(t.TempDir(), keys.NewMemory(), "1.2", "Test")
	Must(t, err)
	return a
}

func serverTLS(t *testing.T, ca *pki.Authority, host string, issued time.Time) *tls.Config {
	certificate, err := ca.Issue("1.2", []string{host}, issued)
	Must(t, err)
	return &tls.Config{Certificates: []tls.Certificate{certificate}}
}

func TestTheSystemsProxyCarriesTheCall(t *testing.T) {
	wires, ca := new(Wires), authority(t)
	c := Login(t, "https://ucrm.invalid", "1.2", client.Trust{Roots: ca.Pool()}, wires.Dial)
	if _, err := c.Info(t.Context()); client.ProblemOf(err) != client.Proxy {
		t.Errorf("without the proxy: %v", err)
	}
	serve(t, wires, "127.0.0.1:8001", new(ucrm), serverTLS(t, ca, "ucrm.invalid", time.Now()))
	serve(t, wires, proxyAddress, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method != http.MethodConnect || r.Host != "ucrm.invalid:443" {
			t.Errorf("the proxy was asked to %s %s", r.Method, r.Host)
		}
		far, _ := wires.Dial(r.Context(), "tcp", "127.0.0.1:8001")
		near, _, _ := http.NewResponseController(w).Hijack()
		defer far.Close()
		_, _ = io.WriteString(near, "HTTP/1.1 200 OK\r\n\r\n")
		go func() { _, _ = io.Copy(near, far) }()
		_, _ = io.Copy(far, near)
	}), nil)
	_, err := c.Info(t.Context())
	Must(t, err)
}

func TestEachFaultOfTLSHasItsOwnName(t *testing.T) {
	ca, now := authority(t), time.Now()
	for want, config := range map[client.Problem]*tls.Config{
		"":                     serverTLS(t, ca, "127.0.0.1", now),
		client.UntrustedServer: serverTLS(t, authority(t), "127.0.0.1", now),
		client.WrongServerName: serverTLS(t, ca, "other.invalid", now),
		client.ExpiredServer:   serverTLS(t, ca, "127.0.0.1", now.AddDate(0, -6, 0)),
		client.NotTLS:          nil,
	} {
		server := httptest.NewUnstartedServer(new(ucrm))
		server.Config.ErrorLog = log.New(io.Discard, "", 0)
		if server.TLS = config; config == nil {
			server.Start()
		} else {
			server.StartTLS()
		}
		_, err := Login(t, "https://"+server.Listener.Addr().String(), "1.2", client.Trust{Roots: ca.Pool()}, nil).Info(t.Context())
		if got := client.ProblemOf(err); got != want {
			t.Errorf("want %q, got %q (%v)", want, got, err)
		}
		server.Close()
	}
}

func TestCallersShareALoginThatHangs(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		wires, hung := new(Wires), new(atomic.Bool)
		hung.Store(true)
		serve(t, wires, "127.0.0.1:8001", http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if hung.Load() {
				<-r.Context().Done()
				return
			}
			new(ucrm).ServeHTTP(w, r)
		}), nil)
		c := Login(t, "http://127.0.0.1:8001/", "1.2", client.Trust{}, wires.Dial)
		started := time.Now()
		var callers sync.WaitGroup
		for range 20 {
			callers.Go(func() {
				if _, err := c.Info(t.Context()); client.ProblemOf(err) != client.NoAnswer {
					t.Errorf("the call ended with %v", err)
				}
			})
		}
		callers.Wait()
		if took := time.Since(started); took != client.CallTimeout {
			t.Errorf("the last caller waited %v, want %v", took, client.CallTimeout)
		}
		hung.Store(false)
		_, err := c.Info(t.Context())
		Must(t, err)
	})
}
