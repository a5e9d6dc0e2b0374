package control

import (
	"context"
	"errors"
	"fmt"

	"leitpult/engine"
	"leitpult/engine/doctor"
	"leitpult/engine/partner"
	"leitpult/engine/peer"
	"leitpult/engine/ucri"
)

// OwnCard returns the centre's card, after setting its address if one is given.
func OwnCard() Job[string, partner.Card] {
	return Job[string, partner.Card]{"own-card", func(_ context.Context, node *engine.Node, address string) (partner.Card, error) {
		if address != "" {
			if err := partner.Publish(node, address); err != nil {
				return partner.Card{}, err
			}
		}
		card, err := partner.Own(node)
		if errors.Is(err, partner.ErrNoAddress) {
			err = fmt.Errorf("%w\nGive it with --address, such as --address %s", err, partner.Address(node.Settings()))
		}
		return card, err
	}}
}

// AddPartner makes the centre on a card a peer.
func AddPartner() Job[partner.Card, struct{}] {
	return Job[partner.Card, struct{}]{"add-partner", func(_ context.Context, node *engine.Node, card partner.Card) (struct{}, error) {
		err := partner.Add(node, card)
		if errors.Is(err, partner.ErrOwnCard) {
			err = &Refusal{Reason: err.Error()}
		}
		return struct{}{}, err
	}}
}

// RemovePartner ends the work with a peer.
func RemovePartner() Job[ucri.OID, struct{}] {
	return Job[ucri.OID, struct{}]{"remove-partner", func(_ context.Context, node *engine.Node, oid ucri.OID) (struct{}, error) {
		return struct{}{}, partner.Remove(node, oid)
	}}
}

// Partner is a peer as scripts see it.
type Partner struct {
	OID     ucri.OID   `json:"oid"`
	Name    string     `json:"name"`
	URL     string     `json:"url"`
	State   peer.State `json:"state,omitempty"`
	Waiting int        `json:"waiting"`
}

// Partners lists the peers.
func Partners() Job[struct{}, []Partner] {
	return Job[struct{}, []Partner]{"partners", func(_ context.Context, node *engine.Node, _ struct{}) ([]Partner, error) {
		peers, err := node.Peers()
		listed := make([]Partner, len(peers))
		for i, p := range peers {
			listed[i] = Partner{OID: p.OID, Name: p.Entry.OperatorName, URL: p.URL, State: p.State, Waiting: p.Waiting}
		}
		return listed, err
	}}
}

// Running tells the doctor what only the running node knows.
func Running() Job[struct{}, doctor.Running] {
	return Job[struct{}, doctor.Running]{"running", func(_ context.Context, node *engine.Node, _ struct{}) (doctor.Running, error) {
		running := doctor.Running{Listening: node.Listening(), NeedRestart: node.Reloaded().NeedRestart}
		if err := node.Backups().Status().Err; err != nil {
			running.BackupFault = err.Error()
		}
		return running, nil
	}}
}
