package ucri

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// Availability says whether a participant is fetching its messages.
type Availability string

// The values of Availability.
const (
	Online  Availability = "online"
	Offline Availability = "offline"
	Unknown Availability = "unknown"
)

// Valid reports whether a is one of the three values.
func (a Availability) Valid() bool { return a == Online || a == Offline || a == Unknown }

// Kind tells dispatch systems from UCRMs in the registry.
type Kind string

// The values of Kind.
const (
	KindClient Kind = "client"
	KindUCRM   Kind = "ucrm"
)

// Participant is an entry of the registry.
type Participant struct {
	ID                OID            `json:"id"`
	Kind              Kind           `json:"type,omitempty"`
	SystemName        string         `json:"systemName"`
	OperatorName      string         `json:"operatorName"`
	OperatorShortName string         `json:"operatorShortName"`
	Apps              []SupportedApp `json:"supportedApps"`
	Support           Support        `json:"techSupport"`
	Key               *JWK           `json:"key,omitempty"`
	Status            Availability   `json:"status,omitempty"`
	SendsUnsigned     bool           `json:"transmitsUnsignedMessages"`
	// Label, which is not on the wire, tells apart entries that would else have one Name.
	Label string `json:"-"`
}

// SupportedApp is an app version that a participant takes.
type SupportedApp struct {
	ID          string   `json:"appId"`
	Version     string   `json:"appVersion"`
	Unsupported []string `json:"unsupportedMessages,omitempty"`
}

// Support is whom to call about a participant.
type Support struct {
	Phone   string `json:"phone"`
	Email   string `json:"e-mail"`
	Address string `json:"address,omitempty"`
}

// JWK is an RSA public key.
type JWK struct {
	Kty string `json:"kty"`
	N   string `json:"n"`
	E   string `json:"e"`
}

// Name is what a dispatcher calls the participant.
func (p Participant) Name() string {
	return cmp.Or(p.Label, p.OperatorName, p.SystemName, p.OperatorShortName, string(p.ID))
}

// Refuses returns why p does not take messages of type t, or nil if it does.
func (p Participant) Refuses(t MessageType) *Error {
	i := slices.IndexFunc(p.Apps, func(app SupportedApp) bool { return app.ID == t.App && app.Version == t.Version })
	switch {
	case i < 0:
		return Errorf(AppNotTaken, "%s does not list %s", p.ID, t.OfApp())
	case slices.Contains(p.Apps[i].Unsupported, t.Schema):
		return Errorf(MessageNotTaken, "%s lists %s as unsupported", p.ID, t)
	default:
		return nil
	}
}

// Takes reports whether p takes messages of type t.
func (p Participant) Takes(t MessageType) bool { return p.Refuses(t) == nil }

// Registry is the answer of /registry.
type Registry struct {
	Participants []Participant `json:"commParticipants"`
}

// ParseRegistry reads another UCRM's registry. Invalid entries are left out one by one, each with its fault.
func ParseRegistry(body []byte) (valid []Participant, dropped []error, err error) {
	var answer struct {
		Entries *entryList `json:"commParticipants"`
	}
	if err := json.Unmarshal(trimBOM(body), &answer, jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true)); err != nil {
		return nil, nil, fmt.Errorf("the registry: %w", err)
	}
	if answer.Entries == nil {
		return nil, nil, errors.New("the registry has no commParticipants")
	}
	for i, entry := range *answer.Entries {
		if p, err := ParseParticipant(entry); err != nil {
			dropped = append(dropped, fmt.Errorf("entry %d: %w", i+1, err))
		} else {
			valid = append(valid, p)
		}
	}
	return valid, dropped, nil
}

// ParseParticipant reads one registry entry.
func ParseParticipant(text []byte) (Participant, error) {
	p := Participant{Kind: KindClient, Status: Unknown}
	err := parse(text, func(r *reader) error {
		return r.object(func(name string) error { return p.readMember(r, name) },
			"id", "systemName", "operatorName", "operatorShortName", "supportedApps", "techSupport")
	})
	return p, err
}

func (p *Participant) readMember(r *reader, name string) error {
	switch name {
	case "id":
		return r.oid(&p.ID)
	case "type":
		return textThat(r, &p.Kind, func(k Kind) bool { return k == KindClient || k == KindUCRM }, "client or ucrm")
	case "systemName":
		return r.text(&p.SystemName)
	case "operatorName":
		return r.text(&p.OperatorName)
	case "operatorShortName":
		return r.text(&p.OperatorShortName)
	case "supportedApps":
		return list(r, &p.Apps, func(app *SupportedApp) error { return app.read(r) })
	case "techSupport":
		s := &p.Support
		return r.texts(map[string]*string{"phone": &s.Phone, "e-mail": &s.Email, "address": &s.Address}, "phone", "e-mail")
	case "key":
		p.Key = new(JWK)
		err := r.texts(map[string]*string{"kty": &p.Key.Kty, "n": &p.Key.N, "e": &p.Key.E}, "kty", "n", "e")
		if err == nil && p.Key.Kty != "RSA" {
			return r.must("an RSA key")
		}
		return err
	case "status":
		return textThat(r, &p.Status, Availability.Valid, "online, offline or unknown")
	case "transmitsUnsignedMessages":
		return r.boolean(&p.SendsUnsigned)
	default:
		return r.skip()
	}
}

func (a *SupportedApp) read(r *reader) error {
	return r.object(func(name string) error {
		switch name {
		case "appId":
			return r.text(&a.ID)
		case "appVersion":
			return r.text(&a.Version)
		case "unsupportedMessages":
			// The schema wants an item, but an empty list is no reason to cut a centre off. It is not passed on.
			return list(r, &a.Unsupported, r.text)
		default:
			return r.skip()
		}
	}, "appId", "appVersion")
}

// texts reads an object whose known members are all strings.
func (r *reader) texts(into map[string]*string, required ...string) error {
	return r.object(func(name string) error {
		if field := into[name]; field != nil {
			return r.text(field)
		}
		return r.skip()
	}, required...)
}
