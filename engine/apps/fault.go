package apps

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// MaxFaults is the most faults that one validation reports.
const MaxFaults = 20

const (
	maxNameRunes  = 64
	maxFaultRunes = 300
)

// Rule names what a Fault breaks. The values are stable, so they can be keys of translations.
type Rule string

// The rules, each with what its Fault.Want holds.
const (
	RuleRequired         Rule = "required"         // nothing
	RuleAnyRequired      Rule = "anyRequired"      // the members of which one is needed
	RuleUnknown          Rule = "unknown"          // nothing
	RuleRepeated         Rule = "repeated"         // nothing
	RuleType             Rule = "type"             // the JSON types allowed
	RuleFormat           Rule = "format"           // the format, such as "date-time"
	RulePattern          Rule = "pattern"          // the regular expression
	RuleEnum             Rule = "enum"             // the values allowed, as in Choice.Value
	RuleMinimum          Rule = "minimum"          // the bound
	RuleMaximum          Rule = "maximum"          // the bound
	RuleExclusiveMinimum Rule = "exclusiveMinimum" // the bound
	RuleExclusiveMaximum Rule = "exclusiveMaximum" // the bound
	RuleMinLength        Rule = "minLength"        // the number of characters
	RuleMaxLength        Rule = "maxLength"        // the number of characters
	RuleMinItems         Rule = "minItems"         // the number of items
	RuleMaxItems         Rule = "maxItems"         // the number of items
	RuleMinMembers       Rule = "minMembers"       // the number of members
	RuleDepth            Rule = "depth"            // the number of levels allowed
	RuleNumberSize       Rule = "numberSize"       // the limit of length and exponent
	RuleOther            Rule = "other"            // the schema keyword; dropped-in schemas only
)

// Fault is one way in which data breaks its schema. It never holds the value, which may be a
// patient's.
type Fault struct {
	// Path leads to the field by member names and list positions from 0. For a missing or unknown
	// member it ends in that member. Overlong names are cut.
	Path []string
	Rule Rule
	Want []string
}

// Pointer returns the path as a JSON Pointer (RFC 6901).
func (f Fault) Pointer() string {
	var pointer strings.Builder
	for _, step := range f.Path {
		pointer.WriteString("/" + strings.ReplaceAll(strings.ReplaceAll(step, "~", "~0"), "/", "~1"))
	}
	return pointer.String()
}

// String names the field and the rule in one line of English.
func (f Fault) String() string {
	field := cmp.Or(printable(f.Pointer()), "the message")
	return clip(field, maxFaultRunes) + " " + clip(printable(f.complaint()), maxFaultRunes)
}

func (f Fault) complaint() string {
	wording := map[Rule]string{
		RuleRequired:         "is required",
		RuleAnyRequired:      "requires one of: %s",
		RuleUnknown:          "is not allowed here (unknown member)",
		RuleRepeated:         "is repeated",
		RuleType:             "must be of type %s",
		RuleFormat:           "must have the format %s",
		RulePattern:          "must match the pattern %s",
		RuleEnum:             "must be one of: %s",
		RuleMinimum:          "is below the minimum of %s",
		RuleMaximum:          "is above the maximum of %s",
		RuleExclusiveMinimum: "must be greater than %s",
		RuleExclusiveMaximum: "must be less than %s",
		RuleMinLength:        "is too short (minimum length %s)",
		RuleMaxLength:        "is too long (maximum length %s)",
		RuleMinItems:         "has too few items (minimum %s)",
		RuleMaxItems:         "has too many items (maximum %s)",
		RuleMinMembers:       "has too few members (minimum %s)",
		RuleDepth:            "is nested deeper than %s levels",
		RuleNumberSize:       "is a number with a length or exponent above %s",
		RuleOther:            "breaks the schema's rule %s",
	}
	return strings.Replace(wording[f.Rule], "%s", strings.Join(f.Want, ", "), 1)
}

// Faults are the first MaxFaults faults of a message, ordered by path.
type Faults []Fault

func (faults Faults) Error() string {
	lines := make([]string, len(faults))
	for i, f := range faults {
		lines[i] = f.String()
	}
	return strings.Join(lines, "; ")
}

// add keeps the list ordered and bounded, whatever order the validator reports in.
func (faults *Faults) add(path []string, rule Rule, want ...string) {
	f := Fault{Path: make([]string, len(path)), Rule: rule, Want: want}
	for i, step := range path {
		f.Path[i] = clip(step, maxNameRunes)
	}
	if at, known := slices.BinarySearchFunc(*faults, f, compareFaults); !known && at < MaxFaults {
		*faults = slices.Insert((*faults)[:min(len(*faults), MaxFaults-1)], at, f)
	}
}

func compareFaults(a, b Fault) int {
	return cmp.Or(
		slices.CompareFunc(a.Path, b.Path, compareSteps),
		cmp.Compare(a.Rule, b.Rule),
		slices.Compare(a.Want, b.Want),
	)
}

// compareSteps puts list positions first, 2 before 10, and then names by the alphabet.
func compareSteps(a, b string) int {
	return cmp.Or(cmp.Compare(positionWidth(a), positionWidth(b)), cmp.Compare(a, b))
}

func positionWidth(step string) int {
	if step != "" && step[0] >= '0' && step[0] <= '9' {
		return len(step)
	}
	return maxFaultRunes
}

func clip(text string, maxRunes int) string {
	for offset := range text {
		if maxRunes == 0 {
			return text[:offset] + "…"
		}
		maxRunes--
	}
	return text
}

// printable quotes a sender's text if it could break a line or steer a terminal.
func printable(text string) string {
	if strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsPrint(r) }) {
		return strconv.Quote(text)
	}
	return text
}
