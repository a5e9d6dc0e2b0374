package typed

import (
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	// aroundMidnight is how far a time without a date reaches into yesterday or tomorrow.
	aroundMidnight = 3 * time.Hour
	// oldest is the greatest age that a year of two digits is taken to allow for.
	oldest = 110
)

var (
	isoDay     = regexp.MustCompile(`^(\d{4})-(\d\d?)-(\d\d?)$`)
	dottedDay  = regexp.MustCompile(`^(\d\d?)\. ?(\d\d?)\.(?: ?(\d{4}|\d\d))?$`)
	compactDay = regexp.MustCompile(`^(\d\d)(\d\d)((?:19|20)\d\d)$`)
	fromNow    = regexp.MustCompile(`^\+ ?(\d{1,3})(?: ?min)?$`)
	dayAndTime = regexp.MustCompile(`^(?:(\d{4}-\d\d?-\d\d?|\d\d?\. ?\d\d?\.(?: ?\d{4}|\d\d)?|\d{8}|[a-z]+)(?:t|,? (?:um |at )?|,))?` +
		`(?:(\d\d?)[:.,](\d\d)(?::(\d\d)(?:\.\d+)?)?|(\d\d?)(\d\d)|(\d\d?) ?uhr)(?: ?(?:uhr|h))?(?: ?(z|utc|[+-]\d\d:?\d\d))?$`)
)

// Date reads a day such as 4.7.1961, 04071961 or 1961-07-04, and returns its midnight in UTC. A year of two digits
// is taken as in a date of birth, where only one century fits a living person.
func Date(text string, now time.Time) (time.Time, error) {
	return day(strings.ToLower(tidy(text)), now, func(digits string) (int, error) {
		if digits == "" {
			return 0, NotDate
		}
		year := now.Year() - (now.Year()-number(digits))%100
		if now.Year()-year+100 <= oldest || year+100-now.Year() <= 5 {
			return 0, ShortYear
		}
		return year, nil
	})
}

// day asks short for the meaning of a year that has two digits or none.
func day(text string, now time.Time, short func(digits string) (int, error)) (time.Time, error) {
	if ahead, ok := daysAhead(text); ok {
		return midnight(now).AddDate(0, 0, ahead), nil
	}
	var y, m, d string
	if parts := isoDay.FindStringSubmatch(text); parts != nil {
		y, m, d = parts[1], parts[2], parts[3]
	} else if parts := append(dottedDay.FindStringSubmatch(text), compactDay.FindStringSubmatch(text)...); parts != nil {
		d, m, y = parts[1], parts[2], parts[3]
	} else {
		return time.Time{}, NotDate
	}
	year := number(y)
	if len(y) < 4 {
		var err error
		if year, err = short(y); err != nil {
			return time.Time{}, err
		}
	}
	t := time.Date(year, time.Month(number(m)), number(d), 0, 0, 0, 0, time.UTC)
	if t.Day() != number(d) || int(t.Month()) != number(m) {
		return time.Time{}, NoSuchDay
	}
	return t, nil
}

func daysAhead(word string) (int, bool) {
	switch word {
	case "gestern", "yesterday":
		return -1, true
	case "heute", "today":
		return 0, true
	case "morgen", "tomorrow":
		return 1, true
	default:
		return 0, false
	}
}

// Time reads a moment such as 14.03.2026 9:26, 9:26, 0926, tomorrow 8:00, +20 (minutes) or RFC 3339, in the zone of
// now. A time without a date is today's, unless it is within three hours of now on the other side of midnight.
// For a time that the clock change repeats, it returns both moments in order, and Twice.
func Time(text string, now time.Time) ([]time.Time, error) {
	text = strings.ToLower(tidy(text))
	if text == "jetzt" || text == "now" {
		return []time.Time{now.Truncate(time.Second)}, nil
	}
	if m := fromNow.FindStringSubmatch(text); m != nil {
		return []time.Time{now.Truncate(time.Minute).Add(time.Duration(number(m[1])) * time.Minute)}, nil
	}
	m := dayAndTime.FindStringSubmatch(text)
	if m == nil {
		return nil, NotTime
	}
	hour, minute, second := number(m[2]+m[5]+m[7]), number(m[3]+m[6]), number(m[4])
	if hour > 23 || minute > 59 || second > 59 {
		return nil, NotTime
	}
	clock := time.Duration(hour*3600+minute*60+second) * time.Second
	wall, err := wallTime(m[1], clock, now)
	if err != nil {
		return nil, err
	}
	if m[8] != "" {
		return withOffset(wall, m[8], now.Location())
	}
	switch moments := Moments(wall, now.Location()); len(moments) {
	case 0:
		return nil, Skipped
	case 1:
		return moments, nil
	default:
		return moments, Twice
	}
}

// wallTime returns what a clock on the wall would show, as a time in UTC.
func wallTime(date string, clock time.Duration, now time.Time) (time.Time, error) {
	if date == "" {
		today := midnight(now).Add(clock)
		for _, other := range []time.Time{today.AddDate(0, 0, -1), today.AddDate(0, 0, 1)} {
			if other.Sub(onTheWall(now)).Abs() <= aroundMidnight {
				return other, nil
			}
		}
		return today, nil
	}
	yearless := false
	t, err := day(date, now, func(digits string) (int, error) {
		if yearless = digits == ""; yearless {
			return now.Year(), nil
		}
		if year := now.Year()/100*100 + number(digits); year <= now.Year()+10 {
			return year, nil
		}
		return 0, ShortYear
	})
	if errors.Is(err, NotDate) {
		return t, NotTime
	}
	if yearless { // the nearest such day: 2.1. is next year's in December
		t = t.AddDate(int(now.Month()-t.Month())/7, 0, 0)
	}
	return t.Add(clock), err
}

func withOffset(wall time.Time, offset string, zone *time.Location) ([]time.Time, error) {
	if digits := strings.ReplaceAll(offset, ":", ""); digits[0] == '+' || digits[0] == '-' {
		hours, minutes := number(digits[1:3]), number(digits[3:])
		if hours > 23 || minutes > 59 {
			return nil, NotTime
		}
		wall = wall.Add(-time.Duration(number(digits[:1]+"1")*(hours*60+minutes)) * time.Minute)
	}
	return []time.Time{wall.In(zone)}, nil
}

// Moments returns, in order, when the clocks of a zone show what t shows: never, once or twice.
func Moments(t time.Time, zone *time.Location) []time.Time {
	wall := onTheWall(t)
	var moments []time.Time
	for _, days := range []int{-1, 1} {
		_, offset := wall.AddDate(0, 0, days).In(zone).Zone()
		moment := wall.Add(-time.Duration(offset) * time.Second).In(zone)
		if onTheWall(moment).Equal(wall) && !slices.ContainsFunc(moments, moment.Equal) {
			moments = append(moments, moment)
		}
	}
	return moments
}

func onTheWall(t time.Time) time.Time {
	return time.Date(t.Year(), t.Month(), t.Day(), t.Hour(), t.Minute(), t.Second(), 0, time.UTC)
}

func midnight(t time.Time) time.Time { return onTheWall(t).Truncate(24 * time.Hour) }

// number reads digits that a pattern has matched. None are 0.
func number(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}
