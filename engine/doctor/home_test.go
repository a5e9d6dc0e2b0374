package doctor

import (
	"testing"
	"time"

	"leitpult/engine"
)

func TestWhatRunsOutIsWarnedOfFirst(t *testing.T) {
	now := time.Now()
	ending := func(days int) Finding {
		return judgeCertificate(engine.Certificate{NotAfter: now.AddDate(0, 0, days)}, now)
	}
	for want, findings := range map[Result][]Finding{
		Passed:  {ending(32), judgeDisk(2<<30, nil)},
		Warning: {ending(29), judgeDisk(500<<20, nil)},
		Failed:  {ending(-1), judgeDisk(1<<20, nil)},
	} {
		for _, f := range findings {
			if f.Result != want {
				t.Errorf("want %s, got %+v", want, f)
			}
		}
	}
}
