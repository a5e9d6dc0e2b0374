package ui

import (
	"strings"
	"testing"
)

func TestDigitShortcutsRunDownTheNavigation(t *testing.T) {
	const keyboard = "1234567890"
	var digits strings.Builder
	for _, page := range pages() {
		if key := string(page.Key); strings.Contains(keyboard, key) {
			digits.WriteString(key)
		}
	}
	if digits.String() != keyboard {
		t.Errorf("from top to bottom the pages have the digits %s, want %s", digits.String(), keyboard)
	}
}
