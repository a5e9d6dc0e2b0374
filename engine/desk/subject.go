package desk

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"github.com/go-json-experiment/json"

	"leitpult/engine/ucri"
)

const maxLine = 160

// gist is the members of the built-in apps that say in one line what a message is about. It has no person's name.
type gist struct {
	Classifications []string `json:"classifications"`
	Issue           string   `json:"issue"`
	MissionLocation place    `json:"missionLocation"`
	PickupLocation  place    `json:"pickupLocation"`
	Patient         place    `json:"patient"`
	Notifications   []struct {
		Message string `json:"message"`
	} `json:"notifications"`
	ResourceName string `json:"resourceName"`
	Filename     string `json:"filename"`
	Cause        string `json:"cause"`
	Comment      string `json:"comment"`
}

type place struct {
	Address struct {
		Street      string `json:"street"`
		HouseNumber string `json:"houseNumber"`
		City        string `json:"city"`
	} `json:"address"`
}

func (p place) String() string {
	return join(", ", join(" ", p.Address.Street, p.Address.HouseNumber), p.Address.City)
}

// subjectOf returns one line about a message, without words of any language of ours. It may be empty.
func subjectOf(t ucri.MessageType, data string) string {
	var g gist
	if json.Unmarshal([]byte(strings.TrimPrefix(data, "\uFEFF")), &g) != nil {
		return ""
	}
	if t.App == "patient_transfer" {
		g.Issue = "" // a code there, not text
	}
	var note string
	if len(g.Notifications) > 0 {
		note = g.Notifications[0].Message
	}
	where := cmp.Or(g.MissionLocation.String(), g.PickupLocation.String(), g.Patient.String())
	line := join(" · ", strings.Join(g.Classifications, " "), g.Issue, where, note, g.ResourceName, g.Filename, g.Cause, g.Comment)
	return oneLine(line)
}

func join(separator string, parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), separator)
}

// oneLine shortens a partner's text and takes out what would break or reorder a line.
func oneLine(text string) string {
	breaks := func(r rune) bool {
		return unicode.IsSpace(r) || unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)
	}
	return ucri.Shorten(strings.Join(strings.FieldsFunc(ucri.Shorten(text, 8*maxLine), breaks), " "), maxLine)
}
