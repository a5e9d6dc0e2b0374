package ui

import (
	"leitpult/ui/audit"
	"leitpult/ui/casework"
	"leitpult/ui/catalogues"
	"leitpult/ui/compose"
	"leitpult/ui/directory"
	"leitpult/ui/drafts"
	"leitpult/ui/kit"
	"leitpult/ui/mail"
	"leitpult/ui/network"
	"leitpult/ui/partners"
	"leitpult/ui/setup"
	"leitpult/ui/signer"
	"leitpult/ui/status"
	"leitpult/ui/trust"
)

// pages lists the navigation from top to bottom, group by group. A console opens on the first.
func pages() []kit.Page {
	return []kit.Page{
		casework.Page(),
		mail.Inbox(),
		mail.Outbox(),
		drafts.Page(),
		compose.Page(),

		network.Page(),
		directory.Page(),

		catalogues.Page(),
		signer.Page(),

		partners.Page(),

		trust.Page(),
		setup.Page(),
		audit.Page(),
	}
}

// bar makes something that is in view on every page. Its Content and Refresh count.
type bar func(*kit.Env) kit.Screen

// statusParts lists the status bar from left to right.
func statusParts() []bar {
	return []bar{
		status.Health,
		status.Participants,
		status.ClientAPI,
	}
}
