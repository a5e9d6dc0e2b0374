package assets

import "embed"

// Scenarios holds the built-in training scenarios, as scenarios/NAME.txt.
//
//go:embed scenarios
var Scenarios embed.FS
