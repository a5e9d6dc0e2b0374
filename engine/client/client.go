// Package client is the calling side of both APIs. It logs in and renews its token by itself, gives every call a
// deadline, follows no redirect, and sorts failures by what a person can do about them. A Client is safe for
// concurrent use.
package client

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/go-json-experiment/json"

	"leitpult/engine/clock"
	"leitpult/engine/ucri"
)

const (
	// CallTimeout is the deadline of a call, not counting the time that a poll is held or a large body takes.
	CallTimeout = 15 * time.Second
	// slowestLine, in bytes per second, sets the extra time for a large request.
	slowestLine = 64 << 10
	answerPiece = 256 << 10
)

// Config says whom to call and how.
type Config struct {
	URL          string // with the API's base path
	User, Secret string
	Transport    http.RoundTripper
	Clock        clock.Clock
	Deadlines    clock.Clock // times the calls; nil means real time
}

// Client calls one API of one UCRM. Each error is an *Error.
type Client struct {
	cfg    Config
	http   *http.Client
	tokens tokens
}

// New returns a Client that has not yet called.
func New(cfg Config) *Client {
	cfg.URL = strings.TrimRight(cfg.URL, "/")
	noRedirect := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &Client{
		cfg: cfg, http: &http.Client{Transport: cfg.Transport, CheckRedirect: noRedirect},
		tokens: tokens{busy: make(chan struct{}, 1)},
	}
}

// Close ends the connections that are kept for the next call.
func (c *Client) Close() { c.http.CloseIdleConnections() }

// Info returns the UCRM's /info.
func (c *Client) Info(ctx context.Context) (ucri.Info, error) {
	var info ucri.Info
	a, err := c.call(ctx, request{path: "/info"})
	if err != nil {
		return info, err
	}
	if err := json.Unmarshal(bytes.TrimPrefix(a.body, []byte("\uFEFF")), &info); err != nil || info.APIVersion == "" {
		return info, notUCRI(a, errors.New("/info gives no apiVersion"))
	}
	return info, nil
}

// Registry returns the valid entries of the UCRM's registry.
func (c *Client) Registry(ctx context.Context) ([]ucri.Participant, error) {
	valid, _, err := c.CheckedRegistry(ctx)
	return valid, err
}

// CheckedRegistry is Registry, and also says why each invalid entry was left out.
func (c *Client) CheckedRegistry(ctx context.Context) (valid []ucri.Participant, dropped []error, err error) {
	a, err := c.call(ctx, request{path: "/registry"})
	if err != nil {
		return nil, nil, err
	}
	if valid, dropped, err = ucri.ParseRegistry(a.body); err != nil {
		return nil, nil, notUCRI(a, err)
	}
	return valid, dropped, nil
}

// Send returns nil once the UCRM has accepted a completed envelope.
func (c *Client) Send(ctx context.Context, e *ucri.Envelope) error { return c.SendJSON(ctx, e.JSON()) }

// SendJSON is Send for an envelope that is encoded already.
func (c *Client) SendJSON(ctx context.Context, envelope []byte) error {
	a, err := c.call(ctx, request{path: "/messaging/send", body: envelope})
	if err != nil {
		return err
	}
	// A portal or a proxy also says 200, and believing it would lose the message.
	var accepted struct {
		MessageID string `json:"messageId"`
	}
	if json.Unmarshal(bytes.TrimPrefix(a.body, []byte("\uFEFF")), &accepted) != nil || accepted.MessageID == "" {
		return notUCRI(a, errors.New("the answer to a send is not the envelope"))
	}
	return nil
}

// SendBatch gives a Leitpult several envelopes at once, and returns how many of them, from the first, it has accepted.
func (c *Client) SendBatch(ctx context.Context, envelopes [][]byte) (int, error) {
	a, err := c.call(ctx, request{path: ucri.BatchPath, body: ucri.Batch(envelopes)})
	if err != nil {
		return 0, err
	}
	var answer ucri.BatchAnswer
	if json.Unmarshal(a.body, &answer) != nil || answer.Accepted < 0 || answer.Accepted > len(envelopes) {
		return 0, notUCRI(a, errors.New("the answer to a batch has no count"))
	}
	return answer.Accepted, nil
}

// Receive polls the Client API.
func (c *Client) Receive(ctx context.Context, q ucri.ReceiveRequest) ([]ucri.Item, error) {
	a, err := c.call(ctx, request{path: "/messaging/receive", body: q.JSON(), held: q.MaxDelay})
	if fault, failed := errors.AsType[*Error](err); failed && fault.Problem == TooLarge && q.MaxMessages > 1 {
		q.MaxMessages = 1 // else a few large messages would block the queue for ever
		return c.Receive(ctx, q)
	}
	if err != nil || a.status == http.StatusNoContent {
		return nil, err
	}
	items, err := ucri.ParseReceiveAnswer(a.body)
	if err != nil {
		return nil, notUCRI(a, err)
	}
	return items, nil
}

// Commit confirms messages at the Client API.
func (c *Client) Commit(ctx context.Context, commit ucri.Commit) error {
	body, err := json.Marshal(commit)
	if err != nil {
		return &Error{Problem: NotUCRI, Err: err}
	}
	_, err = c.call(ctx, request{path: "/messaging/commit", body: body})
	return err
}

// request is a GET, or with a body a POST.
type request struct {
	path          string
	body          []byte
	held          time.Duration
	authorization string
}

type answer struct {
	status int
	header http.Header
	body   []byte
}

// call makes a request with a token, and once more with a new one if that is refused.
func (c *Client) call(ctx context.Context, r request) (answer, error) {
	var rejected string
	for {
		token, err := c.token(ctx, rejected)
		if err != nil {
			return answer{}, err
		}
		r.authorization = "Bearer " + token
		a, err := c.exchange(ctx, r)
		if a.status != http.StatusUnauthorized || rejected != "" {
			return a, err
		}
		rejected = token
	}
}

// exchange makes one request. Any status but 2xx is an error.
func (c *Client) exchange(ctx context.Context, r request) (answer, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	deadline := &clock.Deadline{Clock: cmp.Or[clock.Clock](c.cfg.Deadlines, clock.System{}), Passed: func() { cancel(errNoAnswer) }}
	deadline.Set(timeFor(int64(len(r.body))) + r.held)
	defer deadline.Clear()
	method := http.MethodGet
	if r.body != nil {
		method = http.MethodPost
	}
	req, err := http.NewRequestWithContext(ctx, method, c.cfg.URL+r.path, bytes.NewReader(r.body))
	if err != nil {
		return answer{}, &Error{Problem: NotUCRI, Err: err}
	}
	req.Header.Set("Authorization", r.authorization)
	req.Header.Set("Accept", "application/json")
	if r.body != nil {
		req.Header.Set("Content-Type", "application/json")
	}
	a, err := c.roundTrip(req, deadline)
	if err != nil {
		// If this connection died silently, as in sleep or behind a NAT, so have those that lie idle beside it.
		c.http.CloseIdleConnections()
		return answer{}, TransportError(err)
	}
	if a.status/100 != 2 {
		return a, statusError(a)
	}
	return a, nil
}

// timeFor is the time that a body of this size is given.
func timeFor(size int64) time.Duration {
	return CallTimeout + time.Duration(size/slowestLine)*time.Second
}

func (c *Client) roundTrip(req *http.Request, deadline *clock.Deadline) (answer, error) {
	resp, err := c.http.Do(req)
	if err != nil {
		return answer{}, err
	}
	defer func() { _ = resp.Body.Close() }()
	c.noteAnswer(req.Context(), resp.Header)
	if resp.ContentLength > ucri.MaxAnswerBytes {
		return answer{}, errTooLarge
	}
	// Each piece that arrives in time earns the next one its own deadline.
	// They are joined at the end, since one growing buffer would leave twice the limit behind it.
	var pieces [][]byte
	size := 0
	for more := true; more && size <= ucri.MaxAnswerBytes; {
		deadline.Set(timeFor(answerPiece))
		piece, err := io.ReadAll(io.LimitReader(resp.Body, answerPiece))
		if err != nil {
			return answer{}, err
		}
		pieces, size, more = append(pieces, piece), size+len(piece), len(piece) == answerPiece
	}
	if size > ucri.MaxAnswerBytes {
		return answer{}, errTooLarge
	}
	return answer{status: resp.StatusCode, header: resp.Header, body: bytes.Join(pieces, nil)}, nil
}
