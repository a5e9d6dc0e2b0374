package supervise_test

import (
	"slices"
	"testing"

	"leitpult/engine/supervise"
)

func TestACrewStopsBeforeItStartsAndLeavesTheRestAlone(t *testing.T) {
	var events []string
	crew := supervise.NewCrew(func(key string) func() {
		events = append(events, "start "+key)
		return func() { events = append(events, "stop "+key) }
	})
	for _, step := range []struct{ wanted, events []string }{
		{[]string{"a", "b", "a"}, []string{"start a", "start b"}},
		{[]string{"b", "a"}, nil},
		{[]string{"c", "b"}, []string{"stop a", "start c"}},
		{[]string{"a", "b"}, []string{"stop c", "start a"}},
	} {
		events = nil
		if crew.Keep(step.wanted); !slices.Equal(events, step.events) {
			t.Errorf("keeping %q: got %q, want %q", step.wanted, events, step.events)
		}
	}

	events = nil
	crew.Stop()
	crew.Stop()
	if slices.Sort(events); !slices.Equal(events, []string{"stop a", "stop b"}) {
		t.Errorf("stopping twice: %q", events)
	}
}
