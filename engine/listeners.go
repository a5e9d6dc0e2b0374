package engine

import (
	"context"
	"crypto/tls"
	"fmt"
	"net"
	"net/http"
	"slices"

	"leitpult/engine/api"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
)

// listener is one of the two APIs on its socket.
type listener struct {
	socket  net.Listener
	handler http.Handler
	url     string
}

func (n *Node) listen() (err error) {
	if n.opts.NoListeners {
		return nil
	}
	s := n.Settings()
	cfg := api.Config{
		Gate: n.gate, Router: n.router, Registry: n.registry, Info: n.Info,
		Heard: n.peers.Heard, LoggedIn: n.peers.RetryNow, Log: n.opts.Log,
	}
	n.clientAPI, err = n.bind(s.ClientAPI, api.NewClientAPI(cfg), ucri.ClientBasePath, func(p *plan) *tls.Config { return p.clientTLS })
	if err != nil {
		return fmt.Errorf("[client_api]: %w", err)
	}
	n.peerAPI, err = n.bind(s.PeerAPI, api.NewPeerAPI(cfg), ucri.PeerBasePath, func(p *plan) *tls.Config { return p.peerTLS })
	if err != nil {
		return fmt.Errorf("[p2p_api]: %w", err)
	}
	return nil
}

func (n *Node) bind(s *settings.Listener, handler http.Handler, basePath string, tlsOf func(*plan) *tls.Config) (*listener, error) {
	if s == nil {
		return nil, nil
	}
	listen := n.opts.Network.Listen
	if listen == nil {
		listen = func(address string) (net.Listener, error) {
			return new(net.ListenConfig).Listen(context.Background(), "tcp", address)
		}
	}
	socket, err := listen(s.Listen)
	if err != nil {
		return nil, fmt.Errorf("cannot listen on %s; end the program that uses the port, or set another: %w", s.Listen, err)
	}
	if s.TLS == settings.TLSOff {
		return &listener{socket: socket, handler: handler, url: "http://" + socket.Addr().String() + basePath}, nil
	}
	current := func(*tls.ClientHelloInfo) (*tls.Config, error) { return tlsOf(n.plan.Load()), nil }
	socket = tls.NewListener(socket, &tls.Config{MinVersion: tls.VersionTLS12, GetConfigForClient: current})
	return &listener{socket: socket, handler: handler, url: "https://" + socket.Addr().String() + basePath}, nil
}

func (n *Node) listeners() []*listener {
	return slices.DeleteFunc([]*listener{n.clientAPI, n.peerAPI}, func(l *listener) bool { return l == nil })
}

// ClientURL is where the Client API listens, with its base path, or "" if it does not.
func (n *Node) ClientURL() string { return n.clientAPI.urlOrNone() }

// PeerURL is where the P2P API listens, with its base path, or "" if it does not.
func (n *Node) PeerURL() string { return n.peerAPI.urlOrNone() }

func (l *listener) urlOrNone() string {
	if l == nil {
		return ""
	}
	return l.url
}
