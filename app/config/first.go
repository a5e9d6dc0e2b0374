package config

import (
	"bytes"
	_ "embed"
	"fmt"
	"text/template"

	"leitpult/engine/settings"
)

//go:embed first.toml.tmpl
var firstTemplate string

// First returns the commented file with which a home starts: the node, a Client API at listen and one desk.
// The values are not checked; Parse does that.
func First(node settings.Node, listen string) ([]byte, error) {
	file, err := template.New(FileName).Funcs(template.FuncMap{
		"quote": func(value any) string { return quote(fmt.Sprint(value)) },
	}).Parse(firstTemplate)
	if err != nil {
		return nil, err
	}
	var text bytes.Buffer
	err = file.Execute(&text, struct {
		settings.Node
		Listen string
	}{node, listen})
	return text.Bytes(), err
}
