package settings

import (
	"strconv"
	"strings"
)

// Path names a place in the settings by its TOML keys, such as participant[2].oid. The empty Path is the whole file.
type Path string

// Key is the path of a key in the table at p.
func (p Path) Key(name string) Path {
	if p == "" {
		return Path(name)
	}
	return p + "." + Path(name)
}

// Item is the path of the element with index i in the list at p. It is written counting from 1, as people do.
func (p Path) Item(i int) Path { return p + "[" + Path(strconv.Itoa(i+1)) + "]" }

// Parent is the table or list that holds p.
func (p Path) Parent() Path { return p[:max(0, strings.LastIndexAny(string(p), ".["))] }

// Flaw is the kind of a Problem, for callers that word it themselves.
type Flaw string

// The flaws.
const (
	Missing   Flaw = "missing"   // a required setting is absent or empty
	Malformed Flaw = "malformed" // the value is not one that the setting can have
	Duplicate Flaw = "duplicate" // the OID, name or address is taken
	Conflict  Flaw = "conflict"  // the setting does not go with another
	Unknown   Flaw = "unknown"   // it names something that does not exist
	Insecure  Flaw = "insecure"  // it would send messages unencrypted over a network
)

// Problem is one thing wrong with the settings.
type Problem struct {
	Path Path
	Flaw Flaw
	Text string
}

func (p Problem) Error() string {
	if p.Path == "" {
		return p.Text
	}
	return string(p.Path) + ": " + p.Text
}

// Problems is all that is wrong with the settings.
type Problems []Problem

func (ps Problems) Error() string {
	lines := make([]string, len(ps))
	for i, p := range ps {
		lines[i] = p.Error()
	}
	return strings.Join(lines, "\n")
}
