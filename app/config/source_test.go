package config_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"leitpult/app/config"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func fileWith(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), config.FileName)
	must(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func TestAnEditTouchesNothingElse(t *testing.T) {
	const api = "[client_api]\nlisten = ':1'\n"
	hosts := func(names ...string) func(*settings.Settings) {
		return func(s *settings.Settings) { s.ClientAPI.Hosts = names }
	}
	desks := func(oids ...ucri.OID) func(*settings.Settings) {
		return func(s *settings.Settings) {
			s.Participants = nil
			for _, oid := range oids {
				s.Participants = append(s.Participants, settings.Participant{OID: oid, Desk: true})
			}
		}
	}
	const one, two = "[[participant]]\noid = \"1.1\"\ndesk = true\n", "[[participant]]\noid = \"1.2\"\ndesk = true\n"
	for _, c := range []struct {
		before string
		change func(*settings.Settings)
		after  string
	}{
		{api + "hosts  =  [ 'a' ] # why\n", hosts("b"), api + "hosts  =  [ \"b\" ] # why\n"},
		{api + "# next\n", hosts("a"), api + "hosts = [\"a\"]\n# next\n"},
		{api + "hosts = ['a'] # why\n", hosts(), api + "# why\n"},
		{api + "hosts = ['a', 'b', 'c']\n", hosts("b"), api + "hosts = ['b']\n"},
		{api + "hosts = [\n  'a', # A\n  'b' # B\n]\n", hosts("b", "c"), api + "hosts = [\n  # A\n  'b', # B\n  \"c\"\n]\n"},
		{"client_api.listen = ':1'\n", hosts("a"), "client_api.listen = ':1'\nclient_api.hosts = [\"a\"]\n"},
		{"client_api = { listen = ':1' }\n", hosts("a"), "client_api = { listen = ':1', hosts = [\"a\"] }\n"},
		{api, func(s *settings.Settings) { s.ClientAPI = nil }, ""},
		{one + "# of one\n\n", desks("1.1", "1.2"), one + "# of one\n\n" + two + "\n"},
		{"# all\n\n" + one + "\n# two\n" + two, desks("1.2"), "# all\n\n# two\n" + two},
		{"# two\n" + two, desks("1.1", "1.2"), one + "\n# two\n" + two},
		{one, func(s *settings.Settings) { s.Participants[0].Apps = []string{} }, one + "apps = []\n"},
	} {
		for _, saved := range []func(string) string{
			func(text string) string { return text + bareNode + "\n" },
			func(text string) string { return "\uFEFF" + strings.ReplaceAll(text+bareNode+"\n", "\n", "\r\n") },
		} {
			path := fileWith(t, saved(c.before))
			must(t, config.Edit(path, c.change))
			if got, _ := os.ReadFile(path); string(got) != saved(c.after) {
				t.Errorf("from\n%s\ngot\n%s\nwant\n%s", c.before, got, c.after)
			}
		}
	}
}

func TestSaveRefusesWhatWouldLoseOrBreakSomething(t *testing.T) {
	path := fileWith(t, bareNode)
	source := config.NewSource(path)
	s, err := source.Load()
	must(t, err)
	s.Node.Keystore = "drawer"
	if _, ok := errors.AsType[settings.Problems](source.Save(s)); !ok {
		t.Error("a faulty value was not refused as that")
	}
	s.Node.Keystore = settings.File
	must(t, os.WriteFile(path, []byte(bareNode+" # mine"), 0o600))
	if err := source.Save(s); !errors.Is(err, config.ErrChanged) {
		t.Errorf("over somebody's edit: %v", err)
	}
	if got, _ := os.ReadFile(path); string(got) != bareNode+" # mine" {
		t.Errorf("the file became\n%s", got)
	}
}

func TestSaveFollowsALink(t *testing.T) {
	target, link := fileWith(t, bareNode), filepath.Join(t.TempDir(), config.FileName)
	if err := os.Symlink(target, link); err != nil {
		t.Skip("no symbolic links here:", err)
	}
	must(t, config.Edit(link, func(s *settings.Settings) { s.Node.SystemName = "new" }))
	if s, err := config.Load(target); err != nil || s.Node.SystemName != "new" {
		t.Errorf("the target holds %q, %v", s.Node.SystemName, err)
	}
}

// layouts are the ways in which TOML lets people write the same things.
var layouts = []string{
	bareNode + "\n\n#c1\n[ client_api ] #c2\n  listen = ':1' #c3\n  hosts = [ #c4\n 'h1' #c5\n , '''h2''', #c6\n 'h3',\n] #c7\n" +
		"[[participant]] #c8\n'oid' = '1.1'\nsystem_name = \"\"\"a\n# no comment\"\"\"\n#c9\n desk = true #c10\n[console]\n[[participant]]\ndesk=true\noid='1.2'#c11",
	"client_api . listen = ':1' #c1\nconsole = {} #c2\nclient_api.hosts = []\nparticipant = [ #c3\n {oid='1.1',desk=true}, #c4\n" +
		" { #c5\n oid = '1.2', #c6\n unsigned = true, apps = [ #c7\n ] } #c8\n]\n" + bareNode,
	"client_api = {listen = ':1', hosts = ['h1', #c1\n'h2']} #c2\nparticipant = []\nencryption.recipients = ['1.1',] #c3\n" + bareNode,
}

func TestAnyChangeInAnyLayoutIsReadBackAndKeepsEachComment(t *testing.T) {
	comments := regexp.MustCompile(`#c\d+\b`)
	random := rand.New(rand.NewPCG(5, 0))
	for round := range 150 {
		layout := layouts[round%len(layouts)]
		text := []byte(layout)
		for range 5 {
			from, err := config.Parse("f", text)
			must(t, err)
			to := from.Clone()
			mutate(random, &to)
			mutate(random, &to)
			after, err := config.Rewrite(text, from, to)
			if err != nil {
				t.Fatalf("%v: from\n%s\nto %+v", err, text, to)
			}
			back, err := config.Parse("f", after)
			must(t, err)
			if len(to.Participants) == 0 && len(back.Participants) == 0 {
				to.Participants = back.Participants
			}
			if !reflect.DeepEqual(back, to) || !slices.Equal(comments.FindAllString(layout, -1), comments.FindAllString(string(after), -1)) {
				t.Fatalf("from\n%s\ngot\n%s\nwant %+v", text, after, to)
			}
			text = after
		}
	}
}

func mutate(random *rand.Rand, s *settings.Settings) {
	some := func(format string) (list []string) {
		for _, n := range random.Perm(5)[:random.IntN(4)] {
			list = append(list, fmt.Sprintf(format, n))
		}
		return list
	}
	name := []string{"", `a "b" \ # c`, "Süd\n[node]", "x,]}"}[random.IntN(4)]
	switch n := len(s.Participants); random.IntN(8) {
	case 0:
		s.ClientAPI = nil
	case 1, 2:
		s.ClientAPI = &settings.Listener{Listen: ":1", Hosts: some("h%d"), CAFile: name}
	case 3:
		s.Console.Theme = []settings.Theme{"", settings.Dark}[random.IntN(2)]
		s.Node.PrivateKeyFile = name
	case 4:
		s.Participants = slices.Insert(s.Participants, random.IntN(n+1), settings.Participant{OID: ucri.OID(fmt.Sprint("2.", random.Int64())), Desk: true})
	case 5:
		s.Participants = slices.DeleteFunc(s.Participants, func(settings.Participant) bool { return random.IntN(2) == 0 })
	case 6:
		random.Shuffle(n, func(i, j int) { s.Participants[i], s.Participants[j] = s.Participants[j], s.Participants[i] })
	case 7:
		for i := range s.Participants {
			p := &s.Participants[i]
			p.SystemName, p.Apps, p.Desk, p.Unsigned = name, some("app/1.%d"), p.Unsigned, p.Desk
		}
	}
}
