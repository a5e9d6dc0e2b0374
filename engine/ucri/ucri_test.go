package ucri_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"leitpult/engine/ucri"
)

func TestAnOIDIsValidExactlyWhenTheSpecificationsPatternMatches(t *testing.T) {
	pattern, alphabet := regexp.MustCompile(`^([0-9]+\.?)+$`), []rune("0123459....-/: \n٣")
	random, matches := rand.New(rand.NewPCG(1, 2)), 0
	for range 20_000 {
		text := make([]rune, random.IntN(8))
		for i := range text {
			text[i] = alphabet[random.IntN(len(alphabet))]
		}
		want := pattern.MatchString(string(text))
		if ucri.OID(text).Valid() != want {
			t.Fatalf("%q: want valid: %v", string(text), want)
		}
		if want {
			matches++
		}
	}
	if matches < 1000 {
		t.Errorf("only %d valid OIDs were tried", matches)
	}
	if longest := ucri.OID(strings.Repeat("1", ucri.MaxOIDLength)); !longest.Valid() || (longest + "1").Valid() {
		t.Error("the limit is not at MaxOIDLength")
	}
}

func TestASubtreeEndsAtADot(t *testing.T) {
	for oid, want := range map[ucri.OID]bool{"1.2.3": true, "1.2.3.4": true, "1.2": false, "1.23": false, "1": false} {
		if oid.Under("1.2") != want {
			t.Errorf("%s under 1.2: want %v", oid, want)
		}
	}
}

func TestVersionsWithTheSameFirstTwoNumbersInteroperate(t *testing.T) {
	for version, want := range map[string]bool{"2.0.0": true, "2.0.17": true, "2.0": true, "2.1.0": false, "2.01.0": false, "2": false, "": false} {
		if (ucri.Info{APIVersion: version}).Compatible() != want {
			t.Errorf("%q: want compatible: %v", version, want)
		}
	}
}

func TestAReceiveGetsItsDefaultsAndItsCap(t *testing.T) {
	one := []ucri.OID{"1.2"}
	for more, want := range map[string]ucri.ReceiveRequest{
		``:                                   {Destinations: one, MaxMessages: 100, MaxDelay: 30 * time.Second},
		`,"maxMessages":1.0,"maxDelay":0`:    {Destinations: one, MaxMessages: 1},
		`,"maxMessages":1001,"maxDelay":5`:   {Destinations: one, MaxMessages: 1000, MaxDelay: 5 * time.Second},
		`,"maxMessages":1e999,"MaxDelay":99`: {Destinations: one, MaxMessages: 1000, MaxDelay: 30 * time.Second},
	} {
		for _, text := range []string{`{"destinations":["1.2"]` + more + `}`, string(want.JSON())} {
			if got, err := ucri.ParseReceiveRequest([]byte(text)); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%s: got %+v, %v; want %+v", text, got, err, want)
			}
		}
	}
}

func TestAReceiveOutOfBoundsIsRefused(t *testing.T) {
	for text, want := range map[string]string{
		`{}`:                                     "destinations is missing",
		`{"destinations":[]}`:                    "at least one",
		`{"destinations":["1","x"]}`:             "destinations/1 must be an OID",
		`{"destinations":["1"],"maxMessages":0}`: "maxMessages must be at least 1",
		`{"destinations":["1"],"maxDelay":31}`:   "maxDelay must be from 0 to 30",
		`{"destinations":["1"],"maxDelay":-1}`:   "maxDelay must be from 0 to 30",
	} {
		_, err := ucri.ParseReceiveRequest([]byte(text))
		wantShapeFault(t, text, err, want)
	}
}

func TestACommitsSequenceIDIsExactAndNeverWrapsAround(t *testing.T) {
	for number, want := range map[string]int64{
		"7.0": 7, "9007199254740993": 1<<53 + 1, "18446744073709551617": math.MaxInt64, "-1e999": math.MinInt64,
	} {
		if got, err := ucri.ParseCommit([]byte(`{"destination":"1.2","sequenceId":` + number + `}`)); err != nil || got.SequenceID != want {
			t.Errorf("%s: got %d, %v", number, got.SequenceID, err)
		}
	}
}

func TestAnUnreadableMessageDoesNotHoldUpTheOthersInAnAnswer(t *testing.T) {
	want := []ucri.Item{
		{Destination: "1.2", SequenceID: 1, JSON: []byte(`{"destination":"1.2","sequenceId":1,"source":5,"source":"` + "\xff" + `"}`)},
		{Destination: "1.2", SequenceID: 2, JSON: []byte(`{"destination":"1.2","sequenceId":2.0}`)},
		{SequenceID: 3, JSON: []byte(`{"sequenceId":3}`)}, // the caller knows whose queue it asked for
		ucri.Received(mustParse(t, envelope("")).JSON(), "1.2.2", 1<<53+1),
	}
	got, err := ucri.ParseReceiveAnswer(append([]byte("\uFEFF"), ucri.ReceiveAnswer(want, 3)...))
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestAnAnswerThatCannotBeCommittedIsAnError(t *testing.T) {
	for _, text := range []string{
		`<html>`, `{"messages":[{"destination":"1.2"}]}`, `{"messages":[{"destination":"1.2","sequenceId":"1"}]}`,
		`{"messages":[null]}`,
	} {
		if items, err := ucri.ParseReceiveAnswer([]byte(text)); err == nil {
			t.Errorf("%s: read as %+v", text, items)
		}
	}
}

func TestARegistryLosesItsInvalidEntriesOneByOne(t *testing.T) {
	entry := func(id, more string) string {
		return `{"id":"` + id + `","systemName":"s","operatorName":"o","operatorShortName":"n","techSupport":{"phone":"p","e-mail":"e"},` +
			`"supportedApps":[{"appId":"a","appVersion":"1.0","unsupportedMessages":["m"]}]` + more + `}`
	}
	entries := []string{
		entry("1.1", `,"later":1`), entry("x", ""), entry("1.3", `,"status":"off"`), entry("1.4", `,"id":"1.4"`),
		entry("1.5", `,"key":{"kty":"EC","n":"","e":""}`), entry("1.6", `,"x":"`+"\xff"+`"`), `null`, `{"id":"1.8"}`,
		entry("1.9", `,"type":"ucrm","status":"online","transmitsUnsignedMessages":true,"key":{"kty":"RSA","n":"n","e":"AQAB"}`),
	}
	valid, dropped, err := ucri.ParseRegistry([]byte(`{"commParticipants":[` + strings.Join(entries, ",") + `]}`))
	plain := ucri.Participant{
		ID: "1.1", Kind: ucri.KindClient, Status: ucri.Unknown, SystemName: "s", OperatorName: "o", OperatorShortName: "n",
		Support: ucri.Support{Phone: "p", Email: "e"}, Apps: []ucri.SupportedApp{{ID: "a", Version: "1.0", Unsupported: []string{"m"}}},
	}
	full := plain
	full.ID, full.Kind, full.Status, full.SendsUnsigned = "1.9", ucri.KindUCRM, ucri.Online, true
	full.Key = &ucri.JWK{Kty: "RSA", N: "n", E: "AQAB"}
	if err != nil || !reflect.DeepEqual(valid, []ucri.Participant{plain, full}) || len(dropped) != 7 {
		t.Fatalf("got %+v, dropped %v, %v", valid, dropped, err)
	}
	for i, fault := range dropped {
		if !strings.HasPrefix(fault.Error(), fmt.Sprintf("entry %d: ", i+2)) {
			t.Errorf("the fault does not name its entry: %v", fault)
		}
	}
}

func TestAnAnswerWithoutAListIsNotAnEmptyRegistry(t *testing.T) {
	for _, text := range []string{`{}`, `null`, `{"commParticipants":null}`, `{"commParticipants":{}}`, `<html>`} {
		if _, _, err := ucri.ParseRegistry([]byte(text)); err == nil {
			t.Errorf("%s passes as a registry", text)
		}
	}
}

func TestOnlyTheProtocolsCodesMakeARefusal(t *testing.T) {
	for text, want := range map[string]*ucri.Error{
		`{"code":464,"reason":"r","message":"m"}`: {Code: 464, Reason: "r", Message: "m"},
		`{"code":470.0,"message":["x"]}`:          {Code: 470, Reason: "The participant is unknown"},
		`{"code":400,"reason":"r"}`:               nil,
		`{"reason":"r"}`:                          nil,
		`Bad Gateway`:                             nil,
	} {
		if got := ucri.ParseError([]byte(text)); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %v, want %v", text, got, want)
		}
	}
}

func TestAStatusTravelsWithAckNoneTheLongestTimeoutAndAShortText(t *testing.T) {
	status := ucri.DeliveryStatus{
		RefMessageID: anID, Destination: "1.2.2", Code: ucri.StatusRefused,
		Cause: ucri.Errorf(ucri.InvalidData, "detail"), Text: strings.Repeat("ü", 101),
	}
	e, err := ucri.ParsePeerRequest(status.Envelope("1.2", "1.2.1", time.Now()).JSON())
	if err != nil || !e.IsTransport() || e.Ack != ucri.AckNone || e.Timeout != 86400*time.Second {
		t.Fatalf("got %+v, %v", e, err)
	}
	status.Text = strings.Repeat("ü", 99) + "…"
	if got, err := ucri.ParseDeliveryStatus(e.Payload.Data); err != nil || !reflect.DeepEqual(got, status) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestShortenCountsCharactersNotBytes(t *testing.T) {
	for text, want := range map[string]string{"": "", "abc": "abc", "abcd": "ab…", "üü": "üü", "üüü": "üüü", "üüüü": "üü…", "🚑🚒🚓🚁": "🚑🚒…"} {
		if got := ucri.Shorten(text, 3); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func TestARefusalStaysSmallWhateverItQuotes(t *testing.T) {
	if got := utf8.RuneCountInString(ucri.Errorf(ucri.UnknownApp, "%s", strings.Repeat("ü", 1<<20)).Message); got != 4000 {
		t.Errorf("the message has %d characters", got)
	}
}
