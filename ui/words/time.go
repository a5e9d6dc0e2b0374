package words

import "time"

// Date returns the day of t, in t's own zone.
func (w *Words) Date(t time.Time) string { return t.Format(w.T("time.date_layout")) }

// Time returns t in local time, to the second. The zero time gives nothing.
func (w *Words) Time(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	t = t.Local()
	return w.Date(t) + ", " + t.Format(time.TimeOnly)
}

// Brief returns t in local time for a list: with its date only if that is not the day of now.
func (w *Words) Brief(t, now time.Time) string {
	t = t.Local()
	if w.Date(t) == w.Date(now.Local()) {
		return t.Format("15:04")
	}
	return w.Date(t) + t.Format(", 15:04")
}

// Duration returns d in the largest unit that fits it exactly.
func (w *Words) Duration(d time.Duration) string {
	switch d = d.Round(time.Second); {
	case d > 0 && d%time.Hour == 0:
		return w.N("time.hours", int(d/time.Hour))
	case d > 0 && d%time.Minute == 0:
		return w.N("time.minutes", int(d/time.Minute))
	default:
		return w.N("time.seconds", int(d/time.Second))
	}
}
