package retention

import (
	"slices"

	"leitpult/engine/settings"
	"leitpult/engine/ucri"
	"leitpult/store"
)

// Stranded returns the desks that the settings no longer have, but that hold something which is spared, such as an open
// case. Nobody can see or close that, so it would never be erased.
func Stranded(db *store.Store, s settings.Settings) (stranded []ucri.OID, err error) {
	holding, err := db.DesksHolding()
	for _, desk := range holding {
		oid := ucri.OID(desk)
		if !slices.ContainsFunc(s.Participants, func(p settings.Participant) bool { return p.Desk && p.OID == oid }) {
			stranded = append(stranded, oid)
		}
	}
	return stranded, err
}
