package gateway

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"leitpult/engine/cases"
	"leitpult/engine/gateway/files"
	"leitpult/engine/gateway/files/attach"
	"leitpult/engine/ucri"
)

// The media types of what the gateway sends.
const (
	JSON = "application/json"
	XML  = "application/xml"
)

// conversationOf returns the id of the case that a payload names, or "".
func conversationOf(p ucri.Payload) string {
	fact, _ := cases.Read(p.Type, p.Data)
	return fact.Incident
}

// documentOf returns what travels to a partner for a message.
func documentOf(to Partner, e *ucri.Envelope) (Document, error) {
	t := e.Payload.Type
	encrypted := e.Payload.ContentType == ucri.ContentJOSE
	switch {
	case encrypted: // to the gateway's key, which the partner does not have
		return Document{}, ucri.Errorf(ucri.InvalidData, "end-to-end encryption does not reach past a gateway; switch it off for %s", to.OID)
	case t == attach.OfferType() && to.LargeFiles:
		var offer attach.Offer
		unreadable := json.Unmarshal([]byte(e.Payload.Data), &offer)
		reference, err := offer.Reference()
		if err := errors.Join(unreadable, err); err != nil {
			return Document{}, ucri.Errorf(ucri.InvalidData, "%v", err)
		}
		body, err := files.NewMetadata(reference).Document()
		return Document{ContentType: XML, Name: "metadata.xml", Body: body}, err
	case to.WholeEnvelope:
		return Document{ContentType: JSON, Name: "envelope.json", Body: e.JSON()}, nil
	default:
		return Document{Type: t, ContentType: JSON, Name: t.Schema + ".json", Body: []byte(e.Payload.Data)}, nil
	}
}

// messagesIn returns the UCRI messages that a partner's document stands for, or none if it is any other document.
func (l *Line) messagesIn(d Document) ([]ucri.Payload, error) {
	from := l.Partner()
	d.Body = bytes.TrimPrefix(d.Body, []byte("\ufeff"))
	data := func(t ucri.MessageType) []ucri.Payload {
		return []ucri.Payload{{Type: t, ContentType: ucri.ContentJSON, Data: string(d.Body)}}
	}
	if e, err := ucri.ParseEnvelope(d.Body); err == nil {
		return []ucri.Payload{e.Payload}, nil
	}
	isJSON := strings.Contains(strings.ToLower(d.ContentType), "json") || jsontext.Value(d.Body).Kind() == '{' && jsontext.Value(d.Body).IsValid()
	switch none := (ucri.MessageType{}); {
	case d.Type != none && d.Type != attach.OfferType():
		return data(d.Type), nil
	case isJSON && from.UsualType != none:
		return data(from.UsualType), nil
	case !from.LargeFiles || !bytes.Contains(d.Body, []byte(files.Namespace)):
		return nil, nil
	}
	references, err := files.ReadMetadata(d.Body)
	if err != nil {
		return nil, ucri.Errorf(ucri.InvalidData, "large-file metadata: %v", err)
	}
	var offers []ucri.Payload
	for _, r := range references {
		offer, err := offerPayload(attach.NewOffer(string(ucri.NewMessageID()), r, l.Now()))
		if err != nil {
			return nil, err
		}
		offers = append(offers, offer)
	}
	return offers, nil
}

// asFile keeps a document that is no UCRI message, and returns the message by which it reaches a desk.
func (l *Line) asFile(ctx context.Context, to ucri.OID, d Document) (ucri.Payload, error) {
	offer, err := l.cfg.Attachments().Deposit(ctx, l.oid, to, cmp.Or(d.Name, "document"), d.ContentType, bytes.NewReader(d.Body), int64(len(d.Body)))
	if err != nil {
		return ucri.Payload{}, err
	}
	return offerPayload(offer)
}

func offerPayload(offer attach.Offer) (ucri.Payload, error) {
	data, err := json.Marshal(offer, jsontext.AllowInvalidUTF8(true))
	return ucri.Payload{Type: attach.OfferType(), ContentType: ucri.ContentJSON, Data: string(data)}, err
}
