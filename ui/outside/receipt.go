package outside

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"leitpult/engine/desk"
	"leitpult/engine/gateway"
	"leitpult/engine/ucri"
	"leitpult/ui/kit"
	"leitpult/ui/look"
	"leitpult/ui/words"
)

// mostQuoted is how many characters of a partner's own words are shown. Its receipt has them all.
const mostQuoted = 300

// Receipt is one attempt to get a message across the gateway, in words. The zero value is none.
type Receipt struct {
	kit.Status
	Meaning, Quote string
	exchange       int64
	hasReceipt     bool
}

// Receipts returns those of a message, the newest first. It reads the database, unless no outside partner is involved.
func Receipts(env *kit.Env, m desk.Summary) (all []Receipt, _ error) {
	if g := env.Node.Settings().Gateway; g == nil || !m.Partner.Under(g.OID) {
		return nil, nil
	}
	exchanges, err := env.Node.Gateway().ExchangesOf(env.Desk.OID(), m.Partner, m.MessageID)
	for _, x := range slices.Backward(exchanges) {
		if x.Outbound == (m.Direction == desk.Outbound) {
			all = append(all, receiptOf(env.Words, x, len(all) > 0 || m.State.Failed()))
		}
	}
	return all, err
}

// receiptOf words an exchange. One that is over is not tried again, whatever its stage.
func receiptOf(w *words.Words, x gateway.Exchange, over bool) Receipt {
	kind, tone := kindOf(x, over)
	r := Receipt{
		Status: kit.Status{Tone: tone, Word: w.T("outside.receipt." + kind)}, Meaning: w.Or("", "outside.meaning."+kind),
		exchange: x.ID, hasReceipt: x.Proof != "" && x.Proof != gateway.NoReceipt,
	}
	if x.Outbound && x.Stage == gateway.Refused {
		r.Meaning = w.PartnerCause(x.Detail)
	}
	if x.Outbound && x.Detail != "" {
		r.Quote = w.T("outside.technical", words.With{"Text": ucri.Shorten(x.Detail, mostQuoted)})
	}
	return r
}

func kindOf(x gateway.Exchange, over bool) (string, look.Tone) {
	switch {
	case !x.Outbound && (x.Proof == "" || x.Proof == gateway.NoReceipt):
		return "taken", look.Neutral
	case !x.Outbound:
		return "taken_" + string(x.Proof), look.Neutral
	case x.Stage == gateway.Refused:
		return "refused", look.Bad
	case x.Stage == gateway.Delivered && x.Proof == gateway.SignedReceipt:
		return "signed", look.Good
	case x.Stage == gateway.Delivered && x.Proof == gateway.UnsignedReceipt:
		return "unsigned", look.Info
	case x.Stage == gateway.Delivered:
		return "none", look.Info
	case x.Proof == gateway.InvalidReceipt:
		return "invalid", look.Bad
	case over:
		return "missing", look.Bad
	case x.Stage == gateway.Awaiting:
		return "awaiting", look.Warning
	default:
		return "unsent", look.Warning
	}
}

// View shows a receipt, with links that save the evidence. say is given the outcome of that.
func (r Receipt) View(env *kit.Env, say func(fyne.CanvasObject)) fyne.CanvasObject {
	link := func(label string, part gateway.Part) fyne.CanvasObject {
		return &widget.Hyperlink{Text: label, OnTapped: func() { r.save(env, part, say) }}
	}
	links := kit.Row(link(env.T("outside.save_message"), gateway.MessagePart))
	if r.hasReceipt {
		links.Add(link(env.T("outside.save_receipt"), gateway.ReceiptPart))
	}
	view := kit.Column(2, container.NewBorder(nil, nil, kit.NewBadge(r.Status), links))
	if r.Meaning != "" {
		view.Add(kit.Paragraph(r.Meaning))
	}
	if r.Quote != "" {
		view.Add(kit.Paragraph(r.Quote).Muted().Small())
	}
	return view
}

func (r Receipt) save(env *kit.Env, part gateway.Part, say func(fyne.CanvasObject)) {
	gone := errors.New(env.T("outside.evidence_gone"))
	env.SaveFile(fmt.Sprintf("%s-%d.eml", part, r.exchange), func(_ context.Context, to io.Writer) error {
		content, err := env.Node.Gateway().Evidence(r.exchange, part)
		if err != nil {
			return err
		}
		if content == nil {
			return gone
		}
		_, err = to.Write(content)
		return err
	}, func(path string, err error) {
		if err != nil {
			say(kit.Problem(env.T("outside.evidence_unsaved"), err))
			return
		}
		say(kit.Notice(kit.Status{Tone: look.Good, Word: env.T("outside.evidence_saved")}, path))
	})
}
