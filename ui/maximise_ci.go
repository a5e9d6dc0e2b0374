//go:build ci

package ui

// maximiseNext has nothing to do for Fyne's software driver, which has no screen.
func maximiseNext() {}
