// Package gateway lets systems that speak another protocol take part in UCRI2. Each such partner is a local participant of
// the UCRM, for which the gateway fetches and signs. This package is what all protocols share: storing before sending and
// before acknowledging, retries, duplicates, order and evidence. A protocol adds a Codec and an HTTP handler.
// All of it is safe for concurrent use.
package gateway

import (
	"context"
	"crypto/rsa"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"time"

	"leitpult/engine/apps"
	"leitpult/engine/clock"
	"leitpult/engine/gateway/files/attach"
	"leitpult/engine/notify"
	"leitpult/engine/registry"
	"leitpult/engine/router"
	"leitpult/engine/supervise"
	"leitpult/engine/ucri"
	"leitpult/store"
)

// Config holds a Gateway's parts.
type Config struct {
	Store       *store.Store
	Router      *router.Router
	Registry    *registry.Registry
	Forms       *registry.Forms
	Attachments func() *attach.Service
	Apps        func() *apps.Catalogue
	Key         func() *rsa.PrivateKey                 // signs for all partners
	FormerKeys  func(sender ucri.OID) []*rsa.PublicKey // with which a message that is under way may be signed
	Clock       clock.Clock
	Log         *slog.Logger
	Changes     *notify.Hub
}

// Gateway keeps a Line for each partner. Without partners it does nothing.
type Gateway struct {
	cfg        Config
	configured notify.Signal

	mu    sync.RWMutex
	lines map[ucri.OID]*Line
}

// New returns a Gateway without partners.
func New(cfg Config) *Gateway { return &Gateway{cfg: cfg, configured: notify.NewSignal()} }

// Configure sets the partners, also while Run runs. The registry must list them already.
func (g *Gateway) Configure(partners []Partner) {
	g.mu.Lock()
	defer g.mu.Unlock()
	before := g.lines
	g.lines = map[ucri.OID]*Line{}
	for _, p := range partners {
		line := before[p.OID]
		if line == nil {
			line = newLine(g.cfg, p.OID)
		}
		line.partner.Store(&p)
		line.RetryNow()
		g.lines[p.OID] = line
	}
	g.configured.Wake()
}

// Lines returns the partners' lines, in the order of their OIDs.
func (g *Gateway) Lines() []*Line {
	g.mu.RLock()
	defer g.mu.RUnlock()
	lines := make([]*Line, 0, len(g.lines))
	for _, oid := range slices.Sorted(maps.Keys(g.lines)) {
		lines = append(lines, g.lines[oid])
	}
	return lines
}

// Line returns a partner's line, or nil.
func (g *Gateway) Line(partner ucri.OID) *Line {
	g.mu.RLock()
	defer g.mu.RUnlock()
	return g.lines[partner]
}

// Find returns the first line whose codec is a C for which is holds, as a protocol's handler needs it.
func Find[C Codec](g *Gateway, is func(C) bool) (line *Line, codec C, found bool) {
	for _, line := range g.Lines() {
		if codec, ofProtocol := line.Partner().Codec.(C); ofProtocol && is(codec) {
			return line, codec, true
		}
	}
	return nil, codec, false
}

// Run serves the partners until ctx ends.
func (g *Gateway) Run(ctx context.Context) {
	crew := supervise.NewCrew(func(line *Line) func() { return line.start(ctx) })
	defer crew.Stop()
	for ctx.Err() == nil {
		crew.Keep(g.Lines())
		clock.Wait(ctx, g.cfg.Clock, time.Hour, g.configured)
	}
}

// Part names what is kept of an exchange.
type Part string

// The parts.
const (
	MessagePart Part = "message"
	ReceiptPart Part = "receipt"

	envelopesPart Part = "envelopes" // what an inbound message became
	memoPart      Part = "memo"
	digestPart    Part = "digest" // of an inbound message's documents
)

// Exchange is what a timeline shows of one message to or from a partner.
type Exchange struct {
	ID            int64
	WireID        string
	Outbound      bool
	Stage         Stage
	Proof         Proof
	Detail        string
	Tries         int
	At, SettledAt time.Time
}

func exchangeOf(x store.Exchange) Exchange {
	return Exchange{
		ID: x.ID, WireID: x.WireID, Outbound: x.Outbound, Stage: Stage(x.Stage), Proof: Proof(x.Proof), Detail: x.Detail,
		Tries: x.Tries, At: x.At, SettledAt: x.SettledAt,
	}
}

// ExchangesOf returns the attempts for a participant's message to or from a partner, oldest first. It reads the database.
func (g *Gateway) ExchangesOf(participant, partner ucri.OID, id ucri.MessageID) (all []Exchange, _ error) {
	rows, err := g.cfg.Store.ExchangesOf(string(partner), string(participant), string(id))
	if err != nil {
		return nil, fmt.Errorf("read the receipts: %w", err)
	}
	for _, row := range rows {
		all = append(all, exchangeOf(row))
	}
	return all, nil
}

// Evidence returns a message or its receipt as it travelled, or nil if there is none.
func (g *Gateway) Evidence(exchange int64, part Part) ([]byte, error) {
	content, err := g.cfg.Store.Evidence(exchange, string(part))
	if errors.Is(err, store.ErrNotFound) {
		return nil, nil
	}
	return content, err
}
