package app_test

import (
	"debug/buildinfo"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"leitpult/engine/enginetest"
	"leitpult/engine/ucri"
)

// wantPeakBelow checks the most memory that a node has ever had.
func (s station) wantPeakBelow(node server, mebibytes int) {
	s.Helper()
	if build, err := buildinfo.ReadFile(binary); err == nil && slices.Contains(build.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		s.Log("most of the memory is the race detector's, so only the run without it checks the bound")
		return
	}
	_, line, _ := strings.Cut(s.read(fmt.Sprintf("/proc/%d/status", node.cmd.Process.Pid)), "VmHWM:")
	var kibibytes int
	_, err := fmt.Sscan(line, &kibibytes)
	s.ok(err)
	if s.Logf("at most %d MiB", kibibytes>>10); kibibytes>>10 >= mebibytes {
		s.Errorf("want less than %d MiB", mebibytes)
	}
}

// dial opens a connection to the Client API and says no more than text.
func (s station) dial(text string) net.Conn {
	s.Helper()
	conn, err := net.Dial("tcp", s.clientAt)
	s.ok(err)
	s.Cleanup(func() { _ = conn.Close() })
	_, err = io.WriteString(conn, text)
	s.ok(err)
	return conn
}

func (s station) wantClosed(conn net.Conn) (answer string) {
	s.Helper()
	s.ok(conn.SetReadDeadline(time.Now().Add(time.Minute)))
	text, err := io.ReadAll(conn)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		s.Fatal("the node keeps the connection open")
	}
	return string(text)
}

// wantAnswered checks that no poll was cut off. Each has the message unless, on a slow machine, its whole delay ran out first.
func (s station) wantAnswered(polls []net.Conn, opened time.Time, e *ucri.Envelope) {
	s.Helper()
	mayHaveRunOut := time.Since(opened) >= ucri.MaxDelay
	for _, conn := range polls {
		answer := s.wantClosed(conn)
		if ranOut := mayHaveRunOut && strings.Contains(answer, "204 No Content"); !ranOut && !strings.Contains(answer, string(e.MessageID)) {
			s.Fatalf("a waiting poll got %q", answer)
		}
	}
}

// postHeader announces a body from the outside system.
func (s station) postHeader(path string, length int) string {
	return s.postHeaderAs(string(s.outsider), path, length)
}

func (s station) postHeaderAs(account, path string, length int) string {
	answer := s.wantClosed(s.dial(fmt.Sprintf("GET %s/token HTTP/1.0\r\nAuthorization: Basic %s\r\n\r\n",
		ucri.ClientBasePath, base64.StdEncoding.EncodeToString([]byte(account+":"+enginetest.Secret)))))
	_, token, _ := strings.Cut(strings.TrimSuffix(answer, `"}`), `"token":"`)
	return fmt.Sprintf("POST %s%s HTTP/1.0\r\nAuthorization: Bearer %s\r\nContent-Length: %d\r\n\r\n", ucri.ClientBasePath, path, token, length)
}

func TestSilentConnectionsDisplaceNeitherPollsNorNewcomers(t *testing.T) {
	s := loneStation(t)
	node := s.serve()
	const poll = `{"destinations":["1.2.3.10.2"],"maxDelay":30}`
	request, polls := s.postHeader("/messaging/receive", len(poll))+poll, make([]net.Conn, 1000)
	opened := time.Now()
	for i := range polls {
		polls[i] = s.dial(request)
	}
	s.awaitInfo(s.login(), ucri.Info{})
	var last net.Conn
	for range 3000 {
		last = s.dial("GET / HTTP/1.1\r\nHost: half")
	}
	e := s.incidentTo(s.outsider, "Probe")
	s.ok(s.login().Send(t.Context(), e))
	open, err := os.ReadDir(fmt.Sprintf("/proc/%d/fd", node.cmd.Process.Pid))
	if err != nil || len(open) > len(polls)+2048+200 {
		t.Errorf("the node has %d open files (%v)", len(open), err)
	}
	s.wantAnswered(polls, opened, e)
	s.wantClosed(last)
	s.wantPeakBelow(node, 200)
}

func TestAnAccountThatTakesEveryConnectionShutsNoOtherOut(t *testing.T) {
	s := loneStation(t)
	const modest = "modest"
	s.write("leitpult.toml", s.read(s.path("leitpult.toml"))+
		fmt.Sprintf("\n[[account]]\nname = %q\nsecret_file = \"secret\"\noids = [%q]\n", modest, s.outsider))
	node := s.serve()
	const poll = `{"destinations":["1.2.3.10.2"],"maxDelay":30}`
	header, oldest := s.postHeaderAs(modest, "/messaging/receive", len(poll)), make([]net.Conn, 1000)
	opened := time.Now()
	for i := range oldest {
		oldest[i] = s.dial(header + poll)
	}
	// The answer to the first request shows that the connection has logged in; the second then holds it.
	header = strings.Replace(s.postHeader("/messaging/receive", len(poll)), "HTTP/1.0", "HTTP/1.1\r\nHost: node", 1)
	request := strings.Replace(header, "/receive", "/commit", 1) + poll + header + poll
	for range 9000 {
		conn := s.dial(request)
		s.ok(conn.SetReadDeadline(time.Now().Add(time.Minute)))
		_, _ = conn.Read(make([]byte, 1)) // the node may hang up
	}
	e := s.incidentTo(s.outsider, "Probe")
	if answer := s.wantClosed(s.dial(s.postHeaderAs(modest, "/messaging/send", len(e.JSON())) + string(e.JSON()))); !strings.Contains(answer, "200 OK") {
		t.Fatalf("the other account's message got %q", answer)
	}
	open, err := os.ReadDir(fmt.Sprintf("/proc/%d/fd", node.cmd.Process.Pid))
	if err != nil || len(open) > 8192 {
		t.Errorf("the node has %d open files (%v)", len(open), err)
	}
	s.wantAnswered(oldest, opened, e)
	s.wantPeakBelow(node, 400)
}

func TestStalledLargeBodiesTakeBoundedMemoryAndHoldUpNoSmallOne(t *testing.T) {
	s := loneStation(t)
	node := s.serve()
	header, almostAll := s.postHeader("/messaging/send", ucri.MaxRequestBytes), make([]byte, ucri.MaxRequestBytes-1)
	var writers sync.WaitGroup
	var first net.Conn
	for range 50 {
		conn := s.dial(header)
		if first == nil {
			first = conn
			_, err := conn.Write(almostAll)
			s.ok(err)
			continue
		}
		writers.Go(func() { _, _ = conn.Write(almostAll) }) // the node may hang up
	}
	c := s.login()
	s.ok(c.Send(t.Context(), s.incidentTo(s.outsider, "Probe")))
	writers.Wait()
	if answer := s.wantClosed(first); !strings.Contains(answer, `"code":491`) {
		t.Errorf("a stalled body got %q", answer)
	}
	s.wantPeakBelow(node, 120)
	large := append(s.incidentTo(s.outsider, "Probe").JSON(), strings.Repeat(" ", 7<<20)...)
	enginetest.Eventually(t, "a large message is taken again", func() bool { return c.SendJSON(t.Context(), large) == nil })
}

func TestAnswersThatNobodyReadsTakeBoundedMemory(t *testing.T) {
	s := loneStation(t)
	node, c := s.serve(), s.login()
	e := s.incidentTo(s.outsider, strings.Repeat("x", 900<<10))
	s.ok(c.Send(t.Context(), e))
	// With the loopback's own buffers, the kernel would hold a whole answer.
	narrow := net.Dialer{Control: func(_, _ string, conn syscall.RawConn) error {
		return conn.Control(func(fd uintptr) {
			s.ok(errors.Join(syscall.SetsockoptInt(int(fd), syscall.IPPROTO_TCP, syscall.TCP_MAXSEG, 1400),
				syscall.SetsockoptInt(int(fd), syscall.SOL_SOCKET, syscall.SO_RCVBUF, 4096)))
		})
	}}
	const poll = `{"destinations":["1.2.3.10.2"]}`
	request, unread := s.postHeader("/messaging/receive", len(poll))+poll, make([]net.Conn, 300)
	for i := range unread {
		conn, err := narrow.DialContext(t.Context(), "tcp", s.clientAt)
		s.ok(err)
		unread[i] = conn
		_, err = io.WriteString(conn, request)
		s.ok(err)
		_, err = conn.Read(make([]byte, 1))
		s.ok(err)
	}
	s.ok(c.Send(t.Context(), s.incidentTo(s.desk, "Probe")))
	s.wantPeakBelow(node, 200)
	if answer := s.wantClosed(unread[len(unread)-1]); !strings.Contains(answer, `"code":491`) {
		t.Errorf("the last poll got %.200q", answer)
	}
	for _, conn := range unread {
		s.ok(conn.Close())
	}
	enginetest.Eventually(t, "the message is handed out again", func() bool {
		return strings.Contains(s.wantClosed(s.dial(request)), string(e.MessageID))
	})
}

func TestInputPastEachLimitIsRefusedInBoundedMemory(t *testing.T) {
	s := loneStation(t)
	node, c := s.serve(), s.login()
	with := func(change func(*ucri.Envelope)) string {
		e := s.incidentTo(s.desk, "Probe")
		change(e)
		return string(e.JSON())
	}
	deep := strings.Repeat("[", ucri.MaxDepth+1) + strings.Repeat("]", ucri.MaxDepth+1)
	plain := with(func(*ucri.Envelope) {})
	for name, past := range map[string]struct {
		body string
		want ucri.Code
	}{
		"size":            {plain + strings.Repeat(" ", ucri.MaxRequestBytes), ucri.BadClientRequest},
		"nesting":         {`{"x":` + deep + "," + plain[1:], ucri.BadClientRequest},
		"nesting in data": {with(func(e *ucri.Envelope) { e.Payload.Data = deep }), ucri.InvalidData},
		"OID":             {with(func(e *ucri.Envelope) { e.Destination = ucri.OID(strings.Repeat("1.", 128) + "1") }), ucri.BadClientRequest},
		"faults": {with(func(e *ucri.Envelope) {
			e.Payload.Data = `{"classifications":[` + strings.Repeat("1,", 500_000) + `1],` + e.Payload.Data[1:]
		}), ucri.InvalidData},
	} {
		if err := c.SendJSON(t.Context(), []byte(past.body)); ucri.CodeOf(err) != past.want {
			t.Errorf("%s: got %v, want %d", name, err, past.want)
		}
	}
	s.wantPeakBelow(node, 120)
}

func TestAPeerThatAnswersWithoutEndCostsBoundedMemory(t *testing.T) {
	t.Parallel()
	var cutOff atomic.Int32
	endless := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		for piece, err := make([]byte, 64<<10), error(nil); err == nil; {
			_, err = w.Write(piece)
		}
		cutOff.Add(1)
	}))
	t.Cleanup(endless.Close)
	s := newStation(t, "1.2.3.10")
	s.configure(station{oid: "1.2.3.20", peerAt: endless.Listener.Addr().String()})
	node := s.serve()
	enginetest.Eventually(t, "four answers are cut off", func() bool { return cutOff.Load() >= 4 })
	s.ok(s.login().Send(t.Context(), s.incidentTo(s.desk, "Probe")))
	s.wantPeakBelow(node, 150)
}
