package store

import "time"

// The events of catalogues. Their detail is the kind and the version.
const (
	EventCatalogueImported Event = "catalogue_imported"
	EventCatalogueFetched  Event = "catalogue_fetched"
	EventMapped            Event = "mapping_changed" // with the kind and the number of codes as its detail
)

// Catalogue is a partner's list of keywords or vehicle types or, without an owner, this centre's.
type Catalogue struct {
	Owner, Kind, Version string
	SavedAt              time.Time
	Request              int64 // the desk message that asked for it
	Entries              string
}

// Catalogue returns one catalogue, or ErrNotFound.
func (r Reader) Catalogue(owner, kind string) (Catalogue, error) {
	return one(r, func(c *Catalogue) []any {
		return []any{&c.Owner, &c.Kind, &c.Version, timeColumn{&c.SavedAt}, &c.Request, &c.Entries}
	}, `SELECT owner, kind, version, saved_at, request, entries FROM catalogue WHERE owner = ? AND kind = ?`, owner, kind)
}

// SaveCatalogue stores c in place of its owner's earlier one.
func (tx *Tx) SaveCatalogue(c Catalogue) error {
	return tx.exec(`INSERT OR REPLACE INTO catalogue VALUES (?, ?, ?, ?, ?, ?)`, c.Owner, c.Kind, c.Version, millis(c.SavedAt), c.Request, c.Entries)
}

// CataloguePartners returns the partners that have a catalogue or a mapping here.
func (r Reader) CataloguePartners() ([]string, error) {
	return all(r, value[string], `SELECT owner FROM catalogue WHERE owner != '' UNION SELECT partner FROM catalogue_mapping`)
}

// Mapping says which of this centre's codes a partner's code means.
type Mapping struct{ Code, Target string }

// Mappings returns those of one partner and kind, by code.
func (r Reader) Mappings(partner, kind string) ([]Mapping, error) {
	return all(r, func(m *Mapping) []any { return []any{&m.Code, &m.Target} },
		`SELECT code, target FROM catalogue_mapping WHERE partner = ? AND kind = ? ORDER BY code`, partner, kind)
}

// SetMapping stores m or, if it has no target, removes its code's mapping.
func (tx *Tx) SetMapping(partner, kind string, m Mapping) error {
	if m.Target == "" {
		return tx.exec(`DELETE FROM catalogue_mapping WHERE partner = ? AND kind = ? AND code = ?`, partner, kind, m.Code)
	}
	return tx.exec(`INSERT OR REPLACE INTO catalogue_mapping VALUES (?, ?, ?, ?)`, partner, kind, m.Code, m.Target)
}

// CatalogueRequest is a desk message that asks for a catalogue.
type CatalogueRequest struct {
	ID          int64
	Desk, State string
	At          time.Time
}

const selectRequests = `SELECT id, desk, state, at FROM desk_message WHERE schema = 'request' AND app = ? `

func requestFields(q *CatalogueRequest) []any {
	return []any{&q.ID, &q.Desk, &q.State, timeColumn{&q.At}}
}

// RequestsTo returns the latest requests that any desk has sent a partner in an app, newest first.
func (r Reader) RequestsTo(partner, app string, limit int) ([]CatalogueRequest, error) {
	return all(r, requestFields, selectRequests+`AND direction = 'out' AND partner = ? ORDER BY id DESC LIMIT ?`, app, partner, limit)
}

// RequestsSince returns the requests that any desk has received in an app since a time, oldest first.
func (r Reader) RequestsSince(app string, since time.Time) ([]CatalogueRequest, error) {
	return all(r, requestFields, selectRequests+`AND direction = 'in' AND at >= ? ORDER BY id`, app, millis(since))
}
