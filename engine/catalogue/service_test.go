package catalogue_test

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/uuid"

	"leitpult/engine"
	"leitpult/engine/catalogue"
	"leitpult/engine/desk"
	. "leitpult/engine/enginetest"
	"leitpult/engine/ucri"
	"leitpult/store"
)

const keywords, resources = catalogue.Keywords, catalogue.Resources

// rig is a node whose desks, north and south, are each other's partners.
type rig struct {
	*catalogue.Service
	t            *testing.T
	options      engine.Options
	north, south *desk.Desk
	stop         func()
}

func withRig(t *testing.T, test func(*testing.T, *rig)) {
	synctest.Test(t, func(t *testing.T) {
		r := &rig{t: t, options: Options(t, TwoDesks()), stop: func() {}}
		r.restart()
		test(t, r)
	})
}

func (r *rig) restart() {
	r.stop()
	node, stop := Run(r.t, r.options)
	r.Service, r.north, r.south, r.stop = node.Catalogues(), node.Desks()[0], node.Desks()[1], stop
	r.settle()
}

func (*rig) settle() { time.Sleep(time.Second) }

func (r *rig) load(kind catalogue.Kind, pairs ...string) {
	Must(r.t, r.Import(r.t.Context(), kind, entries(pairs...)))
	r.settle()
}

func (r *rig) fetch(kind catalogue.Kind) {
	Must(r.t, r.Fetch(r.t.Context(), r.north, r.south.OID(), kind))
	r.settle()
}

// want checks what north knows of south's catalogue, and how many messages both desks have left unread.
func (r *rig) want(kind catalogue.Kind, stage catalogue.Stage, listed string, unread int) {
	r.t.Helper()
	progress, err := r.Progress(r.south.OID(), kind)
	theirs, errOf := r.Of(r.south.OID(), kind)
	north, errNorth := r.north.Unread(r.t.Context())
	south, errSouth := r.south.Unread(r.t.Context())
	Must(r.t, errors.Join(err, errOf, errNorth, errSouth))
	if progress.Stage != stage || codes(theirs.Entries) != listed || north+south != unread {
		r.t.Errorf("%s with %q and %d unread; want %s with %q and %d", progress.Stage, codes(theirs.Entries), north+south, stage, listed, unread)
	}
}

func TestRequestsAreAnsweredOnceAndQuietly(t *testing.T) {
	for _, kind := range catalogue.Kinds() {
		withRig(t, func(t *testing.T, r *rig) {
			r.want(kind, catalogue.NeverAsked, "", 0)
			r.fetch(kind)
			r.want(kind, catalogue.Delivered, "", 1) // there is nothing to answer with
			r.load(kind, "007=Tür", "B1=Brand")
			r.want(kind, catalogue.Answered, "007 B1", 0)
			r.load(kind, "B2=Brand")
			r.restart()
			r.want(kind, catalogue.Answered, "007 B1", 0)
			r.fetch(kind)
			r.want(kind, catalogue.Answered, "B2", 0)
			if answers := Inbox(t, r.north); len(answers) != 2 || answers[0].Envelope.Ack != ucri.AckNone {
				t.Errorf("the answers: %+v", answers)
			}
		})
	}
}

func TestOnlyAnAnswerToOurLatestRequestsIsStored(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		ask := func() string {
			id := uuid.NewString()
			Send(t, r.north, desk.Outgoing{To: r.south.OID(), Type: keywords.RequestType(), Data: `{"requestId":"` + id + `"}`})
			return id
		}
		answer := func(id string, listed ...string) {
			for i, code := range listed {
				listed[i] = `{"abbreviation":"` + code + `","description":"` + code + `","classificationGroup":"","more":1}`
			}
			Send(t, r.south, desk.Outgoing{To: r.north.OID(), Type: keywords.ResponseType(),
				Data: `{"requestId":"` + id + `","catalogueVersion":"1","catalogue":[` + strings.Join(listed, ",") + `]}`})
			r.settle()
		}
		first, second := ask(), ask()
		answer(uuid.NewString(), "UNASKED")
		r.want(keywords, catalogue.Delivered, "", 3)
		answer(strings.ToUpper(second), "NEW", " NEW", "")
		answer(first, "OLD")
		r.want(keywords, catalogue.Answered, "NEW", 3)
	})
}

func TestDoubtfulMessagesAreLeftToTheDispatcher(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		// The same content under a second id is a possible replay.
		id := uuid.NewString()
		request := desk.Outgoing{To: r.south.OID(), Type: keywords.RequestType(), Data: `{"requestId":"` + id + `"}`}
		response := desk.Outgoing{To: r.north.OID(), Type: resources.ResponseType(),
			Data: `{"requestId":"` + id + `","catalogueVersion":"1","catalogue":[{"abbreviation":"A","description":"a"}]}`}
		r.load(keywords, "B1=Brand")
		Send(t, r.north, request)
		Send(t, r.north, request)
		Send(t, r.south, response)
		r.settle()
		request.Type = resources.RequestType()
		Send(t, r.north, request)
		Send(t, r.south, response)
		r.settle()
		r.want(resources, catalogue.Delivered, "", 4)
		var verdicts []desk.Verdict
		for _, m := range Inbox(t, r.north) {
			verdicts = append(verdicts, m.Verdict)
		}
		if !slices.Equal(verdicts, []desk.Verdict{desk.Verified, desk.Verified, desk.Replay}) {
			t.Errorf("north has %v, want one answer and the two responses", verdicts)
		}
	})
}

func TestMappingsOutliveTheCatalogues(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		partner := r.south.OID()
		want := func(code, ours, gone string) {
			t.Helper()
			if got, err := r.Resolve(partner, resources, code); err != nil || got.Ours.Abbreviation != ours || got.Mapped != (ours != "") || got.Gone != gone {
				t.Errorf("%s: %+v, %v", code, got, err)
			}
		}
		r.load(resources, "RTW=Rettungswagen", "KTW=Krankenwagen")
		Must(t, r.Map(partner, resources, catalogue.Pair{Theirs: "Rettungswagen", Ours: "RTW"}, catalogue.Pair{Theirs: "Boot", Ours: "KTW"}))
		if err := r.Map(partner, resources, catalogue.Pair{Theirs: "Boot"}, catalogue.Pair{Theirs: "x", Ours: "y"}); !errors.Is(err, catalogue.ErrUnknownTarget) {
			t.Errorf("mapping to nothing: %v", err)
		}
		r.fetch(resources)
		want("RTW", "RTW", "")
		want("KTW", "", "") // an equal code proves nothing
		m, err := r.Mapping(partner, resources)
		if same := m.Identical(); err != nil || len(m.Rows()) != 3 || len(same) != 1 || same[0].Code != "KTW" {
			t.Errorf("rows %+v, identical %+v, %v", m.Rows(), same, err)
		}
		d, err := r.Preview(resources, entries("RTW=RTW", "NEF=Notarzt"))
		if err != nil || codes(d.Added) != "NEF" || codes(d.Removed) != "KTW" || len(d.Changed) != 1 || d.Orphaned != 1 {
			t.Errorf("preview %+v, %v", d, err)
		}
		want("Boot", "KTW", "")
		r.load(resources, "RTW=RTW")
		r.restart()
		want("Boot", "", "KTW")
		r.load(resources, "RTW=RTW", "KTW=again")
		want("Boot", "KTW", "")
		Must(t, r.Map(partner, resources, catalogue.Pair{Theirs: "RTW"}))
		want("Rettungswagen", "", "")
	})
}

func TestAnImportThatChangesSomethingIsJournalledWithANewVersion(t *testing.T) {
	withRig(t, func(t *testing.T, r *rig) {
		var want []string
		for _, pair := range []string{"A=a", "A=a", "A=b"} {
			r.load(keywords, pair)
			own, err := r.Own(keywords)
			Must(t, err)
			want = slices.Compact(append(want, "keywords "+own.Version))
		}
		r.stop()
		s, err := store.Open(filepath.Join(r.options.Home, store.FileName))
		Must(t, err)
		defer s.Close()
		records, err := s.JournalOf("")
		records = slices.DeleteFunc(records, func(r store.Record) bool { return r.Event != store.EventCatalogueImported })
		if err != nil || len(records) != 2 || len(want) != 2 || records[1].Detail != want[1] {
			t.Errorf("journal %+v, %v; want %q", records, err, want)
		}
	})
}
