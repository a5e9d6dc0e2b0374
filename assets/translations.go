package assets

import "embed"

// Translations holds the window's wording, as translations/<language>/<area>.json.
//
//go:embed translations
var Translations embed.FS
