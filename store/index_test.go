package store

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// indexed is a store with a model of what its search index should hold. Each message has a word of its own, and shares others.
type indexed struct {
	*Store
	t      *testing.T
	random *rand.Rand
	held   map[int64]string
	erased []string
}

// ownWord begins and ends at random, since the index leaves out the beginning that a term shares with the one before it.
func (x *indexed) ownWord() string {
	return fmt.Sprintf("%08x%016x", x.random.Uint32(), x.random.Uint64())
}

func (x *indexed) add(count int) {
	must(x.t, x.Write(func(tx *Tx) error {
		for range count {
			m, own := DeskMessage{Digest: []byte{1}}, x.ownWord()
			terms := []string{own, "all"}
			for range 20 {
				terms = append(terms, x.ownWord())
			}
			if err := tx.AddDeskMessage(&m, []byte{}, strings.Join(terms, " ")); err != nil {
				return err
			}
			x.held[m.ID] = own
		}
		return nil
	}))
}

func (x *indexed) erase(count int) {
	ids := slices.Sorted(maps.Keys(x.held))
	x.random.Shuffle(len(ids), func(i, j int) { ids[i], ids[j] = ids[j], ids[i] })
	must(x.t, x.Write(func(tx *Tx) error {
		for _, id := range ids[:min(count, len(ids))] {
			if _, err := tx.EraseMessage(id, time.Now()); err != nil {
				return err
			}
			x.erased = append(x.erased, x.held[id])
			delete(x.held, id)
		}
		return nil
	}))
}

func (x *indexed) step() (done bool) {
	must(x.t, x.Write(func(tx *Tx) (err error) {
		for n := x.random.IntN(16); n >= 0 && !done && err == nil; n-- {
			done, err = tx.MergeIndex()
		}
		return err
	}))
	return done
}

func (x *indexed) expectAllFound() {
	x.t.Helper()
	found, err := all(x.Reader, value[int64], `SELECT docid FROM desk_search WHERE terms MATCH 'all' ORDER BY docid`)
	if err != nil || !slices.Equal(found, slices.Sorted(maps.Keys(x.held))) {
		x.t.Fatalf("a search finds %d of %d messages (%v)", len(found), len(x.held), err)
	}
}

// traces counts the erased words that the index still holds.
func (x *indexed) traces() (count int) {
	blocks, err := all(x.Reader, value[string], `SELECT coalesce(block, '') FROM desk_search_segments
		UNION ALL SELECT coalesce(root, '') FROM desk_search_segdir`)
	must(x.t, err)
	raw := strings.Join(blocks, "")
	for _, word := range x.erased {
		if strings.Contains(raw, word[8:]) {
			count++
		}
	}
	return count
}

func TestTheIndexForgetsInStepsBetweenWhichAnythingMayHappen(t *testing.T) {
	tracesBefore, mostSteps := 0, 0
	for seed := range uint64(3) {
		path := filepath.Join(t.TempDir(), FileName)
		x := &indexed{Store: open(t, path), t: t, random: rand.New(rand.NewPCG(seed, 0)), held: map[int64]string{}}
		for night := range 4 {
			for range 15 {
				x.add(1 + x.random.IntN(100))
			}
			x.erased = nil
			if x.erase(10); night == 2 && seed == 0 {
				x.erase(len(x.held))
			}
			tracesBefore += x.traces()
			steps := 0
			for ; !x.step(); steps++ {
				x.expectAllFound()
				switch x.random.IntN(12) {
				case 0, 1, 2:
					x.add(1)
				case 3:
					x.add(60)
				case 4:
					if steps < 10 {
						x.erase(3)
					}
				case 5:
					must(t, x.Close())
					x.Store = open(t, path)
				}
			}
			x.expectAllFound()
			must(t, x.Write(func(tx *Tx) error { return tx.tellIndex("integrity-check") }))
			mostSteps = max(mostSteps, steps)
			if traces := x.traces(); traces > 0 {
				t.Errorf("seed %d, night %d: %d erased words are left after %d steps", seed, night, traces, steps)
			}
		}
	}
	if tracesBefore < 50 || mostSteps < 5 {
		t.Errorf("only %d traces were there to remove, in at most %d steps", tracesBefore, mostSteps)
	}
}
