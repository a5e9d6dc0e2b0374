package textfile

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func TestEveryWayOfSavingGivesTheCleanText(t *testing.T) {
	encodings := map[string]encoding.Encoding{
		"UTF-8":         unicode.UTF8,
		"UTF-8 mark":    unicode.UTF8BOM,
		"UTF-16LE":      unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE":      unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-16LE mark": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE mark": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-32LE mark": utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		"UTF-32BE mark": utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
		"Windows-1252":  charmap.Windows1252,
	}
	for name, saved := range encodings {
		for _, clean := range []string{"", "{}", "Straße\t5 €\n„Gruß“\nÜbung", "„Gruß“ für\n", "„MENÜ“ und „CAFÉ“\n", "Wagen 🚑\n"} {
			for _, lineEnd := range []string{"\n", "\r\n", "\r"} {
				raw, err := saved.NewEncoder().String(strings.ReplaceAll(clean, "\n", lineEnd))
				if err != nil {
					continue // Windows-1252 has no emoji.
				}
				for _, tail := range []string{"", "\x1a", "\x00\x00\x00\x00"} {
					if got, err := Decode([]byte(raw + tail)); err != nil || string(got) != clean {
						t.Errorf("%s, %q, tail %q: got %q, %v; want %q", name, lineEnd, tail, got, err, clean)
					}
				}
			}
		}
	}
}

func TestWhatCannotBeReadIsRefused(t *testing.T) {
	for raw, want := range map[string]error{
		"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR": ErrBinary,
		"PK\x03\x04\x14\x00":                  ErrBinary,
		"text with\x00a hole":                 ErrBinary,
		"Übung\nf\xfcr":                       ErrEncoding,
		"Straße\nf\xfcr":                      ErrEncoding,
		"\uFEFFf\xfcr":                        ErrEncoding,
		"f\x81r":                              ErrEncoding,
		"\xff\xfea\x00b":                      ErrEncoding,
		"\xff\xfe\x00\xd8a\x00":               ErrEncoding,
	} {
		if got, err := Decode([]byte(raw)); !errors.Is(err, want) {
			t.Errorf("%q: got %q, %v; want %v", raw, got, err, want)
		}
	}
}

func TestLimit(t *testing.T) {
	path := filepath.Join(t.TempDir(), "note.txt")
	if _, err := Read(path, 4); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("absent file: %v", err)
	}
	if err := os.WriteFile(path, []byte("ab\r\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	if got, err := Read(path, 4); err != nil || string(got) != "ab\n" {
		t.Errorf("at the limit: %q, %v", got, err)
	}
	if _, err := Read(path, 3); !errors.Is(err, ErrTooLarge) || !strings.Contains(err.Error(), path) {
		t.Errorf("past the limit: %v", err)
	}
	if _, err := ReadFrom(rand.Reader, 1024); !errors.Is(err, ErrTooLarge) {
		t.Errorf("endless input: %v", err)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte("\xff\xfea\x00\r\x00"))
	f.Add([]byte("f\xfcr\r\n\x1a"))
	f.Fuzz(func(t *testing.T, raw []byte) {
		text, err := Decode(raw)
		if err != nil {
			return
		}
		if again, err := Decode(text); err != nil || string(again) != string(text) || !utf8.Valid(text) {
			t.Fatalf("%q is not clean: %q, %v", text, again, err)
		}
	})
}
