package apps

import (
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"path"
	"path/filepath"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/santhosh-tekuri/jsonschema/v6"

	"leitpult/engine/textfile"
	"leitpult/engine/ucri"
)

const (
	schemaSuffix   = ".schema.json"
	maxSchemaBytes = 1 << 20
	// folderScheme is the URL scheme under which the compiler sees the folder of schemas.
	folderScheme = "apps"
)

var errOutsideFolder = errors.New("a schema may refer only to files in the apps folder")

func schemaFile(t ucri.MessageType) string {
	return path.Join(t.App, t.Version, t.Schema+schemaSuffix)
}

// schema is a compiled schema with the text of its files by URL. The text has what compiling
// drops: our annotations and the order of members.
type schema struct {
	root      *jsonschema.Schema
	documents map[string][]byte
}

func compile(files fs.FS, name string) (*schema, error) {
	l := &loader{files: files, dir: path.Dir(name), documents: map[string][]byte{}}
	address := (&url.URL{Scheme: folderScheme, Path: "/" + name}).String()
	document, err := l.read(address, name)
	if err != nil {
		return nil, err
	}
	var head struct {
		ID string `json:"$id"`
	}
	if json.Unmarshal(l.documents[address], &head) == nil { // The compiler reports a malformed $id.
		l.id, _ = url.Parse(head.ID)
	}

	compiler := jsonschema.NewCompiler()
	compiler.DefaultDraft(jsonschema.Draft2020)
	compiler.AssertFormat()
	compiler.UseLoader(l)
	if err := compiler.AddResource(address, document); err != nil {
		return nil, err
	}
	root, err := compiler.Compile(address)
	if err != nil {
		return nil, err
	}
	return &schema{root: root, documents: l.documents}, nil
}

// loader gives the compiler the files of one folder, and nothing else.
type loader struct {
	files     fs.FS
	dir       string   // where the message's own file lies
	id        *url.URL // that file's $id, if any
	documents map[string][]byte
}

// Load implements jsonschema.URLLoader.
func (l *loader) Load(address string) (any, error) {
	u, err := url.Parse(address)
	if err != nil {
		return nil, err
	}
	name, ok := l.fileAt(u)
	if !ok {
		return nil, errOutsideFolder
	}
	return l.read(address, name)
}

// fileAt maps a URL to a file. In a schema with an $id, relative references arrive resolved
// against that; they are followed from where the file really lies.
func (l *loader) fileAt(u *url.URL) (name string, ok bool) {
	switch {
	case u.Scheme == folderScheme:
		name = strings.TrimPrefix(u.Path, "/")
	case l.id != nil && u.Scheme == l.id.Scheme && u.Host == l.id.Host:
		relative, err := filepath.Rel(path.Dir(l.id.Path), u.Path)
		if err != nil {
			return "", false
		}
		name = path.Join(l.dir, filepath.ToSlash(relative))
	}
	return name, fs.ValidPath(name)
}

func (l *loader) read(address, name string) (any, error) {
	info, err := fs.Stat(l.files, name)
	switch {
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, errors.New("not a regular file")
	case info.Size() > maxSchemaBytes:
		return nil, fmt.Errorf("larger than %d MiB", maxSchemaBytes>>20)
	}
	raw, err := fs.ReadFile(l.files, name)
	if err != nil {
		return nil, err
	}
	text, err := textfile.Decode(raw)
	if err != nil {
		return nil, err
	}
	l.documents[address] = text
	return decode(text)
}
