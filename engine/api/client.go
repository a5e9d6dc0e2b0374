package api

import (
	"strings"

	"leitpult/engine/ucri"
)

// NewClientAPI returns the API that participants use.
func NewClientAPI(cfg Config) *Handler {
	h := newHandler(cfg, RoleParticipant, ucri.ClientBasePath, ucri.BadClientRequest)
	h.routes = map[string]endpoint{
		"GET /info":               h.info,
		"GET /registry":           h.wholeRegistry,
		"GET /registry/{id}":      h.registryEntry,
		"POST /messaging/send":    h.send,
		"POST /messaging/receive": h.receive,
		"POST /messaging/commit":  h.commit,
	}
	return h
}

func (h *Handler) wholeRegistry(*call) ([]byte, error) {
	return encode(ucri.Registry{Participants: h.cfg.Registry.All()})
}

func (h *Handler) registryEntry(c *call) ([]byte, error) {
	oid := ucri.OID(strings.TrimPrefix(c.URL.Path, h.basePath+"/registry/"))
	entry, known := h.cfg.Registry.Lookup(oid)
	if !known {
		return nil, notFoundError{ucri.Errorf(ucri.UnknownDestination, "%q is not in the registry", oid)}
	}
	return encode(entry.Participant)
}

func (h *Handler) send(c *call) ([]byte, error) {
	envelope, err := ucri.ParseSendRequest(c.body)
	if err != nil {
		return nil, h.unreadable(err)
	}
	c.envelope = envelope
	if err := h.cfg.Router.Session(c.account.Name, c.account.OIDs).Send(c.Context(), envelope); err != nil {
		return nil, err
	}
	return envelope.JSON(), nil
}

func (h *Handler) receive(c *call) ([]byte, error) {
	request, err := ucri.ParseReceiveRequest(c.body)
	if err != nil {
		return nil, h.unreadable(err)
	}
	items, err := h.cfg.Router.Session(c.account.Name, c.account.OIDs).Receive(c.Context(), request)
	if err != nil || len(items) == 0 {
		return nil, err
	}
	if !h.cfg.Gate.stillHolds(c.account) { // it may have been removed while the poll was open
		return nil, ucri.Errorf(ucri.Unauthorized, "the account has changed; get a new token")
	}
	return ucri.ReceiveAnswer(items, request.MaxMessages), nil
}

func (h *Handler) commit(c *call) ([]byte, error) {
	commit, err := ucri.ParseCommit(c.body)
	if err != nil {
		return nil, h.unreadable(err)
	}
	return nil, h.cfg.Router.Session(c.account.Name, c.account.OIDs).Commit(c.Context(), commit)
}
