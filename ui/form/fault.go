package form

import (
	"errors"
	"slices"
	"strings"

	"leitpult/engine/apps"
	"leitpult/ui/words"
)

// faults says in words what is wrong, each at the leaf where a person can mend it.
type faults map[*node]string

func (f faults) add(n *node, text string) {
	if f[n] == "" {
		f[n] = text
	}
}

// Check returns nil if the Document can be sent. Otherwise it returns the schema's verdict, as apps.Message.Validate
// does, or the problem of a text that cannot be read.
func (d *Document) Check() error {
	if err := d.schema.Validate([]byte(d.Final())); err != nil {
		return err
	}
	for n := range d.root.all() {
		if n.problem != "" {
			return n.problem
		}
	}
	return nil
}

func (d *Document) faults() faults {
	found := faults{}
	for n := range d.root.all() {
		if n.problem != "" {
			found[n] = d.words.T("form.problem." + string(n.problem))
		}
	}
	broken, _ := errors.AsType[apps.Faults](d.Check())
	for _, fault := range broken {
		n := d.root.at(fault.Path)
		if fault.Rule == apps.RuleRequired || fault.Rule == apps.RuleAnyRequired || !n.leaf() && !n.filled() {
			d.demand(found, n)
		} else {
			found.add(n.first(), d.explain(n, fault))
		}
	}
	return found
}

// first returns the first leaf in n, or n if it has none.
func (n *node) first() *node {
	for part := range n.all() {
		if part.leaf() {
			return part
		}
	}
	return n
}

// demand marks what must be filled in for n to be there.
func (d *Document) demand(found faults, n *node) {
	switch {
	case n.leaf() || len(n.parts) == 0:
		found.add(n, d.words.T("form.needed"))
	case n.is(apps.KindList):
		d.demand(found, n.parts[0])
	case len(n.field.Alternatives) > 0:
		var names []string
		var members []*node
		for _, member := range n.parts {
			if slices.Contains(n.field.Alternatives, member.field.Name) {
				names, members = append(names, d.words.Label(member.field.Label)), append(members, member)
			}
		}
		found.add(append(members, n)[0].first(), d.words.T("form.needed_one", words.With{"Names": strings.Join(names, ", ")}))
	default:
		before := len(found)
		for _, member := range n.parts {
			if member.field.Required && !member.field.Automatic && !member.filled() {
				d.demand(found, member)
			}
		}
		if len(found) == before && !n.filled() {
			found.add(n.first(), d.words.T("form.needed"))
		}
	}
}

// explain words a fault for someone who sees neither JSON nor a schema.
func (d *Document) explain(n *node, fault apps.Fault) string {
	switch pattern := n.field.Pattern; {
	case fault.Rule == apps.RulePattern && (pattern == "^[0-9]+$" || pattern == "^[0-9]*$"):
		return d.words.T("form.digits")
	case fault.Rule == apps.RulePattern && pattern == "^[A-Z]{2}$":
		return d.words.T("form.country")
	case fault.Rule == apps.RuleEnum:
		return d.words.T("form.problem.not_offered")
	case fault.Rule == apps.RuleFormat && n.is(apps.KindUUID):
		return d.words.T("form.not_id")
	case fault.Rule == apps.RuleType && !n.is(apps.KindAny), fault.Rule == apps.RuleFormat && !n.is(apps.KindText):
		return d.words.T("form.retype")
	}
	_, problem := d.words.Fault(d.schema, fault)
	return problem
}
