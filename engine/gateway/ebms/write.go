package ebms

import (
	"cmp"
	"strconv"
	"time"

	"leitpult/engine/gateway"
	"leitpult/engine/gateway/ebms/xmlsig"
	"leitpult/engine/gateway/ebms/xmltree"
	"leitpult/engine/gateway/entity"
	"leitpult/engine/ucri"
)

const envelopeType = "text/xml; charset=UTF-8"

func eb(local string) xmltree.Name { return xmltree.Name{Space: Space, Prefix: "eb", Local: local} }

func soap(local string) xmltree.Name {
	return xmltree.Name{Space: soapSpace, Prefix: "SOAP", Local: local}
}

func xlink(local string) xmltree.Name {
	return xmltree.Name{Space: xlinkSpace, Prefix: "xlink", Local: local}
}

// Write returns the message as it travels, signed unless signer is nil.
func (m *Message) Write(signer *gateway.Credentials) (gateway.Wire, error) {
	envelope := m.envelope()
	if signer != nil {
		// The usual filter would take an acknowledgment for the next hop out of the signature.
		forHop := len(m.Acknowledgments) == 1 && m.Acknowledgments[0].Actor == NextMSH
		if err := (xmlsig.Signer{Key: signer.Key, Certificate: signer.Certificate, CoverHops: forHop}).Sign(envelope, m.digestible()); err != nil {
			return gateway.Wire{}, err
		}
	}
	if len(m.Payloads) == 0 { // some handlers read a synchronous answer only as bare XML
		return bare(envelope), nil
	}
	root := "<envelope-" + newID() + ">"
	parts := []entity.Entity{entity.New(entity.Header{{Name: "Content-Type", Value: envelopeType}, {Name: "Content-ID", Value: root}}, envelope.Document())}
	for _, p := range m.Payloads {
		var h entity.Header
		h.Add("Content-Type", p.ContentType)
		h.Add("Content-ID", "<"+p.ID+">")
		h.Add("Content-Transfer-Encoding", "binary")
		if p.Name != "" {
			h.Add("Content-Disposition", entity.MediaType{Name: "attachment", Params: map[string]string{"filename": p.Name}}.String())
		}
		parts = append(parts, entity.New(h, p.Body))
	}
	return wireOf(entity.Multipart(`multipart/related; type="text/xml"; start="`+root+`"`, parts...)), nil
}

func (m *Message) digestible() (all []xmlsig.Payload) {
	for _, p := range m.Payloads {
		if !p.Missing {
			all = append(all, xmlsig.Payload{ID: p.ID, Body: p.Body})
		}
	}
	return all
}

func bare(envelope *xmltree.Element) gateway.Wire {
	return wireOf(entity.Entity{Header: entity.Header{{Name: "Content-Type", Value: envelopeType}}, Body: envelope.Document()})
}

func wireOf(e entity.Entity) gateway.Wire {
	e.Header.Add("SOAPAction", `"ebXML"`)
	return gateway.Wire{Header: e.Header.HTTP(), Body: e.Body}
}

func (f *Fault) wire() gateway.Wire {
	envelope := xmltree.New(soap("Envelope"))
	fault := envelope.Add(soap("Body")).Add(soap("Fault"))
	fault.Add(xmltree.Name{Local: "faultcode"}).WithText("SOAP:" + f.Code)
	fault.Add(xmltree.Name{Local: "faultstring"}).WithText(f.Reason)
	return bare(envelope)
}

func (m *Message) envelope() *xmltree.Element {
	envelope := xmltree.New(soap("Envelope"), xmltree.Binding{Prefix: "eb", Space: Space}, xmltree.Binding{Prefix: "xlink", Space: xlinkSpace})
	header := envelope.Add(soap("Header"))
	m.writeMessageHeader(addBlock(header, "MessageHeader"))
	if m.SyncReply {
		addBlock(header, "SyncReply").With(soap("actor"), xmlsig.ActorNext)
	}
	for _, r := range m.AckRequests {
		addBlock(header, "AckRequested").With(soap("actor"), string(r.Actor)).With(eb("signed"), strconv.FormatBool(r.Signed))
	}
	for _, a := range m.Acknowledgments {
		block := addBlock(header, "Acknowledgment").With(soap("actor"), string(a.Actor))
		addTime(block, "Timestamp", a.Received)
		addText(block, "RefToMessageId", a.RefTo)
		if a.Of != nil {
			xmlsig.AddReferences(block, a.Of.root, a.Of.digestible())
		}
	}
	if len(m.Errors) > 0 {
		m.writeErrors(addBlock(header, "ErrorList"))
	}
	if m.Sequence != nil {
		status := "Continue"
		if m.Sequence.Reset {
			status = "Reset"
		}
		addBlock(header, "MessageOrder").Add(eb("SequenceNumber")).With(eb("status"), status).WithText(strconv.FormatInt(m.Sequence.Number, 10))
	}
	m.writeBody(envelope.Add(soap("Body")))
	return envelope
}

func (m *Message) writeMessageHeader(block *xmltree.Element) {
	addParty(block, "From", m.From)
	addParty(block, "To", m.To)
	addText(block, "CPAId", m.CPAID)
	addText(block, "ConversationId", m.Conversation)
	addName(block, "Service", m.Service)
	addText(block, "Action", m.Action)
	data := block.Add(eb("MessageData"))
	addText(data, "MessageId", m.ID)
	addTime(data, "Timestamp", m.Timestamp)
	addText(data, "RefToMessageId", m.RefTo)
	addTime(data, "TimeToLive", m.TimeToLive)
	if m.EliminateDuplicates {
		block.Add(eb("DuplicateElimination"))
	}
}

func (m *Message) writeErrors(list *xmltree.Element) {
	list.With(eb("highestSeverity"), severity(!m.Failed()))
	for _, e := range m.Errors {
		entry := list.Add(eb("Error")).With(eb("errorCode"), string(e.Code)).With(eb("severity"), severity(e.Warning))
		if e.Location != "" {
			entry.With(eb("location"), e.Location)
		}
		entry.Add(eb("Description")).With(xmltree.Name{Space: xmltree.XMLSpace, Prefix: "xml", Local: "lang"}, "en").
			WithText(ucri.Shorten(cmp.Or(e.Description, string(e.Code)), 1000))
	}
}

func severity(warning bool) string {
	if warning {
		return "Warning"
	}
	return "Error"
}

func (m *Message) writeBody(body *xmltree.Element) {
	add := func(local string) *xmltree.Element { return body.Add(eb(local)).With(eb("version"), version) }
	switch {
	case len(m.Payloads) > 0:
		manifest := add("Manifest")
		for _, p := range m.Payloads {
			manifest.Add(eb("Reference")).With(xlink("href"), "cid:"+p.ID).With(xlink("type"), "simple")
		}
	case m.StatusOf != "":
		addText(add("StatusRequest"), "RefToMessageId", m.StatusOf)
	case m.Status != nil:
		response := add("StatusResponse").With(eb("messageStatus"), string(m.Status.State))
		addText(response, "RefToMessageId", m.Status.Of)
		addTime(response, "Timestamp", m.Status.Received)
	}
}

func addBlock(header *xmltree.Element, local string) *xmltree.Element {
	return header.Add(eb(local)).With(soap("mustUnderstand"), "1").With(eb("version"), version)
}

func addParty(to *xmltree.Element, local string, p Party) {
	party := to.Add(eb(local))
	for _, id := range p.IDs {
		addName(party, "PartyId", id)
	}
	addText(party, "Role", p.Role)
}

func addName(to *xmltree.Element, local string, n Name) {
	if e := to.Add(eb(local)).WithText(n.Value); n.Type != "" {
		e.With(eb("type"), n.Type)
	}
}

// addText leaves out an element that would be empty, as does addTime.
func addText(to *xmltree.Element, local, text string) {
	if text != "" {
		to.Add(eb(local)).WithText(text)
	}
}

func addTime(to *xmltree.Element, local string, t time.Time) {
	if !t.IsZero() {
		addText(to, local, t.UTC().Format("2006-01-02T15:04:05.000Z"))
	}
}
