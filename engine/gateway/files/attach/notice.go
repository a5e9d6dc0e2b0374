package attach

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/go-json-experiment/json"

	"leitpult/engine/cases"
	"leitpult/engine/desk"
	"leitpult/engine/gateway/files"
	"leitpult/engine/ucri"
	"leitpult/store"
)

// App is Leitpult's own app, which carries the standard's metadata and the case's id.
const App = cases.FileApp

// OfferType is the message that announces a file.
func OfferType() ucri.MessageType { return ucri.MessageType{App: App, Version: "1.0", Schema: "offer"} }

// ReceiptType is the message by which either side tells how a transfer ended.
func ReceiptType() ucri.MessageType {
	return ucri.MessageType{App: App, Version: "1.0", Schema: "receipt"}
}

// Offer is the data of an announcement.
type Offer struct {
	Incident     string    `json:"sharedIncidentId,omitempty"`
	FileID       string    `json:"fileId"`
	Name         string    `json:"filename"`
	ContentType  string    `json:"contentType"`
	Size         int64     `json:"size"`
	ChecksumType string    `json:"checksumType"`
	Checksum     string    `json:"checksum"`
	URL          string    `json:"url"`
	Available    time.Time `json:"creationTime,omitzero"`
	Expires      time.Time `json:"expirationTime,omitzero"`
	At           time.Time `json:"at"` // so that saying the same again does not look like a replay
}

// NewOffer returns the announcement of a file. Its context becomes the case's id if it is a UUID.
func NewOffer(fileID string, r files.Reference, at time.Time) Offer {
	o := Offer{
		FileID: fileID, Name: r.Name, ContentType: r.ContentType, Size: r.Size, ChecksumType: r.Checksum.Type, Checksum: r.Checksum.Hex,
		URL: r.URL, Available: r.Available, Expires: r.Expires, At: at,
	}
	if ucri.MessageID(r.ContextID).Valid() {
		o.Incident = r.ContextID
	}
	return o
}

// Reference returns the standard's metadata.
func (o Offer) Reference() (files.Reference, error) {
	checksum, err := files.ParseChecksum(o.ChecksumType, o.Checksum)
	return files.Reference{
		ContextID: o.Incident, Name: o.Name, ContentType: o.ContentType, Size: o.Size, Checksum: checksum, URL: o.URL, Available: o.Available, Expires: o.Expires,
	}, err
}

type receipt struct {
	Incident string      `json:"sharedIncidentId,omitempty"`
	FileID   string      `json:"fileId"`
	State    State       `json:"state"`
	Cause    files.Cause `json:"failure,omitempty"`
	At       time.Time   `json:"at"`
}

// tell sends the message that a row owes its partner. Its id and content come from the row, so a repeat sends once.
func (s *Service) tell(ctx context.Context, row store.Attachment) error {
	o := desk.Outgoing{To: ucri.OID(row.Partner), MessageID: ucri.MessageID(row.Notice), Type: ReceiptType(), Ack: ucri.AckNone, Timeout: ucri.MaxTimeout}
	data, err := json.Marshal(receipt{Incident: row.Incident, FileID: row.FileID, State: State(row.State), Cause: files.Cause(row.Cause), At: row.ChangedAt})
	if State(row.State) == Offered {
		o.Type, o.Ack = OfferType(), ucri.AckAll
		data, err = json.Marshal(NewOffer(row.FileID, referenceOf(row), row.ChangedAt))
	}
	var sent desk.Message
	if d := s.desk(row.Desk); err == nil && d != nil && worthSending(d, o) {
		o.Data = string(data)
		sent, err = d.Send(ctx, o)
	}
	refused := ucri.CodeOf(err) != 0 || errors.Is(err, desk.ErrNoKeyToEncrypt) // no later try would change that
	if err != nil && !refused {
		return err
	}
	return s.update(ID(row.ID), func(now *store.Attachment) {
		if now.Message == 0 && sent.ID != 0 && o.Type == OfferType() {
			// An incident may have two cases with one partner. The file is erased with its message, so it joins that one's.
			now.Message, now.CaseID = int64(sent.ID), int64(sent.Case)
		}
		if now.Notice != row.Notice {
			return
		}
		if now.Notice = ""; refused && o.Type == OfferType() {
			now.State, now.Cause, now.Detail = string(Failed), string(files.Refused), err.Error()
		}
	})
}

// worthSending spares the journal a refusal for each receipt to a partner that takes none, such as one behind a gateway.
func worthSending(d *desk.Desk, o desk.Outgoing) bool {
	partner, known := d.Lookup(o.To)
	return o.Type == OfferType() || !known || partner.Takes(o.Type)
}

// take acts on a received message of the app. One that cannot be read stays unread, for the dispatcher.
func (s *Service) take(ctx context.Context, d *desk.Desk, m desk.Message) error {
	data := []byte(strings.TrimPrefix(m.Data, "\uFEFF"))
	if m.Type == OfferType() {
		var o Offer
		unreadable := json.Unmarshal(data, &o)
		r, err := o.Reference()
		if unreadable != nil || err != nil || r.Size < 0 {
			return nil
		}
		return s.takeOffer(d, m, o.FileID, r)
	}
	var r receipt
	if m.Verdict.Doubtful() || json.Unmarshal(data, &r) != nil {
		return nil
	}
	row, err := s.cfg.Store.AttachmentLike(store.Attachment{Desk: string(d.OID()), Partner: string(m.Partner), FileID: r.FileID, Outbound: r.State != Withdrawn})
	if errors.Is(err, store.ErrNotFound) {
		return nil
	}
	if err == nil {
		err = s.takeReceipt(ID(row.ID), r)
	}
	if err != nil || r.State != Arrived && r.State != Fetching { // any other is news for the dispatcher
		return err
	}
	return d.MarkRead(ctx, m.ID)
}

func (s *Service) takeReceipt(id ID, r receipt) error {
	if r.State == Withdrawn {
		defer s.interrupt(id)
	}
	return s.update(id, func(row *store.Attachment) {
		switch state := State(row.State); {
		case state == Arrived:
		case r.State == Arrived, r.State == Withdrawn, r.State.stopped() && state == Offered:
			row.State, row.Cause, row.Detail, row.Notice = string(r.State), string(r.Cause), "", ""
		case r.State == Fetching && state.stopped() && !row.ExpiresAt.IsZero(): // the receiver tries again
			row.State, row.Cause, row.Detail = string(Offered), "", ""
		}
	})
}

func (s *Service) takeOffer(d *desk.Desk, m desk.Message, fileID string, r files.Reference) error {
	fresh := store.Attachment{
		Desk: string(d.OID()), Partner: string(m.Partner), FileID: fileID, Local: string(ucri.NewMessageID()),
		Incident: m.Fact.Incident, CaseID: int64(m.Case), Message: int64(m.ID),
	}
	return s.cfg.Store.Write(func(tx *store.Tx) error {
		row, err := tx.AttachmentLike(fresh)
		before := State(row.State)
		switch {
		case errors.Is(err, store.ErrNotFound):
			row = fresh
		case err != nil || m.Verdict.Doubtful() || before == Fetching || before == Arrived:
			return err
		case files.Cause(row.Cause) == Doubtful: // a forgery must not decide where the real one is filed
			row.Incident, row.CaseID, row.Message = fresh.Incident, fresh.CaseID, fresh.Message
		}
		setReference(&row, r)
		if row.State, row.Cause, row.Detail, row.Notice = string(Fetching), "", "", ""; m.Verdict.Doubtful() {
			row.State, row.Cause = string(Failed), string(Doubtful)
		}
		return s.save(tx, &row, string(before))
	})
}
