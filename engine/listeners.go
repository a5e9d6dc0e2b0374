package engine

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
	"sync/atomic"

	"leitpult/engine/api"
	"leitpult/engine/notify"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
)

// endpoint is one of the two APIs, or the gateway. The settings can move it, open it and close it while the node runs.
type endpoint struct {
	table    string
	basePath string
	handler  http.Handler
	setting  func(settings.Settings) *settings.Listener
	tls      func(*plan) *tls.Config

	socket atomic.Pointer[socket] // nil while it does not listen
	moved  notify.Signal
}

// socket is an endpoint's place.
type socket struct {
	net.Listener
	address string // as in the settings
	mode    settings.TLSMode
	url     string
	closed  atomic.Bool // by us
}

func (s *socket) release() {
	if s != nil && !s.closed.Swap(true) {
		_ = s.Close() // Run has closed it, if it has ended
	}
}

func (n *Node) openEndpoints() error {
	cfg := api.Config{
		Gate: n.gate, Router: n.router, Registry: n.registry, Info: n.Info,
		Heard: n.peers.Heard, LoggedIn: n.peers.RetryNow, Refused: n.journal.Refused, Log: n.opts.Log,
	}
	n.clientAPI = &endpoint{
		table: "client_api", basePath: ucri.ClientBasePath, handler: api.NewClientAPI(cfg), moved: notify.NewSignal(),
		setting: func(s settings.Settings) *settings.Listener { return s.ClientAPI },
		tls:     func(p *plan) *tls.Config { return p.clientTLS },
	}
	n.peerAPI = &endpoint{
		table: "p2p_api", basePath: ucri.PeerBasePath, handler: n.withFiles(api.NewPeerAPI(cfg)), moved: notify.NewSignal(),
		setting: func(s settings.Settings) *settings.Listener { return s.PeerAPI },
		tls:     func(p *plan) *tls.Config { return p.peerTLS },
	}
	n.gatewayAPI = &endpoint{
		table: "gateway", handler: n.gatewayRoutes(), moved: notify.NewSignal(),
		setting: settings.Settings.GatewayListener,
		tls:     func(p *plan) *tls.Config { return p.gateway.tls },
	}
	return n.moveEndpoints(n.Settings(), func() error { return nil })
}

func (n *Node) endpoints() []*endpoint {
	if n.clientAPI == nil || n.opts.NoListeners {
		return nil
	}
	return []*endpoint{n.clientAPI, n.peerAPI, n.gatewayAPI}
}

// moveEndpoints binds the sockets that s asks for and serves them once commit has worked. If either fails, the endpoints go
// back to where the settings in force have them.
func (n *Node) moveEndpoints(s settings.Settings, commit func() error) error {
	before := n.Settings()
	var moving []*endpoint
	for _, e := range n.endpoints() {
		now, want := e.socket.Load(), e.setting(s)
		if (now == nil) != (want == nil) || now != nil && (now.address != want.Listen || now.mode != want.TLS) {
			e.socket.Swap(nil).release() // first, since the new address may have the same port
			moving = append(moving, e)
		}
	}
	sockets, err := n.bindAll(moving, s)
	if err == nil {
		err = commit()
	}
	if err != nil {
		for _, unused := range sockets {
			unused.release()
		}
		var backErr error
		if sockets, backErr = n.bindAll(moving, before); backErr != nil && backErr.Error() != err.Error() {
			err = errors.Join(err, backErr)
		}
	}
	for i, e := range moving {
		e.socket.Store(sockets[i])
		e.moved.Wake()
	}
	return err
}

func (n *Node) bindAll(endpoints []*endpoint, s settings.Settings) (sockets []*socket, failure error) {
	for _, e := range endpoints {
		bound, err := n.bind(e, e.setting(s))
		sockets, failure = append(sockets, bound), errors.Join(failure, err)
	}
	return sockets, failure
}

// ListenError says that a listener's address cannot be had.
type ListenError struct {
	Table, Address string
	Err            error
}

func (e *ListenError) Error() string {
	return fmt.Sprintf("[%s]: cannot listen on %s; end the program that uses the port, or set another: %v", e.Table, e.Address, e.Err)
}

func (e *ListenError) Unwrap() error { return e.Err }

func (n *Node) bind(e *endpoint, s *settings.Listener) (*socket, error) {
	if s == nil {
		return nil, nil
	}
	listen := n.opts.Network.Listen
	if listen == nil {
		listen = func(address string) (net.Listener, error) {
			return new(net.ListenConfig).Listen(context.Background(), "tcp", address)
		}
	}
	listener, err := listen(s.Listen)
	if err != nil {
		return nil, &ListenError{Table: e.table, Address: s.Listen, Err: err}
	}
	scheme := "http://"
	if s.TLS != settings.TLSOff {
		current := func(*tls.ClientHelloInfo) (*tls.Config, error) { return e.tls(n.plan.Load()), nil }
		scheme, listener = "https://", tls.NewListener(listener, &tls.Config{MinVersion: tls.VersionTLS12, GetConfigForClient: current})
	}
	return &socket{Listener: listener, address: s.Listen, mode: s.TLS, url: scheme + listener.Addr().String() + e.basePath}, nil
}

// serve answers on each socket that the endpoint is given, until ctx ends or one fails by itself.
func (n *Node) serve(ctx context.Context, e *endpoint) error {
	for ctx.Err() == nil {
		if s := e.socket.Load(); s != nil {
			if err := api.Serve(ctx, s, e.handler, n.opts.Log); !s.closed.Load() {
				return err
			}
			continue
		}
		select {
		case <-e.moved:
		case <-ctx.Done():
		}
	}
	return nil
}

// ClientURL is where the Client API listens, with its base path, or "" if it does not.
func (n *Node) ClientURL() string { return n.clientAPI.url() }

// PeerURL is where the P2P API listens, with its base path, or "" if it does not.
func (n *Node) PeerURL() string { return n.peerAPI.url() }

func (e *endpoint) url() string {
	if s := e.socket.Load(); s != nil {
		return s.url
	}
	return ""
}
