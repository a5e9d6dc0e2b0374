package training

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"leitpult/engine/apps"
	"leitpult/engine/ucri"
)

// words is a line of a scenario while it is read. It keeps its first problem, so that readers need not check each word.
type words struct {
	left    []string
	text    string // after the colon
	problem *apps.Label
}

func (w *words) next() (word string) {
	if len(w.left) > 0 {
		word, w.left = w.left[0], w.left[1:]
	}
	return word
}

// fail notes that something else than found was wanted.
func (w *words) fail(found string, wanted apps.Label) {
	if w.problem != nil {
		return
	}
	w.problem = &apps.Label{EN: "the line ends where it needs " + wanted.EN, DE: "am Ende der Zeile fehlt " + wanted.DE}
	if found = ucri.Shorten(found, 40); found != "" {
		w.problem = &apps.Label{EN: fmt.Sprintf("in place of %q it needs %s", found, wanted.EN), DE: fmt.Sprintf("statt %q gehört hierher %s", found, wanted.DE)}
	}
}

func oneOf[T ~string](w *words, allowed ...T) T {
	word := T(w.next())
	if !slices.Contains(allowed, word) {
		names := make([]string, len(allowed))
		for i, name := range allowed {
			names[i] = string(name)
		}
		list := strings.Join(names, ", ")
		w.fail(string(word), apps.Label{EN: "one of: " + list, DE: "eines von: " + list})
	}
	return word
}

func (w *words) centre() CentreID { return oneOf(w, Fire, District, Police) }

func (w *words) otherCentre(than CentreID) CentreID {
	return oneOf(w, slices.DeleteFunc([]CentreID{Fire, District, Police}, func(id CentreID) bool { return id == than })...)
}

// duration reads 30s, 1,5m or "30 s".
func (w *words) duration(least, most time.Duration) time.Duration {
	word := w.next()
	if len(w.left) > 0 && slices.Contains([]string{"ms", "s", "m", "min", "h"}, w.left[0]) {
		word += w.next()
	}
	d, err := time.ParseDuration(strings.NewReplacer(",", ".", "min", "m").Replace(word))
	if err != nil || d < least || d > most {
		w.fail(word, apps.Label{
			EN: fmt.Sprintf("a time from %s to %s, such as 30s", least, most), DE: fmt.Sprintf("eine Dauer von %s bis %s, etwa 30s", least, most),
		})
	}
	return d
}

// size reads 500kB, 1,5MB or "12 MB".
func (w *words) size() int64 {
	word := w.next()
	if len(w.left) > 0 && (w.left[0] == "kb" || w.left[0] == "mb") {
		word += w.next()
	}
	bytes, err := strconv.ParseFloat(strings.NewReplacer(",", ".", "kb", "e3", "mb", "e6").Replace(word), 64)
	if fits := bytes >= 1 && bytes <= maxFile; err != nil || !fits {
		w.fail(word, apps.Label{EN: "a size up to 100MB, such as 5MB", DE: "eine Größe bis 100MB, etwa 5MB"})
	}
	return int64(bytes)
}

// wording reads "de: text" or "en: text" into its half of a label.
func (w *words) wording(into *apps.Label) {
	half := map[string]*string{"de": &into.DE, "en": &into.EN}[oneOf(w, "de", "en")]
	if len(w.left) > 0 || w.text == "" {
		w.fail(w.next(), apps.Label{EN: "a colon and the text", DE: "ein Doppelpunkt und der Text"})
	} else if half != nil {
		*half, w.text = w.text, ""
	}
}

func (w *words) end() {
	if rest := strings.TrimSpace(strings.Join(w.left, " ") + " " + w.text); rest != "" {
		w.fail(rest, apps.Label{EN: "nothing more", DE: "nichts mehr"})
	}
}
