// Package api serves the Client API and the P2P API over HTTP: routes, tokens and TLS. A Handler is safe for
// concurrent use.
package api

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"net"
	"net/http"
	"runtime/debug"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"leitpult/engine/journal"
	"leitpult/engine/registry"
	"leitpult/engine/router"
	"leitpult/engine/ucri"
)

// Config holds the parts that both APIs work with.
type Config struct {
	Gate     *Gate
	Router   *router.Router
	Registry *registry.Registry
	Info     func() ucri.Info
	// Heard is told of each request from a peer with a good token, and LoggedIn of each token issued to one.
	// They must not block.
	Heard, LoggedIn func(peer ucri.OID)
	// Refused is told of each request that is turned away.
	Refused func(journal.Refusal)
	Log     *slog.Logger
}

// Handler is one of the two APIs.
type Handler struct {
	cfg        Config
	role       Role
	basePath   string
	badRequest ucri.Code
	routes     map[string]endpoint // by "METHOD /path"

	bodies, middlingAnswers, largeAnswers *room
}

func newHandler(cfg Config, role Role, basePath string, badRequest ucri.Code) *Handler {
	return &Handler{
		cfg: cfg, role: role, basePath: basePath, badRequest: badRequest,
		bodies:          newRoom(bodyRoom/2, bodyRoom),
		middlingAnswers: newRoom(middlingShare, math.MaxInt64),
		largeAnswers:    newRoom(answerRoom/2, answerRoom),
	}
}

// call is a request, with as much as is known of it so far.
type call struct {
	*http.Request
	account  *Account
	body     []byte
	envelope *ucri.Envelope // of a send, once it is read
	held     []func()       // each gives back room
}

// An endpoint returns the body of a 200, or nil for a 204.
type endpoint func(*call) ([]byte, error)

func (h *Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	defer func() {
		if cause := recover(); cause != nil {
			h.refuse(w, fmt.Errorf("panic: %v\n%s", cause, debug.Stack()))
		}
	}()
	path, inAPI := strings.CutPrefix(r.URL.Path, h.basePath)
	if inAPI && path == "/token" && (r.Method == http.MethodGet || r.Method == http.MethodPost) {
		h.token(w, r)
		return
	}
	c := &call{Request: r}
	defer c.release()
	body, err := h.serve(w, c, h.route(r.Method, path, inAPI))
	switch {
	case err != nil:
		h.record(c, err)
		h.refuse(w, err)
	case body == nil:
		w.WriteHeader(http.StatusNoContent)
	default:
		writeJSON(w, http.StatusOK, body)
	}
}

func (h *Handler) route(method, path string, inAPI bool) endpoint {
	if strings.HasPrefix(path, "/registry/") {
		path = "/registry/{id}"
	}
	if serve := h.routes[method+" "+path]; serve != nil && inAPI {
		return serve
	}
	return func(c *call) ([]byte, error) {
		return nil, ucri.Errorf(h.badRequest, "there is no route %s %q; this API lies under %s", c.Method, c.URL.Path, h.basePath)
	}
}

func (h *Handler) serve(w http.ResponseWriter, c *call, serve endpoint) (answer []byte, err error) {
	if c.account, err = h.cfg.Gate.authorize(c.Request, h.role); err != nil {
		return nil, err
	}
	recognise(c.Context(), c.account)
	if c.account.Peer != "" {
		h.cfg.Heard(c.account.Peer)
	}
	if c.Method == http.MethodPost {
		if c.body, err = h.readBody(w, c); err != nil {
			return nil, err
		}
	}
	if answer, err = serve(c); err != nil {
		return nil, err
	}
	return answer, h.holdAnswer(c, answer)
}

// record tells the journal of a refusal. Its words stay out, since they may quote the message.
func (h *Handler) record(c *call, refusal error) {
	r := journal.Refusal{Code: cmp.Or(ucri.CodeOf(refusal), ucri.Internal), Address: addressOf(c.Request)}
	if c.account != nil {
		r.Account = c.account.Name
	}
	if e := c.envelope; e != nil {
		r.MessageID, r.Source, r.Destination = e.MessageID, e.Source, e.Destination
	}
	h.cfg.Refused(r)
}

func addressOf(r *http.Request) string {
	host, _, _ := net.SplitHostPort(r.RemoteAddr)
	return host
}

// unreadable turns the fault of one of ucri's readers into this API's refusal.
func (h *Handler) unreadable(err error) error {
	if errors.Is(err, ucri.ErrNotJSON) {
		return ucri.Errorf(ucri.NotJSON, "the body is %v", err)
	}
	return ucri.Errorf(h.badRequest, "%v", err)
}

// notFoundError is a refusal that goes out with HTTP 404.
type notFoundError struct{ refusal *ucri.Error }

func (e notFoundError) Error() string { return e.refusal.Error() }
func (e notFoundError) Unwrap() error { return e.refusal }

func (h *Handler) refuse(w http.ResponseWriter, err error) {
	refusal, known := errors.AsType[*ucri.Error](err)
	if !known {
		h.cfg.Log.Error("a request failed", "error", err)
		refusal = ucri.Errorf(ucri.Internal, "the cause is in this UCRM's log")
	}
	status := refusal.Code.HTTPStatus()
	if _, notFound := errors.AsType[notFoundError](err); notFound {
		status = http.StatusNotFound
	}
	if status == http.StatusUnauthorized && w.Header().Get("WWW-Authenticate") == "" {
		w.Header().Set("WWW-Authenticate", "Bearer")
	}
	body, _ := encode(refusal) // strings and numbers always encode
	writeJSON(w, status, body)
}

func encode[T any](answer T) ([]byte, error) {
	return json.Marshal(answer, jsontext.AllowInvalidUTF8(true))
}

func writeJSON(w http.ResponseWriter, status int, body []byte) {
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	w.WriteHeader(status)
	// A caller that has gone will ask again.
	_, _ = w.Write(body) //nolint:gosec // it is JSON, and nosniff keeps a browser from taking it for a page
}

func (h *Handler) info(*call) ([]byte, error) { return encode(h.cfg.Info()) }
