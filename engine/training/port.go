package training

import (
	"context"
	"fmt"
	"net"
	"sync"
)

// port is a loopback socket that a centre keeps for the whole exercise, so that no other program can take its number while
// the centre is stopped. Its node borrows it; meanwhile, whoever calls is hung up on.
type port struct {
	socket net.Listener
	mu     sync.Mutex
	loan   *loan
}

func newPort() (*port, error) {
	socket, err := new(net.ListenConfig).Listen(context.Background(), "tcp", "127.0.0.1:0")
	if err != nil {
		return nil, fmt.Errorf("open a port for the exercise: %w", err)
	}
	return &port{socket: socket}, nil
}

func (p *port) address() string { return p.socket.Addr().String() }

// run passes connections on until the socket is closed.
func (p *port) run() {
	for {
		conn, err := p.socket.Accept()
		if err != nil {
			return
		}
		p.mu.Lock()
		current := p.loan
		p.mu.Unlock()
		if current == nil || !current.take(conn) {
			_ = conn.Close()
		}
	}
}

func (p *port) lend() net.Listener {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.loan = &loan{addr: p.socket.Addr(), calls: make(chan net.Conn), ended: make(chan struct{})}
	return p.loan
}

type loan struct {
	addr  net.Addr
	calls chan net.Conn
	ended chan struct{}
	end   sync.Once
}

func (l *loan) take(conn net.Conn) bool {
	select {
	case l.calls <- conn:
		return true
	case <-l.ended:
		return false
	}
}

func (l *loan) Accept() (net.Conn, error) {
	select {
	case conn := <-l.calls:
		return conn, nil
	case <-l.ended:
		return nil, net.ErrClosed
	}
}

func (l *loan) Close() error {
	l.end.Do(func() { close(l.ended) })
	return nil
}

func (l *loan) Addr() net.Addr { return l.addr }
