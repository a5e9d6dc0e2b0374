package network

import (
	"fmt"
	"io"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"leitpult/engine/client"
	"leitpult/engine/enginetest"
	"leitpult/engine/peer"
	"leitpult/ui/words"
)

func TestEachFaultHasWordsOfItsOwn(t *testing.T) {
	source, err := os.ReadFile("../../engine/client/errors.go") // so that a new Problem cannot be forgotten
	enginetest.Must(t, err)
	problems := regexp.MustCompile(`Problem = "(\w+)"`).FindAllSubmatch(source, -1)
	if len(problems) == 0 {
		t.Fatal("found no problems")
	}
	faults := []error{io.EOF, peer.ErrStarting, peer.ErrOtherUCRM, fmt.Errorf("%w: %w", peer.ErrIncompatible, &client.Error{Problem: client.NotUCRI, Err: io.EOF})}
	for _, match := range problems {
		faults = append(faults, &client.Error{Problem: client.Problem(match[1]), Err: io.EOF})
	}
	for _, language := range []words.Language{words.English, words.German} {
		w, err := words.New(language)
		enginetest.Must(t, err)
		seen := map[string]bool{}
		for _, fault := range faults {
			d := diagnose(w, fault, peerTable)
			if seen[d.cause] || strings.HasPrefix(d.cause, "network.") || strings.HasPrefix(d.remedy, "network.") {
				t.Errorf("%s, %s: %+v", language, kindOf(fault), d)
			}
			seen[d.cause] = true
		}
	}
}

func TestAges(t *testing.T) {
	w, err := words.New(words.German)
	enginetest.Must(t, err)
	for d, want := range map[time.Duration]string{
		-time.Hour: "Gerade eben", 12 * time.Second: "Vor 10 Sekunden", 119 * time.Second: "Vor 1 Minute",
		150 * time.Minute: "Vor 2 Stunden", 80 * time.Hour: "Vor 3 Tagen",
	} {
		if got := age(w, d); got != want {
			t.Errorf("%s is %q, want %q", d, got, want)
		}
	}
}
