package app_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// forbids says why the package in dir may not import target, or "" if it may.
func forbids(dir, target string) string {
	layers := []string{".", "app", "ui", "engine", "store", "assets"}
	layer, _, _ := strings.Cut(dir, "/")
	inner, ours := strings.CutPrefix(target, "leitpult/")
	targetLayer, _, _ := strings.Cut(inner, "/")
	switch {
	case !slices.Contains(layers, layer):
		return "the package is in no layer"
	case strings.HasPrefix(target, "fyne.io/") && layer != "ui":
		return "only ui imports Fyne"
	case ours && dir == "engine/ucri" && inner != dir:
		return "the wire types import nothing of ours"
	case ours && slices.Index(layers, targetLayer) < slices.Index(layers, layer):
		return "imports run one way: " + strings.Join(layers[1:], " → ")
	default:
		return ""
	}
}

// The sources are read directly, so that every build tag and platform is covered.
func TestImportsRunOneWay(t *testing.T) {
	repository, checked := os.DirFS(".."), 0
	err := fs.WalkDir(repository, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || path.Ext(name) != ".go" {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path.Join("..", name), nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range file.Imports {
			checked++
			target, _ := strconv.Unquote(spec.Path.Value)
			if reason := forbids(path.Dir(name), target); reason != "" {
				t.Errorf("%s imports %s: %s", name, target, reason)
			}
		}
		return nil
	})
	if err != nil || checked == 0 {
		t.Fatalf("checked %d imports: %v", checked, err)
	}
}

func TestTheImportRulesCatchBreaches(t *testing.T) {
	for dir, target := range map[string]string{
		"store/keys": "leitpult/engine/ucri", "engine/desk": "fyne.io/fyne/v2", "engine": "leitpult/ui",
		"ui/form": "leitpult/app/config", "engine/ucri": "leitpult/store", "util": "fmt",
	} {
		if forbids(dir, target) == "" {
			t.Errorf("%s may import %s", dir, target)
		}
	}
}
