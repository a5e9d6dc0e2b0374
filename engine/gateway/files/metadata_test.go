package files_test

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	. "leitpult/engine/enginetest"
	"leitpult/engine/gateway/files"
)

func published(t *testing.T, name string) string {
	path := filepath.Join("../../../../shared/gateways/data/large-files", name)
	if _, err := os.Stat(path); err != nil {
		t.Skipf("the standard's published files are not here: %v", err)
	}
	return path
}

func sample() files.Reference {
	r := describe([]byte("abc"), "https://files.example.org/1?a=1&b=2")
	r.ContextID, r.Available = `<Süd> & "Nord"`, time.Date(2026, 1, 1, 12, 0, 0, 0, time.UTC)
	r.Expires = r.Available.AddDate(0, 0, 7)
	return r
}

func document(t testing.TB, references ...files.Reference) []byte {
	text, err := files.NewMetadata(references...).Document()
	Must(t, err)
	return text
}

// edited is the sample's document with old and new texts in turn.
func edited(t *testing.T, replacements ...string) []byte {
	return []byte(strings.NewReplacer(replacements...).Replace(string(document(t, sample()))))
}

func wantUnreadable(t *testing.T, why string, replacements ...string) {
	t.Helper()
	if _, err := files.ReadMetadata(edited(t, replacements...)); !strings.Contains(fmt.Sprint(err), why) {
		t.Errorf("with %.80q: got %v, want %q", replacements, err, why)
	}
}

func wantRead(t *testing.T, text []byte, want ...files.Reference) {
	t.Helper()
	if got, err := files.ReadMetadata(text); err != nil || !slices.Equal(got, want) {
		t.Errorf("read %+v (%v), want %+v", got, err, want)
	}
}

func TestWhatWeWriteIsValid(t *testing.T) {
	schema, xmllint := published(t, "xsd/gb-pull-2010-10.xsd"), tool(t, "xmllint")
	validate := func(text []byte) ([]byte, error) {
		cmd := exec.Command(xmllint, "--nonet", "--noout", "--schema", schema, "-")
		cmd.Stdin = bytes.NewReader(text)
		return cmd.CombinedOutput()
	}
	references := []files.Reference{sample()}
	for _, name := range []string{"", "2026.pdf", ".x", "-x", "Lageplan Süd (1).pdf", "план.pdf", "../a:b", strings.Repeat("9", 300)} {
		r := describe(nil, "https://files.example.org/2")
		r.Name, r.ContentType = name, ""
		references = append(references, r)
	}
	if out, err := validate(document(t, references...)); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	if _, err := validate(edited(t, "plan.pdf", "2026.pdf")); err == nil {
		t.Fatal("xmllint passes a name that the schema forbids")
	}
}

func TestThePublishedExamples(t *testing.T) {
	read := func(name string) []byte {
		text, err := os.ReadFile(published(t, "examples/"+name+".xml"))
		Must(t, err)
		return text
	}
	noon := time.Date(2001, 12, 31, 12, 0, 0, 0, time.UTC)
	wantRead(t, read("pull"), files.Reference{
		ContextID: "12345", Name: "NCName", ContentType: "application/xml", URL: "https://any.url/any.name", Available: noon, Expires: noon,
		Checksum: files.Checksum{Type: "MD5", Hex: strings.Repeat("0123456789abcdef", 2)},
	})
	for _, name := range []string{"push-request", "push-request-parts", "push-response", "push-response-parts"} {
		if _, err := files.ReadMetadata(read(name)); !errors.Is(err, files.ErrPush) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestInsideAnotherDocument(t *testing.T) {
	second := describe(nil, "https://files.example.org/2")
	text, err := xml.Marshal(struct {
		XMLName xml.Name `xml:"urn:example:permit permit"`
		Decoy   string   `xml:"data-reference"`
		Files   files.Metadata
	}{Files: files.NewMetadata(sample(), second)})
	Must(t, err)
	wantRead(t, text, sample(), second)
	wantRead(t, edited(t, "digikoppeling-external-data-references", "enclosures"), sample())
}

func TestAsPeopleSaveIt(t *testing.T) {
	notepad, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(edited(t, "UTF-8", "UTF-16", "\n", "\r\n"))
	Must(t, err)
	wantRead(t, notepad, sample())
	wantRead(t, edited(t, "UTF-8", "ISO-8859-1", "ü", "\xfc"), sample())
	wantRead(t, edited(t, "</", "\n\t</", `">`, "\">\n ", ":00Z", ":00"), sample())
}

func TestFaultsAreNamed(t *testing.T) {
	wantUnreadable(t, "no data-reference", "2010/10", "2010/11")
	wantUnreadable(t, "push profile", "senderUrl", "receiverUrl")
	wantUnreadable(t, "line 3: size must be", "<size>", "<size>-")
	wantUnreadable(t, "size must be", "<size>", "<size>99999999999999999999")
	wantUnreadable(t, "none of MD5", "SHA256", "CRC32")
	wantUnreadable(t, "64 hex digits", sample().Checksum.Hex, "")
	wantUnreadable(t, "is no time", "2026-01-08", "08.01.2026")
	wantUnreadable(t, "syntax error", "</digikoppeling-external-data-references>", "")
	wantUnreadable(t, "entity", "?>", `?><!DOCTYPE x [<!ENTITY name "plan.pdf">]>`, "plan.pdf", "&name;")
	wantUnreadable(t, "larger than 8 MiB", "<size>", "<size>"+strings.Repeat(" ", files.MaxMetadata))
	if _, err := files.ReadMetadata(document(t, slices.Repeat([]files.Reference{sample()}, 1001)...)); !strings.Contains(fmt.Sprint(err), "1000 at most") {
		t.Error(err)
	}
}

// FuzzReadMetadata checks that whatever is read has a safe name, and can be passed on.
func FuzzReadMetadata(f *testing.F) {
	f.Add(document(f, sample()))
	f.Fuzz(func(t *testing.T, text []byte) {
		references, _ := files.ReadMetadata(text)
		for _, r := range references {
			if name := files.LocalName(r.Name); !filepath.IsLocal(name) || filepath.Base(name) != name || name[0] == '.' {
				t.Fatalf("%q is saved as %q", r.Name, name)
			}
			again, err := files.ReadMetadata(document(t, r))
			if err != nil || again[0].Size != r.Size || again[0].Checksum != r.Checksum {
				t.Fatalf("%+v came back as %+v: %v", r, again, err)
			}
		}
	})
}
