package directory

import (
	"cmp"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"

	"leitpult/engine/signature"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/words"
)

// maxApps bounds the rows that a foreign entry can cause.
const maxApps = 50

// entry is the detail pane of one participant.
func (d *directory) entry(p ucri.Participant) fyne.CanvasObject {
	var actions []fyne.CanvasObject
	if d.roleOf(p) == partner {
		actions = append(actions, kit.Primary(d.T("directory.write"), theme.DocumentCreateIcon(), d.write))
	}
	body := kit.Column(kit.Margin,
		kit.Notice(d.AvailabilityStatus(p.Status), d.Or("", "directory.meaning."+string(p.Status))),
		kit.Section(d.T("directory.support"),
			kit.Fact(d.T("directory.phone"), cmp.Or(p.Support.Phone, d.T("directory.no_phone"))),
			kit.Fact(d.T("directory.email"), p.Support.Email),
			kit.Fact(d.T("directory.address"), p.Support.Address)),
		kit.Section(d.T("directory.identity"),
			kit.Fact(d.T("directory.short_name"), p.OperatorShortName),
			kit.Fact(d.T("directory.system"), p.SystemName),
			kit.Fact("OID", string(p.ID)),
			kit.Fact(d.T("directory.key"), d.key(p))))
	if rows := d.apps(p); len(rows) > 0 {
		body.Add(kit.Section(d.T("directory.apps"), rows...))
	}
	return kit.Titled(p.Name(), kit.Scroll(body), actions...)
}

func (d *directory) key(p ucri.Participant) string {
	key, err := signature.FromJWK(p.Key)
	switch {
	case err == nil:
		return signature.Fingerprint(key)
	case p.Key != nil:
		return d.T("directory.bad_key")
	case p.SendsUnsigned:
		return d.T("directory.unsigned")
	default:
		return d.T("directory.no_key")
	}
}

func (d *directory) apps(p ucri.Participant) []fyne.CanvasObject {
	var rows []fyne.CanvasObject
	for _, app := range p.Apps[:min(len(p.Apps), maxApps)] {
		if app.ID == ucri.TransportApp {
			continue
		}
		name := app.ID
		var refused []string
		for _, t := range d.Node.Apps().Types() {
			if t.App == app.ID && t.Version == app.Version {
				var kind string
				if name, kind = d.Type(d.Node.Apps(), t); !p.Takes(t) {
					refused = append(refused, kind)
				}
			}
		}
		name += " " + app.Version
		if len(refused) > 0 {
			name = d.T("directory.app_except", words.With{"App": name, "Messages": strings.Join(refused, ", ")})
		}
		rows = append(rows, kit.Paragraph(name))
	}
	return rows
}
