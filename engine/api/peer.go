package api

import "leitpult/engine/ucri"

// NewPeerAPI returns the API that other UCRMs use.
func NewPeerAPI(cfg Config) *Handler {
	h := newHandler(cfg, RoleUCRM, ucri.PeerBasePath, ucri.BadPeerRequest)
	h.routes = map[string]endpoint{
		"GET /info":              h.peerInfo,
		"GET /registry":          h.ownRegistry,
		"POST /messaging/send":   h.sendFromPeer,
		"POST " + ucri.BatchPath: h.sendBatch,
	}
	return h
}

func (h *Handler) ownRegistry(*call) ([]byte, error) {
	return encode(ucri.Registry{Participants: h.cfg.Registry.Own()})
}

func (h *Handler) sendFromPeer(c *call) ([]byte, error) {
	envelope, err := ucri.ParsePeerRequest(c.body)
	if err != nil {
		return nil, h.unreadable(err)
	}
	c.envelope = envelope
	if err := h.cfg.Router.SendFromPeer(c.Context(), c.account.Peer, envelope); err != nil {
		return nil, err
	}
	return envelope.JSON(), nil
}

func (h *Handler) peerInfo(*call) ([]byte, error) {
	info := h.cfg.Info()
	info.TakesBatches = true
	return encode(info)
}

func (h *Handler) sendBatch(c *call) ([]byte, error) {
	batch, err := ucri.ParseBatch(c.body)
	if err != nil {
		return nil, h.unreadable(err)
	}
	accepted, err := h.cfg.Router.SendBatchFromPeer(c.Context(), c.account.Peer, batch)
	if err != nil {
		return nil, err
	}
	return encode(ucri.BatchAnswer{Accepted: accepted})
}
