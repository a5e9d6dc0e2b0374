package apps

// thin cuts each list after its first MaxFaults faulty items, since the validator spends time and memory on every fault
// and only so many are reported. Where a glance understands the schema, later items cannot change the verdict.
func (g *glance) thin(value any) any {
	if g == nil {
		return value
	}
	switch v := value.(type) {
	case map[string]any:
		for name, member := range v {
			v[name] = g.members[name].glance.thin(member)
		}
	case []any:
		long, faulty := len(v) > MaxFaults && g.Items2020 != nil, 0
		for i := range v {
			if v[i] = g.item.thin(v[i]); long && g.Items2020.Validate(v[i]) != nil {
				faulty++
			}
			if faulty >= MaxFaults && (g.MinItems == nil || i >= *g.MinItems) {
				return v[:i+1]
			}
		}
	}
	return value
}
