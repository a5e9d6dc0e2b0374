package api_test

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"testing"

	"leitpult/engine/enginetest"
	"leitpult/engine/ucri"
)

// draft is a send before it is written out, so that a test can spoil any part of it.
type draft struct {
	source, destination               string
	app, version, schema, contentType string
	data                              string
	more                              string // further members, each after a comma
	trailer                           string
	anonymous                         bool
}

func incident() draft {
	return draft{
		source: north, destination: south, app: "incident_transfer", version: "1.0", schema: "incident",
		contentType: "application/json", data: enginetest.Incident(south, "Übung <&>").Data,
	}
}

func (d draft) String() string {
	data, _ := json.Marshal(d.data)
	return fmt.Sprintf(`{"source":%q,"destinations":[%q],"payload":{"appId":%q,"appVersion":%q,"schemaId":%q,"contentType":%q,"data":%s}%s}%s`,
		d.source, d.destination, d.app, d.version, d.schema, d.contentType, data, d.more, d.trailer)
}

func (c caller) send(d draft) answer {
	c.t.Helper()
	if d.anonymous {
		c = c.with("")
	}
	return c.post("/messaging/send", d.String())
}

func (c caller) receive(oids ...string) answer {
	c.t.Helper()
	return c.post("/messaging/receive", `{"destinations":["`+strings.Join(oids, `","`)+`"],"maxDelay":0}`)
}

func (c caller) commit(oid string, upTo int) answer {
	c.t.Helper()
	return c.post("/messaging/commit", fmt.Sprintf(`{"destination":%q,"sequenceId":%d}`, oid, upTo))
}

func (c caller) registry() (listed []ucri.OID) {
	c.t.Helper()
	entries, dropped, err := ucri.ParseRegistry(c.get("/registry").body)
	if err != nil || len(dropped) > 0 {
		c.t.Fatalf("the registry: %v, invalid entries: %v", err, dropped)
	}
	for _, p := range entries {
		listed = append(listed, p.ID)
	}
	return listed
}

func TestAMessageIsSentReceivedCommittedAndReported(t *testing.T) {
	n := start(t)
	sender, recipient := n.anonymous().as(north), n.anonymous().as(south)
	recipient.receive(south).want(204)
	d := incident()
	d.data, d.more = " "+d.data+"\r\n", `,"ack":"ALL","description":"","later":{"x":[1]}`
	var want, completed map[string]any
	enginetest.Must(t, json.Unmarshal([]byte(d.String()), &want))
	sender.send(d).decode(&completed)
	want["messageId"], want["sentDate"], want["timeout"] = completed["messageId"], "2027-01-15T08:00:00.000Z", 3600.0
	if !reflect.DeepEqual(completed, want) {
		t.Errorf("the answer is %v, want %v", completed, want)
	}

	var got struct {
		Messages    []map[string]any
		MaxMessages int
	}
	recipient.receive(south).decode(&got)
	delete(want, "destinations")
	want["destination"], want["sequenceId"] = south, 1.0
	if len(got.Messages) != 1 || !reflect.DeepEqual(got.Messages[0], want) || got.MaxMessages != 100 {
		t.Errorf("received %v, want %v", got, want)
	}
	recipient.commit(south, 1).want(204)
	recipient.commit(south, 1).want(204)
	recipient.receive(south).want(204)

	var told struct {
		Messages []struct{ Payload struct{ Data string } }
	}
	sender.receive(north).decode(&told)
	status, err := ucri.ParseDeliveryStatus(told.Messages[0].Payload.Data)
	if err != nil || status.Code != 200 || string(status.RefMessageID) != completed["messageId"] {
		t.Errorf("the sender is told %+v, %v", status, err)
	}
}

func TestOfAnyTwoFaultsInASendTheEarlierCodeIsGiven(t *testing.T) {
	faults := []struct {
		status int
		code   ucri.Code
		spoil  func(*draft)
	}{
		{401, 475, func(d *draft) { d.anonymous = true }},
		{400, 465, func(d *draft) { d.trailer = "]" }},
		{400, 460, func(d *draft) { d.more = `,"timeout":9` }},
		{400, 478, func(d *draft) { d.source = south }},
		{400, 467, func(d *draft) { d.app = ucri.TransportApp }},
		{400, 470, func(d *draft) { d.destination = unknown }},
		{400, 461, func(d *draft) { d.app = "no_such_app" }},
		{400, 462, func(d *draft) { d.version = "9.9" }},
		{400, 463, func(d *draft) { d.schema = "no_such_message" }},
		{400, 466, func(d *draft) { d.destination = self }},
		{400, 468, func(d *draft) { d.destination = choosy }},
		{400, 465, func(d *draft) { d.data += "]" }},
		{400, 464, func(d *draft) { d.data = "{}" }},
	}
	n := start(t)
	c := n.anonymous().as(north)
	for i, first := range faults {
		for _, second := range faults[i:] {
			t.Run(fmt.Sprintf("%d and %d", first.code, second.code), func(t *testing.T) {
				d, c := incident(), c
				second.spoil(&d)
				first.spoil(&d) // where both spoil the same member, only the first is left
				c.t = t
				c.send(d).wantRefusal(first.status, first.code)
			})
		}
	}
	n.anonymous().as(south).receive(south).want(204)
}

func TestA464NamesEachField(t *testing.T) {
	d := incident()
	d.data = `{"sharedIncidentId":"no-uuid","sentByDispatcherAt":"yesterday"}`
	message := start(t).anonymous().as(north).send(d).wantRefusal(400, 464)
	for _, field := range []string{"sharedIncidentId", "sentByDispatcherAt", "missionLocation"} {
		if !strings.Contains(message, field) {
			t.Errorf("%s is not named in %q", field, message)
		}
	}
}

func TestReceiveAndCommitCheckSyntaxShapeAndRightsInOrder(t *testing.T) {
	n := start(t)
	c, owner := n.anonymous().as(north), n.anonymous().as(south)
	c.send(incident()).want(200)
	owner.receive(south).want(200)
	for _, path := range []string{"/messaging/receive", "/messaging/commit"} {
		c.post(path, "").wantRefusal(400, 465)
		c.post(path, `{"destinations":5,"destination":5,`).wantRefusal(400, 465)
		c.post(path, `{"destinations":["`+unknown+`"],"maxDelay":31,"destination":"`+south+`"}`).wantRefusal(400, 460)
	}
	c.receive(south, unknown).wantRefusal(400, 470)
	c.receive(north, south).wantRefusal(400, 478)
	c.receive(self).wantRefusal(400, 478)
	c.commit(south, 1).wantRefusal(400, 478)
	c.commit(unknown, 0).wantRefusal(400, 478)
	owner.receive(south).want(200)
}

func TestAnEncryptedPayloadMustBeACompactJWEAndPassesEveryOtherCheck(t *testing.T) {
	c := start(t).anonymous().as(north)
	encode := func(text string) string { return base64.RawURLEncoding.EncodeToString([]byte(text)) }
	header := encode(`{"alg":"RSA-OAEP-256","enc":"A256GCM"}`)
	d := incident()
	d.contentType = "application/jose"
	for _, d.data = range []string{
		d.data, "", header + ".a2V5.aXY", header + ".a2V5.aXY.dGV4dA.dGFn.dGFn", header + ".a2V5.aXY..dGFn",
		header + ".a2V5.aXY.dGV4dA==.dGFn", header + ".a2V5.aXY.dGV4dA.dGFn\n", encode(`{"alg":"RS256"}`) + ".a2V5.aXY.dGV4dA.dGFn",
	} {
		c.send(d).wantRefusal(400, 464)
	}
	for _, d.data = range []string{header + ".a2V5.aXY.dGV4dA.dGFn", encode(`{"alg":"dir","enc":"A256GCM"}`) + "..aXY.dGV4dA.dGFn"} {
		c.send(d).want(200)
	}
	d.destination = choosy
	c.send(d).wantRefusal(400, 468)
	d.schema = "no_such_message"
	c.send(d).wantRefusal(400, 463)
}

func TestInputPastALimitIs460Or464InsideData(t *testing.T) {
	c := start(t).anonymous().as(north)
	largest := incident().String()
	largest += strings.Repeat(" ", ucri.MaxRequestBytes-len(largest))
	c.post("/messaging/send", largest).want(200)
	c.post("/messaging/send", largest+" ").wantRefusal(400, 460)
	unannounced := io.MultiReader(strings.NewReader(largest), strings.NewReader(" "))
	c.do(http.MethodPost, "/messaging/send", unannounced).wantRefusal(400, 460)

	deep := strings.Repeat("[", 100_000) + strings.Repeat("]", 100_000)
	deepBody, deepData, longOID := incident(), incident(), incident()
	deepBody.more, deepData.data, longOID.destination = `,"x":`+deep, deep, strings.Repeat("1", ucri.MaxOIDLength+1)
	c.send(deepBody).wantRefusal(400, 460)
	c.send(deepData).wantRefusal(400, 464)
	c.send(longOID).wantRefusal(400, 460)
}

func TestAnUnknownRouteIs460(t *testing.T) {
	c := start(t).anonymous().as(north)
	for _, route := range []string{"GET /nowhere", "GET ", "GET /info/", "GET /Info", "GET /messaging/send", "POST /info", "DELETE /registry/" + north, "PUT /token"} {
		method, path, _ := strings.Cut(route, " ")
		c.do(method, path, nil).wantRefusal(400, 460)
	}
	c.url = strings.TrimSuffix(c.url, ucri.ClientBasePath)
	for _, path := range []string{"/info", "/token", ucri.PeerBasePath + "/info"} {
		c.get(path).wantRefusal(400, 460)
	}
}

func TestInfoSaysStartingWhileAPeerHasNotAnswered(t *testing.T) {
	var got map[string]any
	start(t).anonymous().as(north).get("/info").decode(&got)
	want := map[string]any{"apiVersion": "2.0.0", "ucrmProvider": "Leitpult", "ucrmProductName": "Leitpult", "ucrmVersion": "0.0.0", "status": 1.0}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestTheRegistryListsAllAndAnUnknownEntryIs404(t *testing.T) {
	c := start(t).anonymous().as(north)
	if got, want := c.registry(), []ucri.OID{self, north, south, choosy}; !slices.Equal(got, want) {
		t.Errorf("the registry lists %v, want %v", got, want)
	}
	var p ucri.Participant
	c.get("/registry/" + choosy).decode(&p)
	apps := []ucri.SupportedApp{{ID: "incident_transfer", Version: "1.0", Unsupported: []string{"incident"}}, {ID: ucri.TransportApp, Version: "1.0"}}
	if p.ID != choosy || p.Status != ucri.Offline || p.Key == nil || !reflect.DeepEqual(p.Apps, apps) {
		t.Errorf("the entry is %+v", p)
	}
	for _, id := range []string{unknown, "no-oid", "%ff"} {
		c.get("/registry/"+id).wantRefusal(404, 470)
	}
}

func TestAnOpenPollEndsWithAMessageOrWhenTheNodeStops(t *testing.T) {
	n := start(t)
	sender := n.anonymous().as(north)
	openPoll := func(oid string) <-chan answer {
		c, answered := n.anonymous().as(oid), make(chan answer, 1)
		go func() {
			a, err := c.try(http.MethodPost, "/messaging/receive", strings.NewReader(`{"destinations":["`+oid+`"]}`))
			if a.t = t; err != nil {
				a.body = []byte(err.Error())
			}
			answered <- a
		}()
		enginetest.Eventually(t, "the poll opens", func() bool {
			var p ucri.Participant
			sender.get("/registry/" + oid).decode(&p)
			return p.Status == ucri.Online
		})
		return answered
	}
	served, idle := openPoll(south), openPoll(choosy)
	sender.send(incident()).want(200)
	(<-served).want(200)
	n.stop()
	(<-idle).want(204)
}
