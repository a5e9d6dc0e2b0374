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
		registry := env.Desk.Registry()
		for _, p := range registry {
			if p.Kind != ucri.KindUCRM && p.ID != env.Desk.OID() {
				if others++; p.Status == ucri.Online {
					online++
				}
			}
		}
		switch {
		case len(registry) == 0:
			text.Set(env.T("status.no_registry"))
		case others == 0:
			text.Set(env.T("status.alone"))
		default:
			text.Set(env.T("status.online", words.With{"Count": strconv.Itoa(others), "Online": strconv.Itoa(online)}))
		}
	}}
}

// ClientAPI says where dispatch systems connect, if they can; or where this desk does.
func ClientAPI(env *kit.Env) kit.Screen {
	text := kit.Word("").Small().Muted()
	return kit.Screen{Content: text, Refresh: func() {
		switch url, remote := env.Node.ClientURL(), env.Node.Settings().Remote; {
		case remote != nil:
			text.Set(env.T("status.remote", words.With{"URL": remote.URL}))
		case url == "":
			text.Set(env.T("status.no_client_api"))
		default:
			text.Set(env.T("status.client_api", words.With{"URL": url}))
		}
	}}
}
