package cpa

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"leitpult/engine/gateway/ebms/xmltree"
)

// readTime reads an xs:dateTime, which without a zone is in UTC.
func readTime(parent *xmltree.Element, name string) (time.Time, error) {
	text := child(parent, name).Text()
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05"} {
		if t, err := time.Parse(layout, text); err == nil {
			return t.UTC().Truncate(time.Second), nil
		}
	}
	return time.Time{}, fmt.Errorf("the agreement's %s, %.40q, is not a time such as 2027-01-01T00:00:00Z", name, text)
}

var durationPattern = regexp.MustCompile(`^P(?:(\d{1,3})Y)?(?:(\d{1,4})M)?(?:(\d{1,5})D)?(?:T(?:(\d{1,6})H)?(?:(\d{1,8})M)?(?:(\d{1,9})(?:\.\d+)?S)?)?$`)

// readSeconds reads an xs:duration, with a year as 365 days and a month as 30. An absent one is 0.
func readSeconds(e *xmltree.Element) (seconds int64, err error) {
	if e == nil {
		return 0, nil
	}
	text := e.Text()
	parts := durationPattern.FindStringSubmatch(text)
	if parts == nil || text == "P" || strings.HasSuffix(text, "T") {
		return 0, fmt.Errorf("%s, %.40q, is not a duration such as PT5M", e.Local, text)
	}
	const day = 86400
	for i, unit := range []int64{365 * day, 30 * day, day, 3600, 60, 1} {
		count, _ := strconv.ParseInt(parts[i+1], 10, 64) // 0 where the unit is left out
		seconds += count * unit
	}
	return seconds, nil
}
