package client

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"net"
	"net/http"
	"net/url"
	"time"

	"github.com/mattn/go-ieproxy"
)

const (
	connectTimeout = 10 * time.Second
	// idleTimeout is shorter than NAT routers and servers usually keep a silent connection.
	idleTimeout = 50 * time.Second
	idlePerHost = 16
)

// Trust is what a TLS connection to one UCRM rests on.
type Trust struct {
	Roots       *x509.CertPool                   // nil means the system's
	Certificate func() (*tls.Certificate, error) // ours, shown if the server asks
}

// TLSConfig returns the client side of the handshake.
func (t Trust) TLSConfig() *tls.Config {
	config := &tls.Config{MinVersion: tls.VersionTLS12, RootCAs: t.Roots}
	if t.Certificate != nil {
		config.GetClientCertificate = func(request *tls.CertificateRequestInfo) (*tls.Certificate, error) {
			note(request.Context(), func(p *Progress) { p.CertificateAsked = true })
			return t.Certificate()
		}
	}
	return config
}

// Dial opens a connection, as net.Dialer does.
type Dial func(ctx context.Context, network, address string) (net.Conn, error)

// NewTransport returns a transport that uses the system's proxy settings. dial may be nil.
//
// It speaks HTTP/1.1 only: there a call that passes its deadline takes its connection with it, while HTTP/2 would keep
// sending every later call into one that died silently.
func NewTransport(trust Trust, dial Dial) *http.Transport {
	if dial == nil {
		probes := net.KeepAliveConfig{Enable: true, Idle: 10 * time.Second, Interval: 5 * time.Second, Count: 3}
		dial = (&net.Dialer{Timeout: connectTimeout, KeepAliveConfig: probes}).DialContext
	}
	protocols := new(http.Protocols)
	protocols.SetHTTP1(true)
	return &http.Transport{
		Proxy:                  systemProxy(),
		DialContext:            dial,
		TLSClientConfig:        trust.TLSConfig(),
		TLSHandshakeTimeout:    connectTimeout,
		Protocols:              protocols,
		IdleConnTimeout:        idleTimeout,
		MaxIdleConnsPerHost:    idlePerHost,
		MaxResponseHeaderBytes: 64 << 10,
		DisableCompression:     true,
	}
}

// systemProxy follows HTTPS_PROXY and NO_PROXY, and without them the settings of Windows or macOS. Plain HTTP is for
// loopback, and its secrets must not leave the machine whatever a proxy script says.
func systemProxy() func(*http.Request) (*url.URL, error) {
	proxy := ieproxy.GetProxyFunc()
	return func(r *http.Request) (*url.URL, error) {
		if r.URL.Scheme != "https" {
			return nil, nil
		}
		return proxy(r)
	}
}
