// Package files moves large files beside a case, by the pull profile of the Dutch standard Digikoppeling Grote Berichten:
// the sender publishes a file and announces it, and the receiver downloads it over mutual TLS, resuming after breaks.
// Codes such as MD007 are the standard's rule numbers. The router knows nothing of this, and all of it is safe for
// concurrent use.
package files

import (
	"crypto/md5"  //nolint:gosec // MD006 lets a sender choose it
	"crypto/sha1" //nolint:gosec // likewise
	"crypto/sha256"
	"crypto/sha512"
	"encoding/hex"
	"fmt"
	"hash"
	"slices"
	"strings"
	"time"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"leitpult/engine/ucri"
)

// maxName is MD007's limit.
const maxName = 200

// Reference is the metadata of one file.
type Reference struct {
	ContextID   string
	Name        string // the sender's label, which never decides a path by itself
	ContentType string
	Size        int64
	Checksum    Checksum
	URL         string
	// Available and Expires bound when the file can be fetched. Either may be zero.
	Available, Expires time.Time
}

// Checksum is a file's digest.
type Checksum struct {
	Type string // MD5, SHA1, SHA256, SHA384 or SHA512
	Hex  string // in lower case
}

// ParseChecksum takes the prose's spelling, such as SHA-1, as well as the schema's, and requires a length to match.
func ParseChecksum(kind, digits string) (Checksum, error) {
	c := Checksum{Type: strings.ToUpper(strings.ReplaceAll(strings.TrimSpace(kind), "-", "")), Hex: strings.ToLower(strings.TrimSpace(digits))}
	h := c.newHash()
	if h == nil {
		return c, fmt.Errorf("the checksum's type %.20q is none of MD5, SHA1, SHA256, SHA384 and SHA512", kind)
	}
	if sum, err := hex.DecodeString(c.Hex); err != nil || len(sum) != h.Size() {
		return c, fmt.Errorf("a %s checksum must have %d hex digits", c.Type, 2*h.Size())
	}
	return c, nil
}

func (c Checksum) newHash() hash.Hash {
	newHash := map[string]func() hash.Hash{"MD5": md5.New, "SHA1": sha1.New, "SHA256": sha256.New, "SHA384": sha512.New384, "SHA512": sha512.New}[c.Type]
	if newHash == nil {
		return nil
	}
	return newHash()
}

// StandardName returns a name that satisfies both MD007 and the schema, whose NCName cannot start with a digit.
func StandardName(name string) string {
	name = strings.NewReplacer("ä", "ae", "ö", "oe", "ü", "ue", "Ä", "Ae", "Ö", "Oe", "Ü", "Ue", "ß", "ss").Replace(norm.NFC.String(name))
	name = strings.Map(func(r rune) rune {
		switch {
		case unicode.Is(unicode.Mn, r):
			return -1
		case r < unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r) || r == '.' || r == '-'):
			return r
		default:
			return '_'
		}
	}, norm.NFD.String(name))
	name = name[max(len(name)-maxName+1, 0):] // the end has the extension
	if name == "" || !unicode.IsLetter(rune(name[0])) && name[0] != '_' {
		name = "_" + name
	}
	return name
}

// LocalName returns a partner's name for a file as one that is safe in any folder of any system: no path, nothing hidden,
// no character that turns text round, and none that Windows reserves.
func LocalName(name string) string {
	name = name[strings.LastIndexAny(name, `/\`)+1:]
	name = strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) || unicode.Is(unicode.Cf, r) || strings.ContainsRune(`<>:"|?*`, r) {
			return '_'
		}
		return r
	}, name)
	for len(name) > maxName {
		name = string([]rune(name)[1:])
	}
	name = strings.Trim(name, ". ")
	stem, _, _ := strings.Cut(strings.ToUpper(name), ".")
	stem = strings.TrimRight(strings.TrimSpace(stem), "0123456789¹²³")
	if name == "" || name[0] == '-' || slices.Contains([]string{"CON", "CONIN$", "CONOUT$", "PRN", "AUX", "NUL", "COM", "LPT"}, stem) {
		name = "_" + name
	}
	return name
}

func label(name string) string { return ucri.Shorten(strings.TrimSpace(name), maxName) }
