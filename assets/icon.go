package assets

import _ "embed" // for the icon

// IconSVG is the program's icon at any size.
//
//go:embed icon.svg
var IconSVG string

// IconPNG is the icon at 256 by 256 pixels, for window managers and packages.
//
//go:embed icon.png
var IconPNG string
