package control

import (
	"time"

	"leitpult/engine/desk"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
)

// Message is a desk's message as commands show it. Scripts rely on its JSON.
type Message struct {
	Number      desk.ID        `json:"number"`
	MessageID   ucri.MessageID `json:"messageId"`
	Partner     ucri.OID       `json:"partner"`
	PartnerName string         `json:"partnerName"`
	Type        string         `json:"type"`
	Subject     string         `json:"subject"`
	At          time.Time      `json:"at"`
	Form        signature.Form `json:"form,omitempty"`
	Data        string         `json:"data"`

	// Of a received message.
	Unread  bool         `json:"unread,omitempty"`
	Verdict desk.Verdict `json:"verdict,omitempty"`

	// Of a sent message.
	State      desk.State  `json:"state,omitempty"`
	SettledAt  time.Time   `json:"settledAt,omitzero"`
	Cause      *ucri.Error `json:"cause,omitempty"`
	StatusText string      `json:"statusText,omitempty"`
}

// MessageOf converts a desk's message.
func MessageOf(m desk.Message) Message {
	return Message{
		Number: m.ID, MessageID: m.MessageID, Partner: m.Partner, PartnerName: m.PartnerName, Type: m.Type.String(),
		Subject: m.Subject, At: m.At, Form: m.Form, Data: m.Data,
		Unread: m.Direction == desk.Inbound && !m.Read, Verdict: m.Verdict,
		State: m.State, SettledAt: m.SettledAt, Cause: m.Cause, StatusText: m.StatusText,
	}
}

// Settled reports whether a sent message has come to its last state.
func Settled(m desk.Message) bool { return m.State != desk.Queued && m.State != desk.Waiting }
