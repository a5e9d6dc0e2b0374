package sheet

import (
	"slices"

	"leitpult/engine/catalogue"
	"leitpult/engine/desk"
	"leitpult/ui/words"
)

// Explained returns the sheet of message m with what the catalogues say of its keywords: for a received one, the partner's
// catalogue and the mapping; for a sent one, this centre's own. With an error, received keywords count as unmapped.
func (s Sheet) Explained(catalogues *catalogue.Service, m desk.Summary) (Sheet, error) {
	if len(s.Keywords) == 0 {
		return s, nil
	}
	mapping, err := catalogues.Mapping(m.Partner, catalogue.Keywords)
	s.Keywords = slices.Clone(s.Keywords)
	for i, k := range s.Keywords[:min(len(s.Keywords), maxExplained)] {
		if m.Direction == desk.Outbound {
			own, _ := mapping.Ours.Find(k.Code)
			s.Keywords[i].Meaning = own.Description
			continue
		}
		r := mapping.Resolve(k.Code)
		s.Keywords[i] = Keyword{Code: k.Code, Meaning: r.Theirs.Description, Unmapped: !r.Mapped}
		if r.Mapped {
			s.Keywords[i].Ours = words.Join(r.Ours.Abbreviation, r.Ours.Description)
		}
	}
	return s, err
}

// maxExplained bounds the look-ups for one message.
const maxExplained = 50
