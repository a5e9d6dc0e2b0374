package api_test

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/base64"
	"encoding/json"
	"io"
	"net"
	"net/http"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"leitpult/engine"
	"leitpult/engine/clock"
	"leitpult/engine/enginetest"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
)

// Each participant and the peer has an account that is named by its OID.
const (
	self    = "1.2.3.10"
	north   = "1.2.3.10.1"
	south   = "1.2.3.10.2"
	choosy  = "1.2.3.10.3" // takes incident_transfer alone, and not its incident
	peer    = "1.2.3.20"
	unknown = "1.2.3.99"
)

// stillClock tells a time that only the test moves.
type stillClock struct {
	clock.System
	seconds atomic.Int64
}

func (c *stillClock) Now() time.Time       { return time.Unix(1_800_000_000+c.seconds.Load(), 0) }
func (c *stillClock) pass(d time.Duration) { c.seconds.Add(int64(d / time.Second)) }

// node is a running node as its callers see it.
type node struct {
	*engine.Node
	t       *testing.T
	options engine.Options
	clock   stillClock
	stop    func()
}

func start(t *testing.T, adjust ...func(*engine.Options)) *node {
	t.Helper()
	n := &node{t: t, options: enginetest.Options(t, settings.Settings{
		Node:      settings.Node{OID: self, Contact: enginetest.Contact("Leitstelle Beispielkreis")},
		ClientAPI: &settings.Listener{Listen: "127.0.0.1:0"},
		PeerAPI:   &settings.Listener{Listen: "127.0.0.1:0"},
	})}
	o := &n.options
	o.Clock = &n.clock
	o.Network.Dial = new(enginetest.Wires).Dial // the peer is never reached
	for _, oid := range []ucri.OID{north, south, choosy} {
		enginetest.AddOutsider(t, o, oid)
	}
	o.Settings.Participants[2].Apps = []string{"incident_transfer/1.0"}
	o.Settings.Participants[2].UnsupportedMessages = []string{"incident_transfer/1.0/incident"}
	enginetest.AddPeer(t, o, peer, "https://127.0.0.1:9001"+ucri.PeerBasePath, "")
	for _, change := range adjust {
		change(o)
	}
	n.Node, n.stop = enginetest.Run(t, *o)
	return n
}

func (n *node) restart() {
	n.stop()
	n.Node, n.stop = enginetest.Run(n.t, n.options)
}

// caller is an HTTP client of one API that trusts the node's own CA alone.
type caller struct {
	t             *testing.T
	client        *http.Client
	url           string
	authorization string
}

func (n *node) caller(url string, from net.IP, certificates ...tls.Certificate) caller {
	pem, err := os.ReadFile(n.CAFile())
	enginetest.Must(n.t, err)
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(pem)
	transport := &http.Transport{
		TLSClientConfig: &tls.Config{RootCAs: roots, Certificates: certificates},
		DialContext:     (&net.Dialer{LocalAddr: &net.TCPAddr{IP: from}}).DialContext,
	}
	n.t.Cleanup(transport.CloseIdleConnections)
	return caller{t: n.t, client: &http.Client{Transport: transport}, url: url}
}

func (n *node) anonymous() caller { return n.caller(n.ClientURL(), nil) }

func (c caller) with(authorization string) caller {
	c.authorization = authorization
	return c
}

func (c caller) basic(name, secret string) caller {
	return c.with("Basic " + base64.StdEncoding.EncodeToString([]byte(name+":"+secret)))
}

func (c caller) token(name string) string {
	c.t.Helper()
	var body struct{ Token string }
	c.basic(name, enginetest.Secret).get("/token").decode(&body)
	return body.Token
}

func (c caller) as(name string) caller {
	c.t.Helper()
	return c.with("Bearer " + c.token(name))
}

func (c caller) get(path string) answer {
	c.t.Helper()
	return c.do(http.MethodGet, path, nil)
}

func (c caller) post(path, body string) answer {
	c.t.Helper()
	return c.do(http.MethodPost, path, strings.NewReader(body))
}

func (c caller) do(method, path string, body io.Reader) answer {
	c.t.Helper()
	a, err := c.try(method, path, body)
	enginetest.Must(c.t, err)
	return a
}

func (c caller) try(method, path string, body io.Reader) (answer, error) {
	request, err := http.NewRequestWithContext(c.t.Context(), method, c.url+path, body)
	if err != nil {
		return answer{}, err
	}
	request.Header.Set("Content-Type", "application/json") // the reference sends it on GET too
	if method == http.MethodPost && path == "/token" {
		request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	}
	if c.authorization != "" {
		request.Header.Set("Authorization", c.authorization)
	}
	response, err := c.client.Do(request)
	if err != nil {
		return answer{}, err
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	return answer{t: c.t, status: response.StatusCode, header: response.Header, body: text}, err
}

type answer struct {
	t      *testing.T
	status int
	header http.Header
	body   []byte
}

func (a answer) want(status int) {
	a.t.Helper()
	if a.status != status {
		a.t.Fatalf("got HTTP %d %.300s, want %d", a.status, a.body, status)
	}
}

func (a answer) decode(into any) {
	a.t.Helper()
	a.want(http.StatusOK)
	enginetest.Must(a.t, json.Unmarshal(a.body, into))
}

// wantRefusal checks status, code and shape, and returns the message.
func (a answer) wantRefusal(status int, code ucri.Code) string {
	a.t.Helper()
	var refusal ucri.Error
	err := json.Unmarshal(a.body, &refusal)
	if err != nil || a.status != status || refusal.Code != code || refusal.Reason == "" || a.header.Get("Content-Type") != "application/json" {
		a.t.Errorf("got HTTP %d %.300s, want %d with code %d", a.status, a.body, status, code)
	}
	return refusal.Message
}
