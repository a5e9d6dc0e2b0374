package settings

import (
	"net"
	"net/netip"
	"net/url"
	"strconv"
	"strings"
)

func (c *checker) listeners(client, peer *Listener) {
	if client != nil {
		c.listener("client_api", *client)
	}
	if peer != nil {
		c.listener("p2p_api", *peer)
	}
	// Port 0 asks the system for a free port, so two of them do not collide.
	if client != nil && peer != nil && client.Listen == peer.Listen && !strings.HasSuffix(peer.Listen, ":0") {
		c.add("p2p_api.listen", Duplicate, "%q is already the address of client_api", peer.Listen)
	}
}

func (c *checker) listener(at Path, l Listener) {
	oneOf(c, at.Key("tls"), l.TLS, TLS, MutualTLS, TLSOff)
	c.certificate(at, l.CertFile, l.KeyFile)
	if l.URL != "" {
		c.url(at.Key("url"), l.URL)
	}
	for i, host := range l.Hosts {
		if !isHost(host) {
			c.add(at.Key("hosts").Item(i), Malformed, "%q is not a host name or IP address", host)
		}
	}
	switch host, port, err := net.SplitHostPort(l.Listen); {
	case !c.given(at.Key("listen"), l.Listen):
	case err != nil || !isPort(port) || host != "" && !isHost(host):
		c.add(at.Key("listen"), Malformed, "%q is not HOST:PORT, such as 127.0.0.1:8443", l.Listen)
	case l.TLS == TLSOff && !isLoopback(host):
		c.add(at.Key("tls"), Insecure, `"off" is allowed on loopback only, and %q is open to the network`, l.Listen)
	}
}

func (c *checker) remote(at Path, r Remote) {
	c.url(at.Key("url"), r.URL)
	c.login(at.Key("user"), r.User)
	c.certificate(at, r.CertFile, r.KeyFile)
	c.signatureForm(at, r.SignatureForm)
}

func (c *checker) url(at Path, address string) {
	// The URL is never quoted: it might hold a password.
	switch u, err := url.Parse(address); {
	case !c.given(at, address):
	case err != nil || u.Scheme != "https" && u.Scheme != "http" || !isHost(u.Hostname()) || u.Port() != "" && !isPort(u.Port()):
		c.add(at, Malformed, "is not of the form https://HOST:PORT/PATH")
	case u.User != nil || strings.ContainsAny(address, "?#"):
		c.add(at, Malformed, "may hold no login, query or fragment")
	case u.Scheme == "http" && !isLoopback(u.Hostname()):
		c.add(at, Insecure, "http:// is allowed on loopback only; use https://")
	}
}

func (c *checker) certificate(table Path, certFile, keyFile string) {
	if certFile == "" && keyFile != "" {
		c.add(table.Key("key_file"), Conflict, "needs cert_file beside it")
	}
}

func isPort(text string) bool {
	_, err := strconv.ParseUint(text, 10, 16)
	return err == nil
}

func isHost(text string) bool {
	if _, err := netip.ParseAddr(text); err == nil {
		return true
	}
	const hostCharacters = "abcdefghijklmnopqrstuvwxyz0123456789-._"
	return text != "" && strings.Trim(strings.ToLower(text), hostCharacters) == ""
}

func isLoopback(host string) bool {
	addr, err := netip.ParseAddr(host)
	return err == nil && addr.IsLoopback() || strings.EqualFold(host, "localhost")
}
