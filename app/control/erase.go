package control

import (
	"context"
	"errors"
	"fmt"

	"leitpult/engine"
	"leitpult/store"
)

// Erase erases what is past the retention period, and writes the database anew.
func Erase() Job[struct{}, struct{}] {
	return Job[struct{}, struct{}]{"erase", func(ctx context.Context, node *engine.Node, none struct{}) (struct{}, error) {
		err := node.Retention().EraseAndRewrite(ctx, node.Clock().Now())
		if errors.Is(err, store.ErrReadersBusy) {
			err = fmt.Errorf("%w, perhaps by a backup; a running node finishes within 15 minutes", err)
		}
		return none, err
	}}
}
