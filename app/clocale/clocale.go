// Package clocale tells Fyne, when it is imported, that the locale C.UTF-8 of servers and containers means English.
// Fyne would else print an error about it before every command, while its own packages initialise.
//
// Go initialises, of the packages whose imports are done, the first by import path. Fyne's lang waits for
// text/template, which comes after this package as long as this imports nothing that text/template does not.
package clocale

import (
	"os"
	"strings"
)

func init() {
	for _, name := range []string{"LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"} {
		if locale := os.Getenv(name); locale != "" {
			if strings.HasPrefix(locale, "C.") {
				_ = os.Setenv("LANGUAGE", "en") // at worst, Fyne's message stays
			}
			return
		}
	}
}
