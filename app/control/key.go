package control

import (
	"context"

	"leitpult/engine/desk"
	"leitpult/engine/signature"
	"leitpult/engine/ucri"
)

// PublicKey returns the key that verifies a desk's messages. It needs no UCRM.
func PublicKey() Job[AtDesk[struct{}], *ucri.JWK] {
	return deskJob("public-key", func(_ context.Context, d *desk.Desk, _ struct{}) (*ucri.JWK, error) {
		return signature.PublicJWK(d.PublicKey()), nil
	})
}
