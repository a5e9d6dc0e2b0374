package api

import (
	"context"
	"net"
	"testing"
)

func TestDisplacedConnectionsEndTheirRequestsAndLeaveNothingBehind(t *testing.T) {
	present := newVisitors()
	var conns []net.Conn
	arrive := func() context.Context {
		conn, _ := net.Pipe()
		conns = append(conns, conn)
		return present.admit(t.Context(), conn)
	}
	logIn := func(name string) context.Context {
		ctx := arrive()
		recognise(ctx, &Account{Name: name})
		return ctx
	}
	late := arrive()
	for range maxStrangers {
		arrive()
	}
	if recognise(late, &Account{Name: "late"}); late.Err() == nil || present.loggedIn.size != 0 {
		t.Error("a displaced stranger is still there once its login has been checked")
	}

	modest, first, second := logIn("modest"), logIn("greedy"), logIn("greedy")
	for range maxLoggedIn - 3 {
		logIn("greedy")
	}
	if first.Err() != nil {
		t.Error("a connection was displaced while there was room")
	}
	if newcomer := logIn("newcomer"); first.Err() == nil || second.Err() != nil || modest.Err() != nil || newcomer.Err() != nil {
		t.Error("want the oldest of the greedy account displaced, and no other")
	}

	for _, conn := range conns {
		present.leave(conn)
	}
	for _, c := range []crowd{present.strangers, present.loggedIn} {
		if c.size != 0 || len(c.parties) != 0 || len(present.all) != 0 {
			t.Errorf("after all have left: %d in %d parties, %d in all", c.size, len(c.parties), len(present.all))
		}
	}
}
