package ucri_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"reflect"
	"strings"
	"testing"
	"time"

	"leitpult/engine/ucri"
)

const (
	payloadMembers = `"appId":"a","appVersion":"1.0","schemaId":"s","contentType":"application/json","data":"{}"`
	anID           = "0b9f6c1e-7a52-4d0c-9c1b-3f5e8a2d4c60"
)

// envelope returns the smallest send request, with further members that each start with a comma.
func envelope(more string) string {
	return `{"source":"1.2.1","destinations":["1.2.2"],"payload":{` + payloadMembers + `}` + more + `}`
}

func edited(old, replacement string) string {
	return strings.Replace(envelope(""), old, replacement, 1)
}

func nested(depth int) string { return strings.Repeat("[", depth) + strings.Repeat("]", depth) }

func mustParse(t *testing.T, text string) *ucri.Envelope {
	t.Helper()
	e, err := ucri.ParseSendRequest([]byte(text))
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return e
}

// decoded reads JSON with a library other than the one under test, keeping numbers as they were spelt.
func decoded(t *testing.T, text []byte) (value map[string]any) {
	t.Helper()
	dec := json.NewDecoder(bytes.NewReader(text))
	dec.UseNumber()
	if err := dec.Decode(&value); err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return value
}

func wantSameJSON(t *testing.T, got []byte, want string) {
	t.Helper()
	if !reflect.DeepEqual(decoded(t, got), decoded(t, []byte(want))) {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func wantShapeFault(t *testing.T, input string, err error, want string) {
	t.Helper()
	if err == nil || errors.Is(err, ucri.ErrNotJSON) || !strings.Contains(err.Error(), want) {
		t.Errorf("%.200s: got %v, want a fault of shape with %q", input, err, want)
	}
}

func TestAnEnvelopeOfTheWrongShapeIsRefusedNamingTheMember(t *testing.T) {
	for text, want := range map[string]string{
		`[]`:                                     "the text must be an object",
		`null`:                                   "the text must be an object",
		edited(`"source"`, `"Source"`):           "source is missing",
		edited(`"data"`, `"DATA"`):               "payload/data is missing",
		edited(`"destinations"`, `"recipients"`): "destinations is missing",
		edited(`"1.2.1"`, `"1..2"`):              "source must be an OID",
		edited(`["1.2.2"]`, `[]`):                "destinations must be a list of exactly one",
		edited(`["1.2.2"]`, `["1.2.2","1.2.2"]`): "destinations must be a list of exactly one",
		edited(`["1.2.2"]`, `"1.2.2"`):           "destinations must be a list",
		edited(`"{}"`, `{}`):                     "payload/data must be a string",
		edited(`application/json`, `text/plain`): "payload/contentType must be",
		edited(`"data"`, `"data":"1","data"`):    "payload/data is given twice",
		envelope(`,"source":"1.2.1"`):            "source is given twice",
		envelope(`,"\u0073ource":"1.2.9"`):       "source is given twice",
		envelope(`,"x":{"y":1,"y":1}`):           "x/y is given twice",
		envelope(`,"ack":"all"`):                 "ack must be NONE, NACK or ALL",
		envelope(`,"tags":["a",1]`):              "tags/1 must be a string",
		envelope(`,"timeout":9`):                 "timeout must be from 10 to 86400",
		envelope(`,"timeout":86401`):             "timeout must be from 10 to 86400",
		envelope(`,"timeout":1e999`):             "timeout must be from 10 to 86400",
		envelope(`,"timeout":30.5`):              "timeout must be a whole number",
		envelope(`,"timeout":"30"`):              "timeout must be a whole number",

		envelope(`,"timeout":18446744073709551646`):                          "timeout must be from", // 2^64 + 30
		envelope(`,"messageId":"{` + anID + `}"`):                            "messageId must be a UUID",
		envelope(`,"messageId":"` + strings.ReplaceAll(anID, "-", "") + `"`): "messageId must be a UUID",
	} {
		_, err := ucri.ParseSendRequest([]byte(text))
		wantShapeFault(t, text, err, want)
	}
}

func TestNullDoesNotStandForAnAbsentMember(t *testing.T) {
	for _, name := range []string{"messageId", "sentDate", "timeout", "ack", "description", "tags", "signature"} {
		text := envelope(`,"` + name + `":null`)
		_, err := ucri.ParseSendRequest([]byte(text))
		wantShapeFault(t, text, err, name+" must be")
	}
}

func TestBrokenSyntaxOutranksAFaultOfShape(t *testing.T) {
	whole := envelope("")
	texts := []string{
		whole + "{}", whole + ",", whole + `"open`, envelope(","), `{"source":5,]`, `{"x":1,"x":1,]`,
		envelope(`,"description":"` + "\xff" + `"`), envelope(`,"description":"\ud800"`), envelope(`,"timeout":030`),
	}
	for end := range len(whole) {
		texts = append(texts, whole[:end])
	}
	for _, text := range texts {
		if _, err := ucri.ParseSendRequest([]byte(text)); !errors.Is(err, ucri.ErrNotJSON) {
			t.Errorf("%q: got %v, want ErrNotJSON", text, err)
		}
	}
}

func TestAWholeNumberMayBeSpeltAnyWay(t *testing.T) {
	for _, number := range []string{"30", "30.0", "3e1", "300E-1"} {
		if got := mustParse(t, envelope(`,"timeout":`+number)).Timeout; got != 30*time.Second {
			t.Errorf("%s is read as %v", number, got)
		}
	}
}

func TestALeadingByteOrderMarkIsIgnored(t *testing.T) {
	wantSameJSON(t, mustParse(t, "\uFEFF"+envelope("")+"\r\n").JSON(), envelope(""))
}

func TestNestingIsLimitedButBracketsInStringsDoNotCount(t *testing.T) {
	mustParse(t, envelope(`,"x":`+nested(ucri.MaxDepth-1)))
	mustParse(t, envelope(`,"x":"\"`+nested(1000)+`"`))
	for _, text := range []string{envelope(`,"x":` + nested(ucri.MaxDepth)), envelope(`,"w":"\\","x":` + nested(100_000))} {
		_, err := ucri.ParseSendRequest([]byte(text))
		wantShapeFault(t, text, err, "deeper than 64")
	}
}

func TestSentDateFollowsRFC3339(t *testing.T) {
	for date, valid := range map[string]bool{
		"2026-03-14T09:26:53+01:00": true, "2026-03-14t09:26:53.123456789012z": true, "2016-12-31T23:59:60Z": true,
		"2028-02-29T00:00:00Z": true, "2026-02-29T00:00:00Z": false, "2026-03-14T09:26:53": false,
		"2026-03-14 09:26:53Z": false, "2026-03-14T9:26:53Z": false, "2026-03-14T09:26:53,5Z": false,
		"2026-03-14T24:00:00Z": false, "2026-03-14T09:26:53+24:00": false, `2026-03-14T09:26:53Z\n`: false, "": false,
	} {
		if _, err := ucri.ParseSendRequest([]byte(envelope(`,"sentDate":"` + date + `"`))); (err == nil) != valid {
			t.Errorf("%q: got %v, want valid: %v", date, err, valid)
		}
	}
}

func TestAPeerMustSendACompletedEnvelope(t *testing.T) {
	members := map[string]string{"messageId": `"` + anID + `"`, "sentDate": `"2026-03-14T09:26:53Z"`, "timeout": "10", "ack": `"ALL"`}
	for missing := range members {
		var more strings.Builder
		for name, value := range members {
			if name != missing {
				more.WriteString(`,"` + name + `":` + value)
			}
		}
		_, err := ucri.ParsePeerRequest([]byte(envelope(more.String())))
		wantShapeFault(t, more.String(), err, missing+" is missing")
	}
}

func TestUnknownMembersAndEmptyOptionalsTravel(t *testing.T) {
	for _, text := range []string{
		envelope(`,"description":"","signature":"","tags":[]`),
		envelope(`,"description":"Übung","signature":"a.b.c","tags":["","x"]`),
		envelope(`,"Ack":"other","":null,"a\"b":{"n":[9007199254740993,1e999,1.50]}`),
		edited(`"data"`, `"later":{"b":1, "a":[true]},"data"`),
	} {
		wantSameJSON(t, mustParse(t, text).JSON(), text)
	}
}

func TestASignatureReplacesAnEmptyOne(t *testing.T) {
	e := mustParse(t, envelope(`,"signature":""`))
	e.Signature = "a.b.c"
	if got := mustParse(t, string(e.JSON())).Signature; got != "a.b.c" {
		t.Errorf("the signature is %q", got)
	}
}

func TestDataTravelsByteForByte(t *testing.T) {
	data := "\uFEFF{ \"b\" : 1.50,\r\n\t\"a\":\"\\u00fc ü u\u0308 <&> \u2028 \x00 \x7f 🚑 \\/\" } "
	quoted, err := json.Marshal(data)
	if err != nil {
		t.Fatal(err)
	}
	item := ucri.Received(mustParse(t, edited(`"{}"`, string(quoted))).JSON(), "1.2.2", 1)
	if got := decoded(t, item.JSON)["payload"].(map[string]any)["data"]; got != data {
		t.Errorf("got %q, want %q", got, data)
	}
}

func TestCompleteFillsInOnlyWhatIsMissing(t *testing.T) {
	now := time.Date(2026, 3, 14, 9, 26, 53, 0, time.FixedZone("", 3600))
	bare := mustParse(t, envelope(""))
	bare.Complete(now)
	if !bare.MessageID.Valid() {
		t.Errorf("the messageId is %q", bare.MessageID)
	}
	wantSameJSON(t, bare.JSON(), envelope(`,"messageId":"`+string(bare.MessageID)+`","sentDate":"2026-03-14T08:26:53.000Z","timeout":3600,"ack":"NONE"`))

	given := envelope(`,"messageId":"` + strings.ToUpper(anID) + `","sentDate":"2020-01-01t00:00:00.50-00:00","timeout":10,"ack":"NACK"`)
	full := mustParse(t, given)
	full.Complete(now)
	wantSameJSON(t, full.JSON(), given)
}

func TestAReceivedItemHasTheUCRMsDestinationAndSequenceIDNotTheSenders(t *testing.T) {
	e := mustParse(t, envelope(`,"destination":"1.2.9","sequenceId":999,"later":1`))
	item := ucri.Received(e.JSON(), e.Destination, 7)
	wantSameJSON(t, item.JSON, `{"destination":"1.2.2","sequenceId":7,"source":"1.2.1","payload":{`+payloadMembers+`},"later":1}`)
	back, err := ucri.ParseEnvelope(item.JSON) // which also refuses a repeated member
	if err != nil || !bytes.Equal(back.JSON(), e.JSON()) {
		t.Errorf("read back as %+v, %v", back, err)
	}
}

func TestAnEnvelopeOfEitherShapeNeedsOneDestination(t *testing.T) {
	for text, want := range map[string]string{
		envelope(`,"destination":"1.2.9"`):      "disagree",
		edited(`"destinations":["1.2.2"],`, ``): "destinations is missing",
	} {
		_, err := ucri.ParseEnvelope([]byte(text))
		wantShapeFault(t, text, err, want)
	}
}

func TestTheSignedFieldsAreSourceDestinationsAndTheWholePayload(t *testing.T) {
	signed := edited(`"data"`, `"later":1,"data"`)
	e := mustParse(t, strings.TrimSuffix(signed, "}")+`,"ack":"ALL","outside":2,"signature":"a.b.c"}`)
	wantSameJSON(t, e.SignedFields(), signed)
}

func TestTheDigestCoversDestinationAndPayloadHoweverSpelt(t *testing.T) {
	base := edited(`"data"`, `"x":{"a":1,"b":2},"y":0,"data"`)
	change := func(old, replacement string) string { return strings.Replace(base, old, replacement, 1) }
	for text, same := range map[string]bool{
		change(`"x":{"a":1,"b":2},"y":0`, `"y":0,"x":{ "b":2.0,"a":1}`): true,
		change(`"a","appVersion":"1.0"`, `"a1","appVersion":".0"`):      false,

		change(`"{}"`, `"\u007b}"`):                true,
		change(`"source"`, `"ack":"ALL","source"`): true,
		change(`"{}"`, `"{ }"`):                    false,
		change(`1.2.2`, `1.2.3`):                   false,
		change(`"y":0`, `"y":1`):                   false,
		change(`"s"`, `"t"`):                       false,
		change(`/json`, `/jose`):                   false,
	} {
		if got := bytes.Equal(mustParse(t, text).Digest(), mustParse(t, base).Digest()); got != same {
			t.Errorf("%s: same digest: %v, want %v", text, got, same)
		}
	}
}

func FuzzAnEnvelopeSurvivesBeingWrittenAndRead(f *testing.F) {
	f.Add([]byte(envelope("")))
	f.Add([]byte(envelope(`,"messageId":"` + anID + `","sentDate":"2026-03-14T09:26:53Z","timeout":3e1,"ack":"ALL","tags":["ü"]`)))
	f.Add([]byte("\uFEFF" + envelope(`,"description":"","signature":"","destination":5,"sequenceId":1,"x":[ {"y":null} ]`)))
	f.Add([]byte(edited(`"data"`, `"later":1e999,"data"`)))
	f.Fuzz(func(t *testing.T, text []byte) {
		before := bytes.Clone(text)
		first, err := ucri.ParseSendRequest(text)
		if !bytes.Equal(text, before) {
			t.Fatal("reading changed the input")
		}
		if err != nil {
			return
		}
		for _, written := range [][]byte{first.JSON(), ucri.Received(first.JSON(), first.Destination, 1).JSON} {
			second, err := ucri.ParseEnvelope(written)
			if err != nil || !reflect.DeepEqual(first, second) {
				t.Fatalf("%s\nwas  %+v\nis   %+v, %v", written, first, second, err)
			}
		}
	})
}
