package route

import (
	"leitpult/engine/catalogue"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
)

// Catalogues is the page of keywords and vehicle types.
const Catalogues kit.PageID = "catalogues"

// MapCode shows a partner's code in its mapping table, ready to be mapped. The partner's catalogue need not list it.
type MapCode struct {
	Partner ucri.OID
	Kind    catalogue.Kind
	Code    string
}

// Page implements kit.Request.
func (MapCode) Page() kit.PageID { return Catalogues }
