// Package metrics serves /metrics in Prometheus' text format, and /health, to monitoring on the same machine.
package metrics

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/netip"
	"strconv"
	"strings"
	"time"

	"leitpult/engine/notify"
)

const (
	patience   = 10 * time.Second
	retryAfter = time.Minute
)

// Family is a metric. It is a counter if its name ends in _total, and else a gauge.
type Family struct {
	Name, Help string
	Label      string // the name of its one label, if it has one
	Samples    []Sample
}

// Sample is a Family's value for one value of its label.
type Sample struct {
	Of    string
	Value float64
}

// Single returns a Family without a label.
func Single[N int | int64 | uint64 | float64](name, help string, value N) Family {
	return Family{Name: name, Help: help, Samples: []Sample{{Value: float64(value)}}}
}

func (f Family) write(w io.Writer) {
	kind := "gauge"
	if strings.HasSuffix(f.Name, "_total") {
		kind = "counter"
	}
	fmt.Fprintf(w, "# HELP %s %s\n# TYPE %[1]s %[3]s\n", f.Name, f.Help, kind)
	escape := strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`)
	for _, s := range f.Samples {
		var label string
		if f.Label != "" {
			label = "{" + f.Label + `="` + escape.Replace(s.Of) + `"}`
		}
		fmt.Fprintf(w, "%s%s %s\n", f.Name, label, strconv.FormatFloat(s.Value, 'f', -1, 64))
	}
}

// Server answers for one node.
type Server struct {
	Address  func() string // empty for none
	Settings *notify.Hub   // woken when Address may have changed
	Gather   func() []Family
	Health   func() (condition string, working bool)
	Log      *slog.Logger
}

// Run serves until ctx ends. A port that is taken is logged and tried again: monitoring must not stop messages.
func (s Server) Run(ctx context.Context) {
	changed, cancel := s.Settings.Subscribe()
	defer cancel()
	for ctx.Err() == nil {
		address := s.Address()
		stop, err := s.start(ctx, address)
		var retry <-chan time.Time
		if err != nil {
			s.Log.Error("cannot serve metrics", "error", err)
			retry = time.After(retryAfter)
		}
		for same := true; same; {
			select {
			case <-changed:
				same = s.Address() == address
			case <-retry:
				same = false
			case <-ctx.Done():
				same = false
			}
		}
		stop()
	}
}

func (s Server) start(ctx context.Context, address string) (stop func(), err error) {
	if address == "" {
		return func() {}, nil
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if err != nil {
		return func() {}, err
	}
	server := &http.Server{
		Handler: s.Handler(), ReadTimeout: patience, ReadHeaderTimeout: patience, WriteTimeout: patience, MaxHeaderBytes: 16 << 10,
		ErrorLog: slog.NewLogLogger(s.Log.Handler(), slog.LevelWarn),
	}
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		_ = server.Serve(listener) // it ends by stop
	}()
	return func() {
		ending, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
		defer cancel()
		if server.Shutdown(ending) != nil {
			_ = server.Close()
		}
		<-ended
	}, nil
}

// Handler has the two routes.
func (s Server) Handler() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /metrics", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/plain; version=0.0.4; charset=utf-8")
		for _, family := range s.Gather() {
			family.write(w)
		}
	})
	mux.HandleFunc("GET /health", func(w http.ResponseWriter, _ *http.Request) {
		condition, working := s.Health()
		w.Header().Set("Content-Type", "text/plain; charset=utf-8")
		if !working {
			w.WriteHeader(http.StatusServiceUnavailable)
		}
		fmt.Fprintln(w, condition)
	})
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !namesLoopback(r.Host) { // a web page could reach loopback under its own name
			http.Error(w, "ask for localhost or a loopback address", http.StatusForbidden)
			return
		}
		mux.ServeHTTP(w, r)
	})
}

func namesLoopback(host string) bool {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	addr, err := netip.ParseAddr(strings.Trim(host, "[]"))
	return err == nil && addr.IsLoopback() || strings.EqualFold(host, "localhost")
}
