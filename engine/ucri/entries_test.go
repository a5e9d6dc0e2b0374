package ucri_test

import (
	"strings"
	"testing"

	"leitpult/engine/ucri"
)

func TestAnAnswerWithTooManyEntriesIsRefused(t *testing.T) {
	list := func(member string, entries int) []byte {
		return []byte(`{"` + member + `":[` + strings.Repeat("0,", entries-1) + `0]}`)
	}
	if _, dropped, err := ucri.ParseRegistry(list("commParticipants", ucri.MaxEntries)); err != nil || len(dropped) != ucri.MaxEntries {
		t.Errorf("at the limit: %d dropped, %v", len(dropped), err)
	}
	_, _, registryErr := ucri.ParseRegistry(list("commParticipants", ucri.MaxEntries+1))
	_, receiveErr := ucri.ParseReceiveAnswer(list("messages", ucri.MaxEntries+1))
	for _, err := range []error{registryErr, receiveErr} {
		if err == nil || !strings.Contains(err.Error(), "more than 100000 entries") {
			t.Errorf("past the limit: %v", err)
		}
	}
}
