package keys

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
)

// listName is the secret in which a keyringStore notes the names of the others, since a keyring cannot list its entries.
// A name is noted before its secret is stored and struck after it is deleted, so a crash never leaves a secret unlisted.
const listName = "\x00names"

func (k *keyringStore) Names() ([]string, error) {
	unlock, err := k.lockAccess()
	if err != nil {
		return nil, err
	}
	defer unlock()
	listed, err := k.listed()
	var names []string
	for _, name := range listed {
		if _, err := k.readIndex(name); err == nil {
			names = append(names, name)
		} else if !errors.Is(err, ErrNotFound) {
			return nil, err
		}
	}
	return names, err
}

func (k *keyringStore) listed() (names []string, err error) {
	raw, err := k.get(listName)
	switch {
	case errors.Is(err, ErrNotFound):
		return nil, nil
	case err != nil:
		return nil, err
	case json.Unmarshal(raw, &names) != nil:
		return nil, fmt.Errorf("%w: its list of names cannot be read", ErrDamaged)
	}
	return names, nil
}

// note puts a name on the list, or strikes it.
func (k *keyringStore) note(name string, wanted bool) error {
	names, err := k.listed()
	at, has := slices.BinarySearch(names, name)
	switch {
	case err != nil || has == wanted:
		return err
	case wanted:
		names = slices.Insert(names, at, name)
	case len(names) == 1:
		return k.delete(listName)
	default:
		names = slices.Delete(names, at, at+1)
	}
	raw, _ := json.Marshal(names) // strings always encode
	return k.set(listName, raw)
}

func (f *fileStore) Names() ([]string, error) {
	unlock, err := f.lockAccess()
	if err != nil {
		return nil, err
	}
	defer unlock()
	all, err := f.load()
	return slices.Sorted(maps.Keys(all)), err
}

func (m *memory) Names() ([]string, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return slices.Sorted(maps.Keys(m.secrets)), nil
}

func (o overlay) Names() ([]string, error) {
	above, aboveErr := o.Store.Names()
	below, err := o.below.Names()
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(above, below)))), errors.Join(aboveErr, err)
}
