package route

import (
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
)

// Drafts is the page of drafts and templates.
const Drafts kit.PageID = "drafts"

// Draft goes on with a draft, or starts a new message from a template.
type Draft struct{ ID ucri.MessageID }

// Page implements kit.Request.
func (Draft) Page() kit.PageID { return Composer }
