package mail

import (
	"cmp"
	"context"

	"leitpult/engine/apps"
	"leitpult/engine/desk"
	"leitpult/ui/kit"
	"leitpult/ui/sheet"
)

// rawWidth is the number of characters that fit a line of the detail pane.
const rawWidth = 90

// letter is a message with all that takes time to work out.
type letter struct {
	desk.Message
	schema  *apps.Message // nil if the type is unknown here
	invalid error
	sheet   sheet.Sheet
}

// readLetter runs in the background.
func readLetter(ctx context.Context, env *kit.Env, id desk.ID) (*letter, error) {
	message, err := env.Desk.Message(ctx, id)
	if err != nil {
		return nil, err
	}
	l := &letter{Message: message}
	data := []byte(message.Data)
	var fields *apps.Field
	if schema, err := env.Node.Apps().Lookup(message.Type); err == nil {
		l.schema, l.invalid, fields = schema, schema.Validate(data), schema.Fields()
	}
	// Without the catalogues, keywords show as unmapped; the case says why.
	l.sheet, _ = sheet.Read(env.Words, fields, data).Explained(env.Node.Catalogues(), message.Summary)
	return l, nil
}

// rawLines returns the envelope and the data, indented.
func (l *letter) rawLines(env *kit.Env) []string {
	raw := env.T("mail.raw_envelope") + "\n" + kit.Indent(l.Raw)
	if l.Data != "" {
		raw += "\n\n" + env.T("mail.raw_data") + "\n" + kit.Indent([]byte(l.Data))
	}
	return kit.BreakLines(raw, rawWidth)
}

func partner(env *kit.Env, m desk.Summary) string {
	return cmp.Or(m.PartnerName, string(m.Partner), env.T("mail.unknown_sender"))
}
