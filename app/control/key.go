package control

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"leitpult/engine"
	"leitpult/engine/desk"
	"leitpult/engine/registry"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
)

// PublicKey returns the key that verifies a desk's messages. It needs no UCRM.
func PublicKey() Job[AtDesk[struct{}], *ucri.JWK] {
	return deskJob("public-key", func(_ context.Context, d *desk.Desk, _ struct{}) (*ucri.JWK, error) {
		return signature.PublicJWK(d.PublicKey()), nil
	})
}

// KeyOrder is the input of the jobs on this centre's keys.
type KeyOrder struct {
	Owner       ucri.OID // a desk or the UCRM; empty means the only desk or, without desks, the UCRM
	Fingerprint string
	File        []byte
	Password    string
	Wait        bool // until no message is under way
}

func keyJob[Out any](name string, do func(context.Context, *engine.Node, KeyOrder) (Out, error)) Job[KeyOrder, Out] {
	return Job[KeyOrder, Out]{name, func(ctx context.Context, node *engine.Node, in KeyOrder) (out Out, err error) {
		owners := node.KeyOwners()
		if in.Owner == "" && len(owners) > 2 {
			return out, fmt.Errorf("say with --owner whose key is meant: one of %v", owners)
		}
		in.Owner = cmp.Or(in.Owner, owners[0])
		return do(ctx, node, in)
	}}
}

// ListedKey is one of this centre's keys, or a partner's.
type ListedKey struct {
	Owner       ucri.OID `json:"owner"`
	State       string   `json:"state"`
	Fingerprint string   `json:"fingerprint"`
}

// Keys returns this centre's keys, and then those of partners that count or await acceptance.
func Keys() Job[struct{}, []ListedKey] {
	return Job[struct{}, []ListedKey]{"keys", func(_ context.Context, node *engine.Node, _ struct{}) (all []ListedKey, _ error) {
		owners := node.KeyOwners()
		for _, owner := range owners {
			own, err := node.OwnKeys(owner)
			if err != nil {
				return nil, err
			}
			for _, key := range own {
				all = append(all, ListedKey{owner, string(key.Use), key.Fingerprint})
			}
		}
		for _, partner := range node.Pins().Owners() {
			for _, pin := range node.Pins().Of(partner) {
				if !slices.Contains(owners, partner) && pin.Standing != registry.Dropped {
					all = append(all, ListedKey{partner, string(pin.Standing), pin.Fingerprint})
				}
			}
		}
		return all, nil
	}}
}

// AddKey adds the key in File or, without one, a new key as a spare, and returns its fingerprint.
func AddKey() Job[KeyOrder, string] {
	return keyJob("key-add", func(_ context.Context, node *engine.Node, in KeyOrder) (string, error) {
		if in.File == nil {
			return node.GenerateKey(in.Owner)
		}
		return node.ImportKey(in.Owner, in.File, in.Password)
	})
}

// RotateKey puts a listed key into use, and returns how many messages were under way.
func RotateKey() Job[KeyOrder, int] {
	return keyJob("key-rotate", func(ctx context.Context, node *engine.Node, in KeyOrder) (int, error) {
		if in.Wait {
			if err := node.AwaitNoneUnderWay(ctx, in.Owner); err != nil {
				return 0, err
			}
		}
		underWay, err := node.UnderWay(in.Owner)
		if err != nil {
			return 0, err
		}
		return underWay, node.RotateKey(in.Owner, in.Fingerprint)
	})
}

// AcceptKey pins the changed key of the partner named as Owner.
func AcceptKey() Job[KeyOrder, struct{}] {
	return Job[KeyOrder, struct{}]{"key-accept", func(_ context.Context, node *engine.Node, in KeyOrder) (none struct{}, _ error) {
		pins := node.Pins()
		if err := pins.Accept(in.Owner, in.Fingerprint); !errors.Is(err, registry.ErrNotOffered) {
			return none, err
		}
		if pinned := pins.Pinned(in.Owner); pinned.Key != nil && pinned.Fingerprint == in.Fingerprint {
			return none, nil
		}
		return none, &Refusal{Reason: fmt.Sprintf("%s offers no key with this fingerprint; see leitpult key list", in.Owner)}
	}}
}
