package cpa

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"leitpult/engine/gateway/ebms/xmltree"
	"leitpult/engine/settings"
)

const nextMSH = "urn:oasis:names:tc:ebxml-msg:actor:nextMSH"

// binding is an action that a party can send or receive, with the channel on which it does.
type binding struct {
	settings.EBMSAction
	id, counterpart string
	channel
}

// channel is a DeliveryChannel with what it points to.
type channel struct{ messaging, transport, exchange *xmltree.Element }

func (p Party) bindings() (all []binding, err error) {
	for _, role := range p.info.All(space, "CollaborationRole") {
		services := child(role, "ServiceBinding")
		service := child(services, "Service")
		// A business reply that comes in the HTTP answer is nested in its request, and is not supported.
		for _, can := range slices.Concat(services.All(space, "CanSend"), services.All(space, "CanReceive")) {
			action := child(can, "ThisPartyActionBinding")
			b := binding{id: attr(action, "id"), counterpart: child(can, "OtherPartyActionBinding").Text()}
			b.EBMSAction = settings.EBMSAction{
				Service: service.Text(), ServiceType: attr(service, "type"), Action: attr(action, "action"),
				Direction: settings.Receiving, OwnRole: attr(child(role, "Role"), "name"),
			}
			if can.Local == "CanSend" {
				b.Direction = settings.Sending
			}
			if b.channel, err = p.channel(child(action, "ChannelId").Text()); err != nil {
				return nil, err
			}
			all = append(all, b)
		}
	}
	return all, nil
}

func (p Party) channel(id string) (c channel, err error) {
	e, err := p.lookup("DeliveryChannel", "channelId", id)
	if err != nil {
		return c, err
	}
	c.messaging = child(e, "MessagingCharacteristics")
	if c.transport, err = p.lookup("Transport", "transportId", attr(e, "transportId")); err != nil {
		return c, err
	}
	c.exchange, err = p.lookup("DocExchange", "docExchangeId", attr(e, "docExchangeId"))
	return c, err
}

// answers reports whether other is the far end of b.
func (b binding) answers(other binding) bool {
	if b.counterpart != "" {
		return b.counterpart == other.id
	}
	return b.Service == other.Service && b.Action == other.Action && b.Direction != other.Direction
}

// endpoint returns where the channel's party takes requests, or "".
func (c channel) endpoint() string {
	for _, e := range child(c.transport, "TransportReceiver").All(space, "Endpoint") {
		if slices.Contains([]string{"", "allPurpose", "request"}, attr(e, "type")) {
			return attr(e, "uri")
		}
	}
	return ""
}

func (c channel) signing() *xmltree.Element {
	return child(c.exchange, "ebXMLSenderBinding", "SenderNonRepudiation")
}

// terms is how messages travel on a channel. Settings have one set for a partner.
type terms struct {
	receipt                                       settings.ReceiptKind
	signed, duplicates, inAnswer, nextHop, inLine bool
	retries                                       int // negative if it is not agreed
	retrySeconds                                  int64
}

// terms takes the safer choice where the agreement leaves one to each message, as its schema does by default.
func (c channel) terms() (t terms, err error) {
	reliable := child(c.exchange, "ebXMLSenderBinding", "ReliableMessaging")
	t = terms{
		receipt: settings.UnsignedReceipt, signed: c.signing() != nil, retries: -1,
		duplicates: attr(c.messaging, "duplicateElimination") == "never",
		inAnswer:   !slices.Contains([]string{"", "none"}, attr(c.messaging, "syncReplyMode")),
		inLine:     child(reliable, "MessageOrderSemantics").Text() == "Guaranteed",
	}
	switch signature := attr(c.messaging, "ackSignatureRequested"); {
	case attr(c.messaging, "ackRequested") == "never":
		t.receipt = settings.NoReceipt
		return t, nil
	case signature == "always", signature != "never" && t.signed:
		t.receipt = settings.SignedReceipt
	}
	t.nextHop = attr(c.messaging, "actor") == nextMSH
	if retries := child(reliable, "Retries"); retries != nil {
		if t.retries, err = strconv.Atoi(retries.Text()); err != nil || t.retries < 0 {
			return t, fmt.Errorf("the number of Retries, %.40q, is not 0 or more", retries.Text())
		}
	}
	t.retrySeconds, err = readSeconds(child(reliable, "RetryInterval"))
	return t, err
}

// unsupported names what the channel demands and the gateway cannot do, or is "".
func (c channel) unsupported() string {
	algorithm := child(c.signing(), "SignatureAlgorithm")
	switch protocol := child(c.transport, "TransportReceiver", "TransportProtocol").Text(); {
	case child(c.exchange, "ebXMLSenderBinding", "SenderDigitalEnvelope") != nil:
		return "payload encryption"
	case strings.HasSuffix(algorithm.Text(), "#dsa-sha1"):
		return "DSA signatures"
	case protocol != "" && !strings.HasPrefix(strings.ToUpper(protocol), "HTTP"):
		return "transport by " + protocol
	}
	return ""
}
