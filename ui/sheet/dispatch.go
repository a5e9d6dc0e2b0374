package sheet

import "leitpult/ui/words"

// dispatch takes what a dispatch sheet has, in the order in which a dispatcher needs it. It goes by the names of the
// standard apps, so a dropped-in app that uses them gets the same sheet.
func (r *reader) dispatch(top node) {
	if codes, ok := top.take("classifications"); ok {
		for _, code := range codes.items() {
			r.Keywords = append(r.Keywords, Keyword{Code: r.text(code)})
		}
	}
	r.Issue = r.take(top, "issue")
	if on, ok := top.object()["flashingLights"].(bool); ok {
		top.take("flashingLights")
		if r.Lights = LightsOff; on {
			r.Lights = LightsOn
		}
	}
	r.group(top, r.place, "missionLocation", "pickupLocation", "destinationLocation")
	r.group(top, r.moment, "pickupTime", "arrivalTime", "arrivalTimeFixed")
	r.group(top, r.person, "informers")
	r.group(top, r.person, "patient", "patients")
	r.group(top, r.person, "victimPersons")
	r.group(top, r.person, "accusedPersons")
	r.group(top, r.remark, "additionalInformation", "protocolRemarks", "notifications")
	r.group(top, r.unit, "requestedResources", "acknowledgedResources")
}

// identifiers takes the IDs by which the standard apps refer to an incident, a unit or a request.
func (r *reader) identifiers(n node) {
	for _, name := range []string{"sharedIncidentId", "resourceRequestId", "requestId"} {
		if m, ok := n.take(name); ok {
			r.IDs = append(r.IDs, Fact{Label: r.label(m), Value: r.text(m)})
		}
	}
}

// group adds a section with a fact for each item of the named members.
func (r *reader) group(top node, word func(node) (lead, value string), names ...string) {
	var facts []Fact
	for _, name := range names {
		m, ok := top.take(name)
		if !ok {
			continue
		}
		items, label := m.items(), r.label(m)
		for i, item := range items {
			lead, value := word(item)
			facts = append(facts, Fact{numbered(label, i, len(items)), lead, value})
		}
	}
	r.add("", facts)
}

// gist takes the members of an address, a position or a named thing that need no label.
func (r *reader) gist(n node) string {
	switch n.name {
	case "address":
		return join(", ", join(" ", r.take(n, "street"), r.take(n, "houseNumber")),
			join(" ", r.take(n, "postalCode"), r.take(n, "city")), r.take(n, "cityDistrict"))
	case "object", "superiorObject":
		return r.take(n, "name")
	case "coordinate":
		if n.object()["lat"] != nil && n.object()["lon"] != nil {
			return r.take(n, "lat") + ", " + r.take(n, "lon")
		}
	}
	return ""
}

// address takes the address of a place or person: its main line, and what else it has.
func (r *reader) address(n node) (line, more string) {
	address, ok := n.take("address")
	if !ok {
		return "", ""
	}
	return r.gist(address), r.rest(address, " · ")
}

func (r *reader) place(n node) (lead, value string) {
	line, more := r.address(n)
	if line == "" {
		line = r.take(n, "object")
	}
	return line, words.Join(r.rest(n, " · "), more)
}

func (r *reader) moment(n node) (lead, value string) { return r.text(n), "" }

// person words a name as lists do. In UCRI2, "name" is the family name and "surname" the given one.
func (r *reader) person(n node) (lead, value string) {
	lead = words.Join(join(", ", r.take(n, "name"), r.take(n, "surname")), r.take(n, "phone"))
	line, more := r.address(n)
	return lead, join("\n", words.Join(line, more), r.rest(n, " · "))
}

func (r *reader) remark(n node) (lead, value string) {
	message, at := r.take(n, "message"), r.take(n, "timestamp")
	return "", join("\n", message, words.Join(at, r.rest(n, " · ")))
}

func (r *reader) unit(n node) (lead, value string) {
	r.identifiers(n)
	return words.Join(r.take(n, "resourceName"), r.take(n, "resourceType")), r.rest(n, " · ")
}
