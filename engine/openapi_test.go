package engine_test

import (
	"bytes"
	"database/sql"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"leitpult/engine"
	. "leitpult/engine/enginetest"
	"leitpult/engine/settings"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
	"leitpult/store"
)

const officialAPIs = "../../shared/ucri2/official/api"

// specifiedAPI calls one API and holds each answer against the published OpenAPI file.
type specifiedAPI struct {
	t        *testing.T
	base     string
	token    string
	compiler *jsonschema.Compiler
	unseen   map[string]bool // "METHOD /route STATUS", of the answers that the file lists
}

func specify(t *testing.T, file, base string) *specifiedAPI {
	raw, err := os.ReadFile(filepath.Join(officialAPIs, file))
	if os.IsNotExist(err) {
		t.Skip("the published OpenAPI files are not in ../shared")
	}
	Must(t, err)
	a := &specifiedAPI{t: t, base: base, compiler: jsonschema.NewCompiler(), unseen: map[string]bool{}}
	document, err := jsonschema.UnmarshalJSON(bytes.NewReader(raw))
	Must(t, err)
	a.compiler.AssertFormat()
	Must(t, a.compiler.AddResource("urn:api", document))
	var listed struct {
		Paths map[string]map[string]struct{ Responses map[string]struct{} }
	}
	Must(t, json.Unmarshal(raw, &listed))
	for route, methods := range listed.Paths {
		for method, operation := range methods {
			for status := range operation.Responses {
				a.unseen[strings.ToUpper(method)+" "+route+" "+status] = true
			}
		}
	}
	return a
}

// call makes a GET, or with a body a POST, and requires the status and a body that fits it.
func (a *specifiedAPI) call(path string, body []byte, authorize func(*http.Request), want int) []byte {
	a.t.Helper()
	method, route := http.MethodGet, path
	if body != nil {
		method = http.MethodPost
	}
	if strings.HasPrefix(path, "/registry/") {
		route = "/registry/{id}"
	}
	request, err := http.NewRequestWithContext(a.t.Context(), method, a.base+path, bytes.NewReader(body))
	Must(a.t, err)
	authorize(request)
	response, err := http.DefaultClient.Do(request)
	Must(a.t, err)
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	Must(a.t, err)
	if response.StatusCode != want {
		a.t.Fatalf("%s %s: %d %s, want %d", method, path, response.StatusCode, answer, want)
	}
	delete(a.unseen, fmt.Sprint(method, " ", route, " ", want))
	if want == http.StatusNoContent {
		return nil
	}
	pointer := strings.Join([]string{"paths", url.PathEscape(strings.ReplaceAll(route, "/", "~1")), strings.ToLower(method),
		"responses", strconv.Itoa(want), "content", strings.ReplaceAll(response.Header.Get("Content-Type"), "/", "~1"), "schema"}, "/")
	a.validate(pointer, answer)
	return answer
}

func (a *specifiedAPI) validate(pointer string, text []byte) {
	a.t.Helper()
	schema, err := a.compiler.Compile("urn:api#/" + pointer)
	Must(a.t, err)
	value, err := jsonschema.UnmarshalJSON(bytes.NewReader(text))
	Must(a.t, err)
	if err := schema.Validate(value); err != nil {
		a.t.Errorf("%s: %v", text, err)
	}
}

func (a *specifiedAPI) bearer(r *http.Request) { r.Header.Set("Authorization", "Bearer "+a.token) }

// common logs in and calls the routes that both APIs have, also without a token.
func (a *specifiedAPI) common(user ucri.OID, posts ...string) {
	nobody := func(*http.Request) {}
	var granted struct{ Token string }
	Must(a.t, json.Unmarshal(a.call("/token", nil, func(r *http.Request) { r.SetBasicAuth(string(user), Secret) }, 200), &granted))
	a.token = granted.Token
	a.call("/token", nil, nobody, 401)
	for _, path := range []string{"/info", "/registry"} {
		a.call(path, nil, a.bearer, 200)
		a.call(path, nil, nobody, 401)
	}
	for _, path := range posts {
		a.call(path, []byte("{}"), nobody, 401)
		a.call(path, []byte("{}"), a.bearer, 400)
		a.call(path, []byte("{"), a.bearer, 400)
	}
}

// finish requires that each listed answer was seen, but for those that no request can cause: reads come from memory.
func (a *specifiedAPI) finish() {
	maps.DeleteFunc(a.unseen, func(answer string, _ bool) bool {
		return strings.HasPrefix(answer, "GET") && strings.HasSuffix(answer, " 500") || answer == "GET /token 400"
	})
	if len(a.unseen) > 0 {
		a.t.Errorf("never checked: %v", slices.Sorted(maps.Keys(a.unseen)))
	}
}

func TestEachAnswerOfBothAPIsFitsThePublishedSchemas(t *testing.T) {
	const member, neighbour, partner ucri.OID = "1.2.3.10.3", "1.2.3.20", "1.2.3.20.1"
	off := func() *settings.Listener { return &settings.Listener{Listen: "127.0.0.1:0", TLS: settings.TLSOff} }

	// The peer is a real node too. A go-between shows what ours sends to it.
	far := Options(t, settings.Settings{Node: settings.Node{OID: neighbour, Contact: Contact("Nachbar")}, PeerAPI: off()})
	AddOutsider(t, &far, partner)
	var farNode *engine.Node
	forwarded, farReady := make(chan []byte, 100), make(chan struct{})
	between := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		<-farReady
		body, _ := io.ReadAll(r.Body)
		if len(body) > 0 {
			forwarded <- body
		}
		relay(w, r, farNode.PeerURL()+r.URL.Path, body)
	}))
	defer between.Close()

	o := Options(t, TwoDesks())
	o.Settings.ClientAPI, o.Settings.PeerAPI = off(), off()
	o.Settings.Participants[0].UnsupportedMessages = []string{"incident_transfer/1.0/completion"}
	AddOutsider(t, &o, member)
	AddPeer(t, &o, neighbour, between.URL, "")
	node, _ := Run(t, o)
	AddPeer(t, &far, "1.2.3.10", node.PeerURL(), "")
	farNode, _ = Run(t, far)
	close(farReady)
	AwaitStatus(t, node.Desks()[0], partner, ucri.Offline)

	clientAPI, peerAPI := specify(t, "ucrm-client-bundled.json", node.ClientURL()), specify(t, "ucrm-p2p-bundled.json", node.PeerURL())
	clientAPI.common(member, "/messaging/send", "/messaging/receive", "/messaging/commit")
	peerAPI.common(neighbour, "/messaging/send")
	clientAPI.call("/registry/"+string(partner), nil, clientAPI.bearer, 200)
	clientAPI.call("/registry/9.9", nil, clientAPI.bearer, 404)
	clientAPI.call("/registry/9.9", nil, func(*http.Request) {}, 401)

	receive := ucri.ReceiveRequest{Destinations: []ucri.OID{member}, MaxMessages: 10}.JSON()
	commit := func(upTo int) []byte { return fmt.Appendf(nil, `{"destination":%q,"sequenceId":%d}`, member, upTo) }
	clientAPI.call("/messaging/receive", receive, clientAPI.bearer, 204)
	bare, routed := Signed(t, member, partner, "x", signature.JCS), Signed(t, partner, member, "x", signature.JCS)
	bare.MessageID, bare.SentDate, bare.Timeout, bare.Ack, routed.Ack = "", "", 0, "", ucri.AckAll
	clientAPI.call("/messaging/send", bare.JSON(), clientAPI.bearer, 200)
	peerAPI.call("/messaging/send", routed.JSON(), peerAPI.bearer, 200)
	own := Signed(t, member, member, "x", signature.JCS)
	own.Ack = ucri.AckAll
	clientAPI.call("/messaging/send", own.JSON(), clientAPI.bearer, 200)
	clientAPI.call("/messaging/receive", receive, clientAPI.bearer, 200)
	clientAPI.call("/messaging/commit", commit(2), clientAPI.bearer, 204)
	if status := clientAPI.call("/messaging/receive", receive, clientAPI.bearer, 200); !bytes.Contains(status, []byte(ucri.StatusSchema)) {
		t.Errorf("want a status, got %s", status)
	}

	for kinds := map[string]bool{}; len(kinds) < 3; { // an incident, a status and an availability update
		request := <-forwarded
		peerAPI.validate("components/schemas/senderRequestP2P", request)
		e, err := ucri.ParsePeerRequest(request)
		Must(t, err)
		kinds[e.Payload.Type.Schema] = true
	}

	breakQueue(t, o.Home)
	clientAPI.call("/messaging/send", Signed(t, member, member, "x", signature.JCS).JSON(), clientAPI.bearer, 500)
	clientAPI.call("/messaging/receive", receive, clientAPI.bearer, 500)
	clientAPI.call("/messaging/commit", commit(3), clientAPI.bearer, 500)
	peerAPI.call("/messaging/send", Signed(t, partner, member, "x", signature.JCS).JSON(), peerAPI.bearer, 500)
	clientAPI.finish()
	peerAPI.finish()
}

func relay(w http.ResponseWriter, r *http.Request, to string, body []byte) {
	request, _ := http.NewRequestWithContext(r.Context(), r.Method, to, bytes.NewReader(body))
	request.Header = r.Header
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		w.WriteHeader(http.StatusBadGateway)
		return
	}
	defer response.Body.Close()
	w.WriteHeader(response.StatusCode)
	_, _ = io.Copy(w, response.Body)
}

// breakQueue makes each use of a running node's queue fail.
func breakQueue(t *testing.T, home string) {
	db, err := sql.Open("sqlite3", filepath.Join(home, store.FileName))
	Must(t, err)
	defer db.Close()
	_, err = db.Exec("ALTER TABLE queue RENAME TO gone")
	Must(t, err)
}
