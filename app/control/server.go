// Package control lets commands work with the node that runs in a home, whichever process that is. The node serves
// jobs over HTTP on a random loopback port; the address and a random token lie in a file that only the home's owner
// can read. To add a job, write a function that returns a Job, and list it in routes.
// Everything here is safe for concurrent use.
package control

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"leitpult/engine"
	"leitpult/store/atomicfile"
)

const (
	addressFile = "control.json"
	// lockFile is held while addressFile is true. After a crash the port may be some other program's.
	lockFile = "control.lock"

	yieldRoute = "yield"
	grace      = 5 * time.Second
)

// address is the content of addressFile.
type address struct {
	Host  string `json:"address"`
	Token string `json:"token"`
}

type route interface {
	register(*http.ServeMux, *engine.Node)
}

func routes() []route {
	return []route{
		Send(), Await(), List(), MarkRead(), Registry(), ImportCatalogue(), Catalogue(), Running(), Erase(),
		OwnCard(), AddPartner(), RemovePartner(), Partners(), GatewayCertificate(), DecryptAS2(), ImportAgreement(),
		PublicKey(), Keys(), AddKey(), RotateKey(), AcceptKey(), RequestCertificate(), UseCertificate(),
	}
}

// Server offers a node's jobs.
type Server struct {
	home   string
	at     address
	http   *http.Server
	lock   *flock.Flock
	cancel context.CancelFunc
	served chan error
}

// Serve offers the jobs of node, which holds its home's lock, until Close. Commands find it after Publish. A node that
// runs for one command only passes yield, which must not block and is called when a lasting node wants the home.
func Serve(node *engine.Node, yield func()) (*Server, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, fmt.Errorf("listen for commands: %w", err)
	}
	at := address{Host: listener.Addr().String(), Token: rand.Text()}
	lock := flock.New(filepath.Join(node.Home(), lockFile))

	mux := http.NewServeMux()
	for _, r := range routes() {
		r.register(mux, node)
	}
	mux.HandleFunc("POST /"+yieldRoute, func(w http.ResponseWriter, _ *http.Request) {
		if yield != nil {
			yield()
		}
		_ = json.NewEncoder(w).Encode(yield != nil) // the caller notices a lost answer
	})

	ctx, cancel := context.WithCancel(context.Background())
	s := &Server{home: node.Home(), at: at, lock: lock, cancel: cancel, served: make(chan error, 1), http: &http.Server{
		Handler:           requireToken(at.Token, mux),
		ReadHeaderTimeout: grace,
		BaseContext:       func(net.Listener) context.Context { return ctx },
	}}
	go func() { s.served <- s.http.Serve(listener) }()
	return s, nil
}

// Publish tells commands the address. It fails on a full disk, and may be tried again until Close.
// It locks after it has written, so that whoever finds the lock held reads the true address.
func (s *Server) Publish() error {
	text, err := json.Marshal(s.at)
	if err != nil {
		return err
	}
	if err := atomicfile.Write(filepath.Join(s.home, addressFile), text); err != nil {
		return err
	}
	return s.lock.Lock()
}

func requireToken(token string, next http.Handler) http.Handler {
	want := []byte("Bearer " + token)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if subtle.ConstantTimeCompare([]byte(r.Header.Get("Authorization")), want) != 1 {
			http.Error(w, "the token is not the one in "+addressFile, http.StatusUnauthorized)
			return
		}
		next.ServeHTTP(w, r)
	})
}

// Close interrupts the jobs under way, whose callers get ErrNoNode, and waits for them.
func (s *Server) Close() error {
	err := s.lock.Unlock()
	_ = os.Remove(filepath.Join(s.home, addressFile)) // without the lock it means nothing
	s.cancel()
	ctx, cancel := context.WithTimeout(context.Background(), grace)
	defer cancel()
	if s.http.Shutdown(ctx) != nil {
		err = errors.Join(err, s.http.Close())
	}
	if served := <-s.served; !errors.Is(served, http.ErrServerClosed) {
		err = errors.Join(err, served)
	}
	return err
}
