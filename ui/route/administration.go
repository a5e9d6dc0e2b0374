package route

import "leitpult/ui/kit"

// The pages of the administration.
const (
	Partners kit.PageID = "partners"
	Keys     kit.PageID = "keys"
	Settings kit.PageID = "settings"
	Journal  kit.PageID = "journal"
)
