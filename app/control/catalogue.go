package control

import (
	"context"

	"leitpult/engine"
	"leitpult/engine/catalogue"
)

// Import is the input of ImportCatalogue.
type Import struct {
	Kind    catalogue.Kind
	Entries []catalogue.Entry
	DryRun  bool
}

// ImportCatalogue replaces one of this centre's catalogues, and returns what that changes.
func ImportCatalogue() Job[Import, catalogue.Difference] {
	return Job[Import, catalogue.Difference]{"catalogue-import", func(ctx context.Context, node *engine.Node, in Import) (catalogue.Difference, error) {
		difference, err := node.Catalogues().Preview(in.Kind, in.Entries)
		if err != nil || in.DryRun {
			return difference, err
		}
		return difference, node.Catalogues().Import(ctx, in.Kind, in.Entries)
	}}
}

// Catalogue returns the entries of one of this centre's catalogues.
func Catalogue() Job[catalogue.Kind, []catalogue.Entry] {
	return Job[catalogue.Kind, []catalogue.Entry]{"catalogue", func(_ context.Context, node *engine.Node, kind catalogue.Kind) ([]catalogue.Entry, error) {
		own, err := node.Catalogues().Own(kind)
		return own.Entries, err
	}}
}
