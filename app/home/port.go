package home

import (
	"context"
	"net"
	"strconv"
)

const (
	// DefaultPort is where a new home serves the Client API, on loopback, unless the port is taken.
	DefaultPort = 8443

	portsToTry = 20
)

// freeAddress returns the first loopback address from a port upwards that can be listened on. If there is none, it returns
// the first, so that the start says why.
func freeAddress(first int) string {
	address := func(port int) string { return net.JoinHostPort("127.0.0.1", strconv.Itoa(port)) }
	for port := first; port < first+portsToTry; port++ {
		if listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", address(port)); err == nil {
			_ = listener.Close() // it was only a try
			return address(port)
		}
	}
	return address(first)
}
