package route

import (
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
)

// TestConnection tests the connection to a peer, or without one to the desk's UCRM elsewhere.
type TestConnection struct{ Peer ucri.OID }

// Page implements kit.Request.
func (TestConnection) Page() kit.PageID { return Partners }
