package training

import (
	"cmp"
	"fmt"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"leitpult/engine/trace"
	"leitpult/engine/ucri"
)

// maxShown bounds the text that the log keeps of one request or answer.
const maxShown = 16_000

// call is one HTTP exchange, with its bodies read.
type call struct {
	request        *http.Request
	response       *http.Response // nil until there is one
	sent, received []byte
}

// outcome completes a step with how the call went. struck is what a fault did to it, if anything.
func (c *call) outcome(step trace.Step, struck trace.Outcome, err error) trace.Step {
	r := c.request
	step.Request = show(fmt.Sprintf("%s %s HTTP/1.1\nHost: %s", r.Method, r.URL.Path, r.URL.Host), r.Header, c.sent)
	if err != nil {
		step.Outcome, step.HTTP, step.Answer = trace.Blocked, 0, ""
		return step
	}
	step.Outcome, step.HTTP = cmp.Or(struck, trace.Passed), c.response.StatusCode
	step.Answer = show(c.response.Proto+" "+c.response.Status, c.response.Header, c.received)
	if refusal := ucri.ParseError(c.received); step.HTTP >= http.StatusBadRequest && refusal != nil {
		step.Outcome, step.Error = trace.Refused, refusal.Code
	}
	return step
}

func show(firstLine string, header http.Header, body []byte) string {
	lines := []string{firstLine}
	for _, name := range slices.Sorted(maps.Keys(header)) {
		value := header.Get(name)
		if name == "Authorization" {
			scheme, _, _ := strings.Cut(value, " ")
			value = scheme + " ********"
		}
		lines = append(lines, name+": "+value)
	}
	readable := jsontext.Value(body).Clone()
	_ = readable.Indent(jsontext.WithIndent("  ")) // what is not JSON stays as it is
	return ucri.Shorten(strings.TrimSpace(strings.Join(lines, "\n")+"\n\n"+string(readable)), maxShown)
}

var alterable = regexp.MustCompile(`"(street|issue|message|cause|comment|resourceName)"\s*:\s*"`)

// altered returns data that is still valid, but no longer what was signed: if it can, with another street.
func altered(data string) string {
	matches := alterable.FindAllStringSubmatchIndex(data, -1)
	if len(matches) == 0 {
		return data + " "
	}
	at := max(slices.IndexFunc(matches, func(m []int) bool { return data[m[2]:m[3]] == "street" }), 0)
	return data[:matches[at][1]] + "Falsche " + data[matches[at][1]:]
}
