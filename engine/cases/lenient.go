package cases

import (
	"errors"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// ignoreMistyped has a member of the wrong type read as absent.
func ignoreMistyped() json.Options {
	return json.WithUnmarshalers(json.JoinUnmarshalers(
		onlyIf[string]('"'), onlyIf[[]Request]('['), onlyIf[[]Vehicle]('['), onlyIf[[]note]('['),
		onlyIf[Request]('{'), onlyIf[Vehicle]('{'), onlyIf[note]('{'),
	))
}

func onlyIf[T any](kind jsontext.Kind) *json.Unmarshalers {
	return json.UnmarshalFromFunc(func(dec *jsontext.Decoder, _ *T) error {
		if dec.PeekKind() == kind {
			return errors.ErrUnsupported // to the usual way
		}
		return dec.SkipValue()
	})
}
