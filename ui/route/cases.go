package route

import (
	"leitpult/engine/desk"
	"leitpult/ui/kit"
)

// Cases is the page of cases.
const Cases kit.PageID = "cases"

// Case shows one case.
type Case struct{ ID desk.CaseID }

// Page implements kit.Request.
func (Case) Page() kit.PageID { return Cases }

// Raw shows one message in its box, as JSON.
type Raw struct{ Message }
