package enginetest

import (
	"context"
	"net"
	"sync"
	"syscall"

	"leitpult/engine"
)

// Wires is a network in memory. Unlike sockets, it lets the fake clock of testing/synctest run on.
// The zero value is ready for use.
type Wires struct {
	mu        sync.Mutex
	listeners map[string]*wireListener
}

// Network connects a node to the wires.
func (w *Wires) Network() engine.Network { return engine.Network{Listen: w.Listen, Dial: w.Dial} }

// Listen takes an address such as 127.0.0.1:9001, which no real socket has.
func (w *Wires) Listen(address string) (net.Listener, error) {
	addr, err := net.ResolveTCPAddr("tcp", address)
	if err != nil {
		return nil, err
	}
	l := &wireListener{addr: addr, dialled: make(chan net.Conn), closed: make(chan struct{})}
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.listeners == nil {
		w.listeners = map[string]*wireListener{}
	}
	w.listeners[address] = l
	return l, nil
}

// Dial connects to the latest listener at an address.
func (w *Wires) Dial(ctx context.Context, network, address string) (net.Conn, error) {
	w.mu.Lock()
	l := w.listeners[address]
	w.mu.Unlock()
	if l != nil {
		near, far := net.Pipe()
		select {
		case l.dialled <- far:
			return near, nil
		case <-l.closed:
		case <-ctx.Done():
		}
	}
	return nil, &net.OpError{Op: "dial", Net: network, Err: syscall.ECONNREFUSED}
}

type wireListener struct {
	addr    net.Addr
	dialled chan net.Conn
	closed  chan struct{}
	once    sync.Once
}

func (l *wireListener) Accept() (net.Conn, error) {
	select {
	case conn := <-l.dialled:
		return conn, nil
	case <-l.closed:
		return nil, net.ErrClosed
	}
}

func (l *wireListener) Close() error {
	l.once.Do(func() { close(l.closed) })
	return nil
}

func (l *wireListener) Addr() net.Addr { return l.addr }
