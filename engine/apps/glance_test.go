package apps

import (
	"testing"
	"time"
)

// FuzzAGlancePassesOnlyWhatIsValid holds the quick way against the full validator.
func FuzzAGlancePassesOnlyWhatIsValid(f *testing.F) {
	catalogue, err := Load("")
	if err != nil {
		f.Fatal(err)
	}
	var all []rules
	for i, t := range catalogue.Types() {
		m, _ := catalogue.Lookup(t)
		r, err := m.rules()
		example := m.Example(time.Now())
		// This one has rules beside a $ref, which a glance leaves to the validator.
		if err != nil || !r.glance.passes(example) && t.String() != "patient_transfer/1.0/incident" && t.App != "transport_layer_messages" {
			f.Errorf("%s is not passed at a glance (%v)", t, err)
		}
		all = append(all, r)
		f.Add(uint8(i), example)
	}
	f.Fuzz(func(t *testing.T, which uint8, data []byte) {
		if r := all[int(which)%len(all)]; r.glance.passes(data) {
			if err := r.validate(data); err != nil {
				t.Errorf("%s was passed, but: %v", data, err)
			}
		}
	})
}
