// Package assets embeds the files that ship inside the program. It holds no logic.
package assets

import "embed"

// Schemas holds the built-in UCRI2 apps: schemas/apps.json lists them in workflow order,
// schemas/<app>/<version>/<message>.schema.json are their messages, and schemas/shared has
// the definitions that several messages use.
//
//go:embed schemas
var Schemas embed.FS
