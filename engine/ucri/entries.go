package ucri

import (
	"errors"
	"fmt"

	"github.com/go-json-experiment/json/jsontext"
)

// MaxEntries bounds the list in another UCRM's answer, each of whose entries costs memory however short it is.
const MaxEntries = 100_000

type entryList []jsontext.Value

func (l *entryList) UnmarshalJSONFrom(d *jsontext.Decoder) error {
	open, err := d.ReadToken()
	if *l = nil; err != nil || open.Kind() == 'n' {
		return err
	}
	if open.Kind() != '[' {
		return errors.New("it is no list")
	}
	for d.PeekKind() != ']' {
		if len(*l) == MaxEntries {
			return fmt.Errorf("it has more than %d entries", MaxEntries)
		}
		entry, err := d.ReadValue()
		if err != nil {
			return err
		}
		*l = append(*l, entry.Clone())
	}
	_, err = d.ReadToken()
	return err
}
