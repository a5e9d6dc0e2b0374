package training_test

import (
	"crypto/rsa"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"leitpult/engine/cases"
	"leitpult/engine/catalogue"
	"leitpult/engine/client"
	"leitpult/engine/desk"
	. "leitpult/engine/enginetest"
	"leitpult/engine/partner"
	"leitpult/engine/settings"
	"leitpult/engine/training"
	"leitpult/engine/ucri"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func start(t *testing.T, speed float64) *training.Exercise {
	t.Parallel()
	x, err := training.Start(t.Context(), training.Options{Key: func(oid ucri.OID) (*rsa.PrivateKey, error) { return Key(oid), nil }})
	Must(t, err)
	t.Cleanup(func() { Must(t, x.Close()) })
	Must(t, x.SetSpeed(speed))
	return x
}

func play(t *testing.T, x *training.Exercise, lines ...string) error {
	t.Helper()
	s, err := training.Parse([]byte(strings.Join(lines, "\n")))
	Must(t, err)
	return x.Play(t.Context(), s)
}

// flow returns the steps about one message type, each as "kind outcome codes".
func flow(x *training.Exercise, schema string) (steps []string) {
	for _, e := range x.Log() {
		if s := e.Step; s != nil && s.Type.Schema == schema && !s.Minor() {
			steps = append(steps, strings.Join(strings.Fields(strings.ReplaceAll(
				fmt.Sprint(s.Kind, " ", s.Outcome, " ", s.HTTP, " ", s.Status, " ", s.Error, " ", s.Verdict, " "), " 0", "")), " "))
		}
	}
	return steps
}

func TestEachBuiltInScenarioPlaysInBothLanguages(t *testing.T) {
	for _, name := range training.BuiltIn() {
		t.Run(name, func(t *testing.T) {
			x := start(t, 20)
			s, err := training.Load(name)
			Must(t, err)
			if err := x.Play(t.Context(), s); err != nil || s.Title.DE == "" || s.Title.EN == "" {
				t.Errorf("%v after %q", err, flow(x, "incident"))
			}
			for _, e := range x.Log() {
				if said := e.Narration; said != nil && (said.DE == "" || said.EN == "") {
					t.Errorf("in one language only: %+v", *said)
				}
				if s := e.Step; s != nil && (strings.Contains(s.Request, "Bearer ey") || s.HTTP != 0 && !strings.HasPrefix(s.Answer, "HTTP/1.1")) {
					t.Errorf("a step shows %s\n%s", s.Request, s.Answer)
				}
			}
		})
	}
}

func TestStepsLetOneRequestThroughAtATime(t *testing.T) {
	x := start(t, 1)
	x.Pause()
	paused := x.Now()
	Must(t, play(t, x, "send fire district incident"))
	want := []string{"send passed 200", "forward passed 200", "receive passed 200", "verify passed verified",
		"commit passed 204", "status passed 200 200", "status passed 200 200"}
	for _, shown := range []int{0, 1, 2, 4, 5, 6} {
		Eventually(t, "a request is held", func() bool { return x.Pace().Held == 1 && len(flow(x, "incident")) >= shown })
		if got := flow(x, "incident"); !slices.Equal(got, want[:shown]) {
			t.Fatalf("shown: %q, want %q", got, want[:shown])
		}
		x.Step(t.Context())
	}
	Eventually(t, "the status arrives", func() bool { return slices.Equal(flow(x, "incident"), want) })
	if !x.Now().Equal(paused) {
		t.Errorf("the clock moved by %s", x.Now().Sub(paused))
	}
	x.Step(t.Context()) // with nothing held, to the moment at which the other desk answers
	Eventually(t, "the answer leaves", func() bool { x.Step(t.Context()); return len(flow(x, "acknowledgement")) > 0 })
}

func TestEachFaultStrikesTheRealTraffic(t *testing.T) {
	for name, c := range map[string]struct {
		lines []string
		want  []string // in this order, among others
	}{
		"invalid": {[]string{"send-invalid fire police", "expect fire error 464"}, []string{"send refused 400 464"}},
		"token and answer": {
			[]string{"expire-token fire police", "lose-answer fire police", "offline police", "send fire police incident", "wait 3s", "expect fire queue 0"},
			[]string{"forward refused 401 475", "forward answer_lost 200", "forward passed 200"},
		},
		"restart": {
			[]string{"stop police", "send fire police incident", "wait 5s", "stop fire", "start police", "start fire", "expect fire status 200", "expect police inbox 1"},
			[]string{"forward blocked", "forward passed 200"},
		},
		"own desk offline": {
			[]string{"offline fire", "send fire police incident", "wait 5s", "online fire", "expect fire case accepted"},
			[]string{"send blocked", "send passed 200"},
		},
		"delay": {
			[]string{"delay police fire 50s", "send fire police incident timeout 10s", "expect fire status 504"},
			[]string{"expire passed", "status passed 200 504"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			x := start(t, 10)
			err := play(t, x, c.lines...)
			got := flow(x, "incident")
			rest := got
			for _, step := range c.want {
				if at := slices.Index(rest, step); at >= 0 && err == nil {
					rest = rest[at+1:]
				} else {
					t.Fatalf("no %q in %q (%v)", step, got, err)
				}
			}
		})
	}
}

func TestAnOutcomeThatDoesNotOccurEndsTheScenario(t *testing.T) {
	x := start(t, 10)
	err := play(t, x, "answer police never", "send fire police incident", "expect fire status 200", "expect fire case accepted within 1s", "say en: never said")
	log := slices.DeleteFunc(x.Log(), func(e training.Entry) bool { return e.Step != nil })
	if last := log[len(log)-1].Check; !errors.Is(err, training.ErrUnmet) || last == nil || last.Met || last.Line != 4 || last.Found != "delivered" {
		t.Errorf("%v, %+v", err, last)
	}
}

func TestOnlyAPersonsAnswerIsTimedAndNotDuringAPause(t *testing.T) {
	x := start(t, 100)
	x.Seat(training.Police)
	Must(t, play(t, x, "send fire district incident", "expect fire case accepted", "send fire police incident: Ruhestörung", "wait 10s", "expect police case received"))
	x.Pause()
	before, err := x.Reactions(t.Context())
	Must(t, err)
	time.Sleep(20 * time.Millisecond)
	if during, _ := x.Reactions(t.Context()); len(before) != 1 || before[0].Answered || during[0].Took != before[0].Took {
		t.Fatalf("%+v, then %+v", before, during)
	}
	x.Resume()
	d := x.Run(training.Police).Node.Desks()[0]
	_, err = d.Act(t.Context(), Inbox(t, d)[0].Case, cases.Reject{Reason: "nein"})
	Must(t, errors.Join(err, play(t, x, "expect fire inbox 1")))
	if after, _ := x.Reactions(t.Context()); after[0].Answer != cases.Rejection || after[0].Took < before[0].Took || !strings.Contains(after[0].Subject, "Ruhestörung") {
		t.Errorf("%+v", after)
	}
}

func TestAnExerciseReachesNothingOutsideItself(t *testing.T) {
	x := start(t, 1)
	centre := TwoDesks()
	centre.ClientAPI = &settings.Listener{Listen: "127.0.0.1:0"}
	node := x.Run(training.Fire).Node
	_, err := partner.AddByForm(node, partner.Connection{OID: "1.2.3.10", URL: Start(t, centre).ClientURL(), User: "x", Secret: "x"})
	Must(t, err)
	Eventually(t, "the call is stopped", func() bool {
		peers, _ := node.Peers()
		last := peers[len(peers)-1].LastError
		return client.ProblemOf(last) == client.Unreachable && strings.Contains(last.Error(), "outside itself")
	})
}

func TestAFaultyScenarioIsReportedByLine(t *testing.T) {
	_, err := training.Parse([]byte("# fine\nsned fire\nsend fire fire incident\n\nwait soon\nsay: hello\nexpect fire status\nstop fire now\nWAIT 1,5 min\nexpect fire error 999"))
	faults, _ := errors.AsType[training.LineErrors](err)
	want := map[int]string{
		2: `"sned"`, 3: "one of: district, police", 5: "such as 30s", 6: "one of: de, en", 7: "200, 502, 504", 8: "nothing more", 10: "error code",
	}
	for _, fault := range faults {
		if part := want[fault.Line]; part == "" || !strings.Contains(fault.Problem.EN, part) || fault.Problem.DE == "" {
			t.Errorf("line %d: %s", fault.Line, fault.Problem.EN)
		}
	}
	if len(faults) != len(want) {
		t.Errorf("got %v", err)
	}
}

func TestEachCentreSendsAKeywordThatTheOthersHaveMapped(t *testing.T) {
	x := start(t, 20)
	Must(t, x.SendIncident(t.Context(), training.Police, training.District))
	Must(t, play(t, x, "expect district case accepted"))
	district := x.Run(training.District).Node
	got, err := district.Catalogues().Resolve(training.Identities()[2].Desk, catalogue.Keywords, "BRAND")
	Must(t, err)
	all, err := district.Desks()[0].Cases(t.Context(), desk.CaseQuery{})
	Must(t, err)
	if got.Ours.Abbreviation != "F-MITTEL" || !strings.HasPrefix(all[0].Subject, "BRAND") {
		t.Errorf("the case is %q, and its keyword means %+v", all[0].Subject, got)
	}
}

func TestAnyKindOfSpaceIsASpace(t *testing.T) {
	s, err := training.Parse([]byte("title\u00a0en:\u00a0A\u00a0long\tnight\nwait\u00a01s"))
	if err != nil || s.Title.EN != "A long night" {
		t.Errorf("the title is %q: %v", s.Title.EN, err)
	}
}

func TestNothingOfTheStartSpillsIntoTheLog(t *testing.T) {
	x := start(t, 10)
	Must(t, play(t, x, "cut fire district", "wait 5s"))
	for _, e := range x.Log() {
		if e.Step != nil {
			t.Errorf("the log has %+v", *e.Step)
		}
	}
}
