package words

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
)

func speak(t *testing.T, l Language) *Words {
	t.Helper()
	w, err := New(l)
	if err != nil {
		t.Fatal(err)
	}
	return w
}

// placeholders returns, for each key of a language, the placeholders that it uses.
func placeholders(t *testing.T, l Language) map[string][]string {
	t.Helper()
	messages, err := load(l)
	if err != nil {
		t.Fatal(err)
	}
	pattern, w := regexp.MustCompile(`{{.*?}}`), speak(t, l)
	all := map[string][]string{}
	for _, m := range messages {
		if _, twice := all[m.ID]; twice {
			t.Errorf("%s: %s is defined twice", l, m.ID)
		}
		if w.T(m.ID) == m.ID {
			t.Errorf("%s: %s is empty or not a valid template", l, m.ID)
		}
		all[m.ID] = slices.Compact(slices.Sorted(slices.Values(pattern.FindAllString(m.One+m.Other, -1))))
	}
	return all
}

func TestLanguagesAgree(t *testing.T) {
	english, german := placeholders(t, English), placeholders(t, German)
	for key, want := range english {
		if got, ok := german[key]; !ok {
			t.Errorf("%s has no German text", key)
		} else if !slices.Equal(got, want) {
			t.Errorf("%s has %v in German and %v in English", key, got, want)
		}
	}
	for key := range german {
		if _, ok := english[key]; !ok {
			t.Errorf("%s has no English text", key)
		}
	}
}

// literals returns the strings in the window's code, each with whether it is the key in a call of T or N.
func literals(t *testing.T) map[string]bool {
	t.Helper()
	found := map[string]bool{}
	note := func(node ast.Node, isKey bool) {
		if literal, ok := node.(*ast.BasicLit); ok && literal.Kind == token.STRING {
			text, _ := strconv.Unquote(literal.Value)
			found[text] = found[text] || isKey
		}
	}
	err := filepath.WalkDir("..", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, 0)
		if err != nil {
			return err
		}
		for node := range ast.Preorder(file) {
			note(node, false)
			if call, ok := node.(*ast.CallExpr); ok && len(call.Args) > 0 {
				if method, ok := call.Fun.(*ast.SelectorExpr); ok && (method.Sel.Name == "T" || method.Sel.Name == "N") {
					note(call.Args[0], true)
				}
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return found
}

// A key counts as used if the code has it whole, or has a prefix of it that ends in a dot.
func TestCodeAndWordingHaveTheSameKeys(t *testing.T) {
	keys, used := placeholders(t, English), literals(t)
	areas := map[string]bool{}
	for key := range keys {
		areas[key[:strings.IndexByte(key, '.')+1]] = true
		_, whole := used[key]
		_, prefix := used[key[:strings.LastIndexByte(key, '.')+1]]
		if !whole && !prefix {
			t.Errorf("no code uses %s", key)
		}
	}
	keyLike, fileLike := regexp.MustCompile(`^(\w+\.)[\w.]*\w$`), regexp.MustCompile(`\.(json|jsonl|csv|pdf|pem|png|svg|toml)$`)
	for text, isKey := range used {
		if match := keyLike.FindStringSubmatch(text); match != nil && areas[match[1]] && !fileLike.MatchString(text) {
			isKey = true
		}
		if _, ok := keys[text]; isKey && !ok {
			t.Errorf("%s has no text", text)
		}
	}
}

func TestValuesStayText(t *testing.T) {
	got := speak(t, English).T("mail.from", With{"Name": "{{.Name}} <b>&"})
	if want := "From {{.Name}} <b>&"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestMatch(t *testing.T) {
	for locale, want := range map[string]Language{"de": German, "de-AT": German, "de_CH": German, "en-GB": English, "fr": English, "": English} {
		if got := Match(locale); got != want {
			t.Errorf("Match(%q) = %s, want %s", locale, got, want)
		}
	}
}

func TestTimes(t *testing.T) {
	de, en := speak(t, German), speak(t, English)
	at := time.Date(2026, 3, 4, 9, 26, 53, 0, time.Local)
	for _, c := range [][2]string{
		{de.Time(at.In(time.FixedZone("", 5*3600))), "04.03.2026, 09:26:53"},
		{en.Time(at), "4 Mar 2026, 09:26:53"},
		{de.Time(time.Time{}), ""},
		{de.Brief(at, at.Add(time.Hour)), "09:26"},
		{de.Brief(at, at.Add(15*time.Hour)), "04.03.2026, 09:26"},
		{de.Duration(time.Hour), "1 Stunde"},
		{de.Duration(90 * time.Minute), "90 Minuten"},
		{en.Duration(10 * time.Second), "10 seconds"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
