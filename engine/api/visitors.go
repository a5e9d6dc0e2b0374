package api

import (
	"context"
	"crypto/tls"
	"net"
	"sync"
	"sync/atomic"
)

// The bounds on one listener's connections. A stranger's is one that has not yet shown a good token or secret.
const (
	maxConnections = 8192
	maxStrangers   = 2048
)

// visitors bounds a listener's connections. A newcomer displaces a stranger, so that holding connections open shuts
// nobody out, and those who have logged in are never displaced.
type visitors struct {
	most, mostStrangers int

	mu        sync.Mutex
	arrivals  int
	all       map[net.Conn]*visitor
	strangers map[string]map[*visitor]struct{} // by address
	unknown   int                              // how many those are
}

type visitor struct {
	among   *visitors
	conn    net.Conn
	address string
	arrival int
	known   atomic.Bool // spares later requests the lock
}

type visitorKey struct{}

func newVisitors(most, mostStrangers int) *visitors {
	return &visitors{most: most, mostStrangers: mostStrangers, all: map[net.Conn]*visitor{}, strangers: map[string]map[*visitor]struct{}{}}
}

// admit returns the context of a new connection's requests.
func (vs *visitors) admit(ctx context.Context, conn net.Conn) context.Context {
	vs.mu.Lock()
	defer vs.mu.Unlock()
	vs.arrivals++
	v := &visitor{among: vs, conn: conn, arrival: vs.arrivals}
	v.address, _, _ = net.SplitHostPort(conn.RemoteAddr().String())
	if vs.strangers[v.address] == nil {
		vs.strangers[v.address] = map[*visitor]struct{}{}
	}
	vs.all[conn], vs.strangers[v.address][v] = v, struct{}{}
	if vs.unknown++; vs.unknown > vs.mostStrangers || len(vs.all) > vs.most {
		vs.displace()
	}
	return context.WithValue(ctx, visitorKey{}, v)
}

// displace closes the oldest stranger's connection from the address that has the most. That may be the newcomer's.
func (vs *visitors) displace() {
	var crowd map[*visitor]struct{}
	for _, from := range vs.strangers {
		if len(from) > len(crowd) {
			crowd = from
		}
	}
	var oldest *visitor
	for v := range crowd {
		if oldest == nil || v.arrival < oldest.arrival {
			oldest = v
		}
	}
	vs.dropStranger(oldest)
	delete(vs.all, oldest.conn)
	conn := oldest.conn
	if secured, isTLS := conn.(*tls.Conn); isTLS {
		conn = secured.NetConn() // TLS would wait to say goodbye
	}
	_ = conn.Close()
}

func (vs *visitors) dropStranger(v *visitor) {
	from := vs.strangers[v.address]
	if _, isStranger := from[v]; !isStranger {
		return
	}
	vs.unknown--
	if delete(from, v); len(from) == 0 {
		delete(vs.strangers, v.address)
	}
}

func (vs *visitors) leave(conn net.Conn) {
	vs.mu.Lock()
	defer vs.mu.Unlock()
	if v := vs.all[conn]; v != nil {
		vs.dropStranger(v)
		delete(vs.all, conn)
	}
}

// recognise notes that a request's connection belongs to an account.
func recognise(ctx context.Context) {
	if v, counted := ctx.Value(visitorKey{}).(*visitor); counted && !v.known.Swap(true) {
		v.among.mu.Lock()
		defer v.among.mu.Unlock()
		v.among.dropStranger(v)
	}
}
