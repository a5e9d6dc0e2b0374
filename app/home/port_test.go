package home

import (
	"net"
	"net/netip"
	"testing"
)

func TestANewHomeAvoidsAPortThatIsTaken(t *testing.T) {
	taken, err := net.Listen("tcp", freeAddress(19150))
	if err != nil {
		t.Fatal(err)
	}
	first := netip.MustParseAddrPort(taken.Addr().String())
	if got := netip.MustParseAddrPort(freeAddress(int(first.Port()))); got.Port() <= first.Port() || !got.Addr().IsLoopback() {
		t.Errorf("beside %s it chose %s", first, got)
	}
	if err := taken.Close(); err != nil {
		t.Fatal(err)
	}
	if got := freeAddress(int(first.Port())); got != first.String() {
		t.Errorf("%s is free, and it chose %s", first, got)
	}
}
