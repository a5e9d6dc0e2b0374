package attach_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"leitpult/engine"
	"leitpult/engine/desk"
	. "leitpult/engine/enginetest"
	"leitpult/engine/gateway/files/attach"
	"leitpult/engine/pki"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
)

const (
	size    = 3 << 20
	stallAt = 1 << 20
)

func content() []byte {
	content := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{8}).Read(content)
	return content
}

// seat is a desk with its node's files.
type seat struct {
	*desk.Desk
	files *attach.Service
}

func seatAt(node *engine.Node, index int) seat { return seat{node.Desks()[index], node.Attachments()} }

// centre is a node with one desk, on real sockets.
type centre struct {
	seat
	opts engine.Options
	node *engine.Node
	stop func()
	line *line
}

func (c *centre) start(t *testing.T) {
	c.node, c.stop = Run(t, c.opts)
	c.seat = seatAt(c.node, 0)
}

// peered starts two centres that have nothing set but each other as peer.
func peered(t *testing.T) (a, b *centre) {
	var centres [2]*centre
	var authorities [2][]byte
	for i := range centres {
		oid := ucri.OID(fmt.Sprintf("1.2.3.%d0", i+1))
		socket, err := net.Listen("tcp", "127.0.0.1:0")
		Must(t, err)
		Must(t, socket.Close())
		c := &centre{line: new(line), opts: Options(t, settings.Settings{
			Node:         settings.Node{OID: oid, Contact: Contact("Leitstelle " + string(oid))},
			PeerAPI:      &settings.Listener{Listen: socket.Addr().String()},
			Participants: []settings.Participant{{OID: oid + ".1", Desk: true}},
		})}
		c.opts.Network.Wrap = func(_ ucri.OID, next http.RoundTripper) http.RoundTripper { return tapped{c.line, next} }
		authority, err := pki.OpenAuthority(filepath.Join(c.opts.Home, "ca"), c.opts.Keys, oid, "CA")
		Must(t, err)
		centres[i], authorities[i] = c, authority.PEM()
	}
	for i, c := range centres {
		other := centres[1-i].opts.Settings
		AddPeer(t, &c.opts, other.Node.OID, "https://"+other.PeerAPI.Listen+ucri.PeerBasePath, WriteFile(t, &c.opts, "peer.pem", authorities[1-i]))
		c.start(t)
	}
	a, b = centres[0], centres[1]
	AwaitStatus(t, a.Desk, b.OID(), ucri.Online)
	AwaitStatus(t, b.Desk, a.OID(), ucri.Online)
	return a, b
}

// line notes a centre's requests for files, and can hold the first answer in its middle.
type line struct {
	mu       sync.Mutex
	answered []string      // each as "Range status"
	broken   chan struct{} // if set, the first answer stops at stallAt, and fails once this is closed
}

func (l *line) stall() (breakOff func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.broken = make(chan struct{})
	return func() { close(l.broken) }
}

func (l *line) want(t *testing.T, answers ...string) {
	t.Helper()
	l.mu.Lock()
	defer l.mu.Unlock()
	if !slices.Equal(l.answered, answers) {
		t.Errorf("the requests for files were %q, want %q", l.answered, answers)
	}
}

func (l *line) wantResumed(t *testing.T) {
	t.Helper()
	l.want(t, " 200", fmt.Sprintf("bytes=%d- 206", stallAt))
}

type tapped struct {
	*line
	next http.RoundTripper
}

func (l tapped) RoundTrip(r *http.Request) (*http.Response, error) {
	answer, err := l.next.RoundTrip(r)
	if err != nil || !strings.HasPrefix(r.URL.Path, attach.BasePath) {
		return answer, err
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.answered = append(l.answered, fmt.Sprint(r.Header.Get("Range"), " ", answer.StatusCode))
	if l.broken != nil && len(l.answered) == 1 {
		answer.Body = struct {
			io.Reader
			io.Closer
		}{io.MultiReader(io.LimitReader(answer.Body, stallAt), &stalled{r.Context(), l.broken}), answer.Body}
	}
	return answer, nil
}

type stalled struct {
	ctx    context.Context
	broken chan struct{}
}

func (s *stalled) Read([]byte) (int, error) {
	select {
	case <-s.ctx.Done():
	case <-s.broken:
	case <-time.After(10 * time.Millisecond): // so that what has come is written
		return 0, nil
	}
	return 0, io.ErrUnexpectedEOF
}

// handOver opens a case, and returns the sender's.
func handOver(t *testing.T, from, to seat) desk.CaseSummary {
	sent := AwaitState(t, from.Desk, Send(t, from.Desk, Incident(to.OID(), "Brand")).ID, desk.Delivered)
	c, err := from.Case(t.Context(), sent.Case)
	Must(t, err)
	return c.CaseSummary
}

func attachPlan(t *testing.T, from, to seat) {
	_, err := from.files.Attach(t.Context(), from.Desk, handOver(t, from, to), "Lageplan Süd.pdf", bytes.NewReader(content()), size)
	Must(t, err)
}

// await returns the only file of the desk's latest case once holds is true of it.
func (s seat) await(t *testing.T, what string, holds func(attach.File) bool) (f attach.File) {
	t.Helper()
	Eventually(t, fmt.Sprint("the file at ", s.OID(), " is ", what), func() bool {
		latest, err := s.Cases(t.Context(), desk.CaseQuery{Limit: 1})
		if Must(t, err); len(latest) == 0 {
			return false
		}
		list, err := s.files.OfCase(latest[0].ID)
		if Must(t, err); len(list) != 1 {
			return false
		}
		f = list[0]
		return holds(f)
	})
	return f
}

func (s seat) awaitState(t *testing.T, state attach.State) attach.File {
	t.Helper()
	return s.await(t, string(state), func(f attach.File) bool { return f.State == state })
}

func (s seat) awaitStall(t *testing.T) attach.File {
	t.Helper()
	f := s.await(t, "a third here", func(f attach.File) bool { return f.Bytes == stallAt })
	if f.Here {
		t.Error("a part of a file can be saved")
	}
	return f
}

func (s seat) wantWhole(t *testing.T, id attach.ID) {
	t.Helper()
	var saved bytes.Buffer
	if err := s.files.Copy(t.Context(), id, &saved); err != nil || !bytes.Equal(saved.Bytes(), content()) {
		t.Errorf("the saved file has %d bytes that are not those sent: %v", saved.Len(), err)
	}
}

func (s seat) wantAlarm(t *testing.T, kind desk.AlarmKind, raised bool) {
	t.Helper()
	Eventually(t, fmt.Sprint("the alarm ", kind, " at ", s.OID(), " is ", raised), func() bool {
		alarms, _, err := s.Alarms(t.Context())
		Must(t, err)
		return slices.ContainsFunc(alarms, func(a desk.Alarm) bool { return a.Kind == kind }) == raised
	})
}

func wantArrival(t *testing.T, from, to seat) {
	t.Helper()
	to.wantWhole(t, to.awaitState(t, attach.Arrived).ID)
	from.awaitState(t, attach.Arrived)
}

func onDisk(node *engine.Node) int {
	entries, _ := os.ReadDir(node.Path(attach.Dir))
	return len(entries)
}
