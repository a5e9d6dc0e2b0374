package route

import "leitpult/ui/kit"

// Network is the page of this node's connections.
const Network kit.PageID = "network"

// Trouble shows the connection that most needs attention.
type Trouble struct{}

// Page implements kit.Request.
func (Trouble) Page() kit.PageID { return Network }
