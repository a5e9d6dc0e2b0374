package typed_test

import (
	"errors"
	"math/rand/v2"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"leitpult/ui/typed"
)

func berlin(t *testing.T, wall string) time.Time {
	t.Helper()
	zone, err := time.LoadLocation("Europe/Berlin")
	if err != nil {
		t.Fatal(err)
	}
	now, err := time.ParseInLocation("2006-01-02 15:04", wall, zone)
	if err != nil {
		t.Fatal(err)
	}
	return now
}

func orProblem(value string, err error) string {
	if problem, ok := errors.AsType[typed.Problem](err); ok {
		return strings.TrimSpace(string(problem) + " " + value)
	}
	return value
}

func TestTime(t *testing.T) {
	const morning = "2026-03-14 10:00"
	check := func(now, text, want string) {
		t.Helper()
		moments, err := typed.Time(text, berlin(t, now))
		var all []string
		for _, m := range moments {
			all = append(all, m.Format(time.RFC3339))
		}
		if got := orProblem(strings.Join(all, " "), err); got != want {
			t.Errorf("%q at %s is %q, want %q", text, now, got, want)
		}
	}
	for _, text := range []string{
		"14.03.2026 9:26", " 14.3.2026,  09:26 ", "14. 3. 2026 um 9.26 Uhr", "14.3.26 9:26", "14.3. 9:26", "14.3. 0926", "9:26", "9.26", "9,26",
		"0926", "926", "\u200b9:26\u00a0", "heute 9:26", "Today 9:26", "2026-03-14 09:26", "2026-03-14T09:26:00+01:00", "2026-03-14T08:26:00.5Z",
		"2026-03-14T03:26:00-0500",
	} {
		check(morning, text, "2026-03-14T09:26:00+01:00")
	}
	for _, text := range []string{"", "9", "24:00", "9:60", "9:2", "14.03.2026", "14.3.", "03/04/2026 9:26", "soon 9:26", "9:26 pm", "9:26+25:00"} {
		check(morning, text, "not_time")
	}
	for _, c := range [][3]string{
		{morning, "23:00", "2026-03-14T23:00:00+01:00"},
		{morning, "morgen 8 Uhr", "2026-03-15T08:00:00+01:00"},
		{morning, "+20", "2026-03-14T10:20:00+01:00"},
		{morning, "jetzt", "2026-03-14T10:00:00+01:00"},
		{morning, "1.7.2026 9:26:53", "2026-07-01T09:26:53+02:00"},
		{morning, "30.2.2026 9:26", "no_such_day"},
		{morning, "4.7.61 9:26", "short_year"},
		{morning, "29.03.2026 2:30", "skipped"},
		{morning, "25.10.2026 2:30", "twice 2026-10-25T02:30:00+02:00 2026-10-25T02:30:00+01:00"},
		{morning, "25.10.2026 02:30 +01:00", "2026-10-25T02:30:00+01:00"},
		{morning, "25.10.2026 3:00", "2026-10-25T03:00:00+01:00"},
		{"2026-03-14 00:05", "23:58", "2026-03-13T23:58:00+01:00"},
		{"2026-03-14 00:05", "16:00", "2026-03-14T16:00:00+01:00"},
		{"2026-12-31 23:50", "0:15", "2027-01-01T00:15:00+01:00"},
		{"2026-12-30 12:00", "2.1. 8:00", "2027-01-02T08:00:00+01:00"},
		{"2027-01-01 12:00", "31.12. 8:00", "2026-12-31T08:00:00+01:00"},
	} {
		check(c[0], c[1], c[2])
	}
}

func TestEveryLocalTimeIsReadBack(t *testing.T) {
	now, random := berlin(t, "2026-01-01 12:00"), rand.New(rand.NewPCG(1, 2))
	for range 20_000 {
		moment := now.Add(time.Duration(random.IntN(2*365*24*60)) * time.Minute)
		got, err := typed.Time(moment.Format("2.1.2006 15:04"), now)
		if len(got) == 0 || !got[0].Equal(moment) && !got[len(got)-1].Equal(moment) {
			t.Fatalf("%s is read as %v, %v", moment, got, err)
		}
	}
}

func TestDate(t *testing.T) {
	for text, want := range map[string]string{
		"4.7.1961": "1961-07-04", "04. 07. 1961": "1961-07-04", "04071961": "1961-07-04", "1961-07-04": "1961-07-04", "4.7.61": "1961-07-04",
		"4.7.05": "2005-07-04", "4.7.25": "short_year", "4.7.28": "short_year", "29.2.2023": "no_such_day", "4.13.1961": "no_such_day",
		"4.7.": "not_date", "7/4/1961": "not_date", "gestern": "2026-03-13",
	} {
		day, err := typed.Date(text, berlin(t, "2026-03-14 00:30"))
		got := day.Format(time.DateOnly)
		if err != nil {
			got = orProblem("", err)
		}
		if got != want {
			t.Errorf("%q is %q, want %q", text, got, want)
		}
	}
}

func TestNumbers(t *testing.T) {
	for text, want := range map[string]string{
		"51,2971": "51.2971", " 51.2971° ": "51.2971", "−0,5": "-0.5", ",5": "0.5", "+007": "7", "12345678901234567890": "12345678901234567890",
		"1.000,5": "not_number", "NaN": "not_number", "-": "not_number", "5 1": "not_number",
	} {
		if got := orProblem(typed.Number(text)); got != want {
			t.Errorf("%q is %q, want %q", text, got, want)
		}
	}
	if got := orProblem(typed.Integer("1.000")); got != "not_integer" {
		t.Errorf("1.000 is the whole number %q", got)
	}
}

func TestPair(t *testing.T) {
	for text, want := range map[string]string{
		"51.2971, 9.48": "51.2971 9.48", "51.2971,9.48": "51.2971 9.48", "51,2971, 9,48": "51.2971 9.48", "51,2971 9,48": "51.2971 9.48",
		"51,2971;9,48": "51.2971 9.48", "(51.2971,\t9.48)": "51.2971 9.48", "51,2971° N, 9,48° O": "51.2971 9.48", "33.9 s 70.6 w": "-33.9 -70.6",
		"51,2971": "", "51,2971,9": "", "51.2971": "", "1, 2, 3": "", "-3 S, 4": "",
	} {
		got := ""
		if lat, lon, ok := typed.Pair(text); ok {
			got = lat + " " + lon
		}
		if got != want {
			t.Errorf("%q is %q, want %q", text, got, want)
		}
	}
}

func TestCode(t *testing.T) {
	for _, c := range [][3]string{
		{" de ", "^[A-Z]{2}$", "DE"}, {"01 234", "^[0-9]+$", "01234"}, {"D-01234", "^[0-9]+$", "D-01234"}, {" Am  Anger ", "", "Am  Anger"}, {"x ", "(", "x"},
	} {
		if got := typed.Code(c[0], c[1]); got != c[2] {
			t.Errorf("%q under %s is %q, want %q", c[0], c[1], got, c[2])
		}
	}
}
