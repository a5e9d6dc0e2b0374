package apps

import (
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/santhosh-tekuri/jsonschema/v6/kind"
)

// collect turns the validator's tree of errors, whose texts quote values, into faults.
func (faults *Faults) collect(e *jsonschema.ValidationError) {
	path := e.InstanceLocation
	switch k := e.ErrorKind.(type) {
	case *kind.Schema, *kind.Group, *kind.Reference, *kind.AllOf:
		for _, cause := range e.Causes {
			faults.collect(cause)
		}
	case *kind.Required:
		faults.addMembers(path, RuleRequired, k.Missing)
	case *kind.DependentRequired:
		faults.addMembers(path, RuleRequired, k.Missing)
	case *kind.AdditionalProperties:
		faults.addMembers(path, RuleUnknown, k.Properties)
	case *kind.AnyOf, *kind.OneOf:
		if members := missingAlternatives(e); members != nil {
			faults.add(path, RuleAnyRequired, members...)
		} else {
			faults.add(path, RuleOther, k.KeywordPath()...)
		}
	default:
		rule, want := ruleOf(k)
		faults.add(path, rule, want...)
	}
}

func (faults *Faults) addMembers(parent []string, rule Rule, names []string) {
	for _, name := range names {
		faults.add(append(slices.Clip(parent), name), rule)
	}
}

// missingAlternatives recognises "one of these members is needed" and returns their names.
func missingAlternatives(e *jsonschema.ValidationError) []string {
	var members []string
	for _, cause := range e.Causes {
		required, ok := cause.ErrorKind.(*kind.Required)
		if !ok || len(required.Missing) != 1 || !slices.Equal(cause.InstanceLocation, e.InstanceLocation) {
			return nil
		}
		members = append(members, required.Missing[0])
	}
	return members
}

func ruleOf(broken jsonschema.ErrorKind) (Rule, []string) {
	switch k := broken.(type) {
	case *kind.FalseSchema: // how unevaluatedProperties: false refuses a member
		return RuleUnknown, nil
	case *kind.Type:
		return RuleType, k.Want
	case *kind.Format:
		return RuleFormat, []string{k.Want}
	case *kind.Pattern:
		return RulePattern, []string{k.Want}
	case *kind.Enum:
		return RuleEnum, choiceValues(k.Want...)
	case *kind.Const:
		return RuleEnum, choiceValues(k.Want)
	case *kind.Minimum:
		return RuleMinimum, bound(k.Want)
	case *kind.Maximum:
		return RuleMaximum, bound(k.Want)
	case *kind.ExclusiveMinimum:
		return RuleExclusiveMinimum, bound(k.Want)
	case *kind.ExclusiveMaximum:
		return RuleExclusiveMaximum, bound(k.Want)
	case *kind.MinLength:
		return RuleMinLength, count(k.Want)
	case *kind.MaxLength:
		return RuleMaxLength, count(k.Want)
	case *kind.MinItems:
		return RuleMinItems, count(k.Want)
	case *kind.MaxItems:
		return RuleMaxItems, count(k.Want)
	case *kind.MinProperties:
		return RuleMinMembers, count(k.Want)
	case *kind.Not:
		return RuleOther, []string{"not"}
	case *kind.RefCycle:
		return RuleOther, []string{"$ref"}
	default:
		return RuleOther, []string{strings.Join(k.KeywordPath(), "/")}
	}
}

func choiceValues(values ...any) []string {
	texts := make([]string, len(values))
	for i, value := range values {
		texts[i] = newChoice(value).Value
	}
	return texts
}

func bound(number *big.Rat) []string { return []string{decimal(number)} }

func count(n int) []string { return []string{strconv.Itoa(n)} }

func decimal(number *big.Rat) string {
	places, _ := number.FloatPrec()
	return number.FloatString(places)
}
