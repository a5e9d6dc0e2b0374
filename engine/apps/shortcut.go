package apps

import (
	"bytes"
	"strings"

	"github.com/santhosh-tekuri/jsonschema/v6"
)

// shortenReferences points members and items straight at their rules, past schemas that only
// label a $ref. Each such hop costs the validator as much as checking a field.
// Labels are lost on the way, so the result serves validation alone.
func (s *schema) shortenReferences() {
	for _, text := range s.documents {
		// What a dynamic reference means depends on the hops that led to it.
		if bytes.Contains(text, []byte("$dynamic")) || bytes.Contains(text, []byte("$recursive")) {
			return
		}
	}
	s.root = s.shorten(s.root, map[*jsonschema.Schema]*jsonschema.Schema{})
}

func (s *schema) shorten(part *jsonschema.Schema, done map[*jsonschema.Schema]*jsonschema.Schema) *jsonschema.Schema {
	if target, seen := done[part]; seen || part == nil {
		return target
	}
	done[part] = part
	part.Ref = s.shorten(part.Ref, done)
	part.Items2020 = s.shorten(part.Items2020, done)
	for name, member := range part.Properties {
		part.Properties[name] = s.shorten(member, done)
	}
	if part.Ref != nil && s.onlyRefers(part) {
		done[part] = part.Ref
	}
	return done[part]
}

func (s *schema) onlyRefers(part *jsonschema.Schema) bool {
	source := s.source(part)
	for keyword := range entries(source) {
		switch keyword {
		case "$ref", "$schema", "title", "description":
		default:
			if !strings.HasPrefix(keyword, "x-") {
				return false
			}
		}
	}
	return source != nil
}
