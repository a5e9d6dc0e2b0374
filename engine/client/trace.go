package client

import (
	"context"
	"crypto/tls"
	"net/http"
	"net/http/httptrace"
	"sync"
	"time"
)

// Progress is how far the calls under one context have got.
type Progress struct {
	Dialled          string // HOST:PORT, which is the proxy's if there is one
	Connected        bool   // to the UCRM, be it through a proxy
	TLSVersion       uint16 // 0 until a handshake has ended well
	CertificateAsked bool
	Answered         bool
	// Date is the time that the last answer gave, if any, and At the time here when it came.
	Date, At time.Time
}

type trace struct {
	mu       sync.Mutex // a dial may outlive its call
	progress Progress
}

type traceKey struct{}

// Trace returns a context whose calls are followed, and the way to ask for their progress.
func Trace(ctx context.Context) (context.Context, func() Progress) {
	t := new(trace)
	ctx = context.WithValue(ctx, traceKey{}, t)
	connected := func(p *Progress) { p.Connected = true }
	hooks := &httptrace.ClientTrace{
		GetConn:           func(address string) { note(ctx, func(p *Progress) { p.Dialled = address }) },
		GotConn:           func(httptrace.GotConnInfo) { note(ctx, connected) },
		TLSHandshakeStart: func() { note(ctx, connected) },
		TLSHandshakeDone: func(state tls.ConnectionState, _ error) {
			note(ctx, func(p *Progress) { p.TLSVersion = state.Version })
		},
	}
	return httptrace.WithClientTrace(ctx, hooks), func() Progress {
		t.mu.Lock()
		defer t.mu.Unlock()
		return t.progress
	}
}

func note(ctx context.Context, change func(*Progress)) {
	if t, traced := ctx.Value(traceKey{}).(*trace); traced {
		t.mu.Lock()
		defer t.mu.Unlock()
		change(&t.progress)
	}
}

func (c *Client) noteAnswer(ctx context.Context, header http.Header) {
	note(ctx, func(p *Progress) {
		p.Answered, p.At = true, c.cfg.Clock.Now()
		p.Date, _ = http.ParseTime(header.Get("Date")) // without one it stays zero
	})
}

// Login gets a token, unless the client has one. The other calls do so by themselves.
func (c *Client) Login(ctx context.Context) error {
	_, err := c.token(ctx, "")
	return err
}

// URL is where the client calls.
func (c *Client) URL() string { return c.cfg.URL }
