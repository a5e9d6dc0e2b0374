// Leitpult is a console for emergency control rooms with an embedded UCRI2 message router.
package main

import (
	_ "embed"
	"os"

	"leitpult/app"
)

//go:embed FyneApp.toml
var fyneApp []byte

func main() { os.Exit(app.Main(fyneApp)) }
