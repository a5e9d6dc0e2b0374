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
	maxStrangers = 2048
	maxLoggedIn  = 6144
)

// visitors bounds a listener's connections. Strangers and accounts each have their own room, and where that is full,
// whoever holds the most of it gives way. So holding connections open shuts nobody else out.
type visitors struct {
	mu        sync.Mutex
	arrivals  int
	all       map[net.Conn]*visitor
	strangers crowd // by address
	loggedIn  crowd // by account
}

type visitor struct {
	among       *visitors
	conn        net.Conn
	endRequests context.CancelFunc
	arrival     int
	known       atomic.Bool // spares later requests the lock

	crowd *crowd // nil once it is displaced or has left
	party string
}

type visitorKey struct{}

func newVisitors() *visitors {
	return &visitors{all: map[net.Conn]*visitor{}, strangers: newCrowd(maxStrangers), loggedIn: newCrowd(maxLoggedIn)}
}

// admit returns the context of a new connection's requests.
func (vs *visitors) admit(ctx context.Context, conn net.Conn) context.Context {
	vs.mu.Lock()
	defer vs.mu.Unlock()
	vs.arrivals++
	v := &visitor{among: vs, conn: conn, arrival: vs.arrivals}
	ctx, v.endRequests = context.WithCancel(ctx)
	vs.all[conn] = v
	address, _, _ := net.SplitHostPort(conn.RemoteAddr().String())
	vs.strangers.add(v, address)
	return context.WithValue(ctx, visitorKey{}, v)
}

// recognise notes that a request's connection belongs to an account. One that several use counts for the first.
func recognise(ctx context.Context, account *Account) {
	if v, counted := ctx.Value(visitorKey{}).(*visitor); counted && !v.known.Swap(true) {
		v.among.mu.Lock()
		defer v.among.mu.Unlock()
		if v.crowd != nil {
			v.crowd.remove(v)
			v.among.loggedIn.add(v, account.Name)
		}
	}
}

func (vs *visitors) leave(conn net.Conn) {
	vs.mu.Lock()
	defer vs.mu.Unlock()
	v := vs.all[conn]
	delete(vs.all, conn)
	if v.endRequests(); v.crowd != nil {
		v.crowd.remove(v)
	}
}

func (v *visitor) hangUp() {
	conn := v.conn
	if secured, isTLS := conn.(*tls.Conn); isTLS {
		conn = secured.NetConn() // TLS would wait to say goodbye
	}
	_ = conn.Close()
	v.endRequests() // net/http misses the close if a further request has begun, and a poll would wait on
}

// crowd is a bounded number of visitors, in parties.
type crowd struct {
	size, most int
	parties    map[string]map[*visitor]struct{}
}

func newCrowd(most int) crowd { return crowd{most: most, parties: map[string]map[*visitor]struct{}{}} }

// add displaces the oldest of the largest party, if there is no room.
func (c *crowd) add(v *visitor, party string) {
	if c.size == c.most {
		displaced := c.oldestOfLargest()
		c.remove(displaced)
		displaced.hangUp()
	}
	if c.parties[party] == nil {
		c.parties[party] = map[*visitor]struct{}{}
	}
	c.parties[party][v] = struct{}{}
	c.size++
	v.crowd, v.party = c, party
}

func (c *crowd) remove(v *visitor) {
	if delete(c.parties[v.party], v); len(c.parties[v.party]) == 0 {
		delete(c.parties, v.party)
	}
	c.size--
	v.crowd = nil
}

func (c *crowd) oldestOfLargest() (oldest *visitor) {
	var largest map[*visitor]struct{}
	for _, party := range c.parties {
		if len(party) > len(largest) {
			largest = party
		}
	}
	for v := range largest {
		if oldest == nil || v.arrival < oldest.arrival {
			oldest = v
		}
	}
	return oldest
}
