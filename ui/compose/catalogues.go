package compose

import (
	"context"
	"errors"

	"leitpult/engine/catalogue"
	"leitpult/ui/form"
	"leitpult/ui/kit"
)

const mostSuggestions = 50

// catalogues offers this centre's keywords and vehicle types as one types.
type catalogues struct {
	*kit.Env
	own ownCatalogues
}

type ownCatalogues struct{ keywords, resources catalogue.Catalogue }

func (c *catalogues) load() {
	kit.Fetch(c.Work, func(context.Context) (ownCatalogues, error) {
		keywords, keywordsErr := c.Node.Catalogues().Own(catalogue.Keywords)
		resources, resourcesErr := c.Node.Catalogues().Own(catalogue.Resources)
		return ownCatalogues{keywords, resources}, errors.Join(keywordsErr, resourcesErr)
	}, func(own ownCatalogues, err error) {
		if err == nil { // without them the fields still take any text, and the catalogues' page reports the cause
			c.own = own
		}
	})
}

func (c *catalogues) suggester(field string) func(string) []form.Offer {
	switch field {
	case "classifications":
		return c.keywords
	case "resourceType":
		return c.resources
	default:
		return nil
	}
}

func (c *catalogues) keywords(typed string) []form.Offer {
	var offers []form.Offer
	for _, e := range c.own.keywords.Suggest(typed, mostSuggestions) {
		offers = append(offers, form.Offer{Text: e.Abbreviation, Detail: e.Description})
	}
	return offers
}

// resources offers descriptions, since that is how a request names a vehicle type.
func (c *catalogues) resources(typed string) []form.Offer {
	var offers []form.Offer
	for _, e := range c.own.resources.Suggest(typed, mostSuggestions) {
		offers = append(offers, form.Offer{Text: e.Description, Detail: e.Abbreviation})
	}
	return offers
}
