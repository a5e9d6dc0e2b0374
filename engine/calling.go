package engine

import (
	"crypto/sha256"
	"fmt"
	"net/http"

	"leitpult/engine/client"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
)

// newClient returns the client for another UCRM, which knows this side as self. The revision covers all that it was made from.
func (n *Node) newClient(to ucri.OID, remote settings.Remote, secretName string, self ucri.OID) (c *client.Client, revision string, err error) {
	secret, err := n.loginSecret(remote, secretName)
	if err != nil {
		return nil, "", err
	}
	roots, err := n.certificates(remote.CAFile)
	if err != nil {
		return nil, "", err
	}
	certificate, chain, err := n.ownCertificate(self, remote.CertFile, remote.KeyFile, nil)
	if err != nil {
		return nil, "", err
	}
	sum := sha256.New()
	_, _ = fmt.Fprintf(sum, "%q %q %q %x", remote.URL, remote.User, secret, chain)
	for _, root := range roots {
		sum.Write(root.Raw)
	}

	direct := client.NewTransport(client.Trust{Roots: poolOf(roots), Certificate: certificate}, n.opts.Network.Dial)
	var transport http.RoundTripper = direct
	if wrap := n.opts.Network.Wrap; wrap != nil {
		transport = wrappedTransport{RoundTripper: wrap(to, direct), direct: direct}
	}
	c = client.New(client.Config{URL: remote.URL, User: remote.User, Secret: secret, Transport: transport, Clock: n.opts.Clock, Deadlines: n.opts.Network.Deadlines})
	return c, string(sum.Sum(nil)), nil
}

// wrappedTransport lets the client drop its connections whatever lies in between.
type wrappedTransport struct {
	http.RoundTripper
	direct *http.Transport
}

func (t wrappedTransport) CloseIdleConnections() { t.direct.CloseIdleConnections() }
