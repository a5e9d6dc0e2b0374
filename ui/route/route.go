// Package route is how screens ask for each other without importing each other: a screen passes a page's id,
// or a request that carries more, to kit.Env.Open.
package route

import (
	"leitpult/engine/desk"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
)

// The pages.
const (
	Inbox     kit.PageID = "inbox"
	Outbox    kit.PageID = "outbox"
	Composer  kit.PageID = "composer"
	Directory kit.PageID = "directory"
	Signer    kit.PageID = "signer"
)

// Compose starts a message; each part is optional. With Data and no To, it passes a message to another centre.
type Compose struct {
	To     ucri.OID
	Type   ucri.MessageType
	Data   string
	Except ucri.OID // is not offered as a recipient
}

// Page implements kit.Request.
func (Compose) Page() kit.PageID { return Composer }

// Message shows one message in its box.
type Message struct {
	Direction desk.Direction
	ID        desk.ID
}

// Page implements kit.Request.
func (m Message) Page() kit.PageID {
	if m.Direction == desk.Outbound {
		return Outbox
	}
	return Inbox
}

// Inspect shows how an envelope's signature is checked.
type Inspect struct {
	Envelope string
	// Sender and Fingerprint name the key that a received message was judged by on arrival.
	Sender      ucri.OID
	Fingerprint string
}

// Page implements kit.Request.
func (Inspect) Page() kit.PageID { return Signer }
