// Package status holds the parts of the status bar that every console has.
package status

import (
	"strconv"

	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/words"
)

// Participants says how many of the others are online.
func Participants(env *kit.Env) kit.Screen {
	text := kit.Word("").Small().Muted()
	return kit.Screen{Content: text, Refresh: func() {
		var others, online int
		for _, p := range env.Desk.Registry() {
			if p.Kind != ucri.KindUCRM && p.ID != env.Desk.OID() {
				if others++; p.Status == ucri.Online {
					online++
				}
			}
		}
		if others == 0 {
			text.Set(env.T("status.alone"))
		} else {
			text.Set(env.T("status.online", words.With{"Count": strconv.Itoa(others), "Online": strconv.Itoa(online)}))
		}
	}}
}

// ClientAPI says where dispatch systems connect, if they can.
func ClientAPI(env *kit.Env) kit.Screen {
	text := kit.Word("").Small().Muted()
	return kit.Screen{Content: text, Refresh: func() {
		if url := env.Node.ClientURL(); url == "" {
			text.Set(env.T("status.no_client_api"))
		} else {
			text.Set(env.T("status.client_api", words.With{"URL": url}))
		}
	}}
}
