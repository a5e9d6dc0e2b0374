package xmltree_test

import (
	"bytes"
	"os/exec"
	"strings"
	"testing"

	"leitpult/engine/gateway/ebms/xmltree"
)

func documents() []string {
	return []string{
		`<?xml version="1.0"?> <a   z='1' b="&quot;'&lt;>"/> `,
		`<b:a xmlns:b="urn:z" xmlns:c="urn:a" b:x="1" c:y="2" z="3" xml:lang="de"><c:d xmlns:c="urn:a" xmlns:e="urn:e"/></b:a>`,
		`<a xmlns="urn:a"><b xmlns=""><c xmlns=""/><d xmlns="urn:a"/></b></a>`,
		`<p:a xmlns:p="urn:a" xmlns="urn:d"><p:b xmlns:p="urn:b"><p:c xmlns:p="urn:a"/><e/></p:b></p:a>`,
		"<a b='x\ty\r\nz&#9;&#10;&#13;'>ü\r\n&#13;&gt;<![CDATA[<&]]>&#x1F691;</a>",
	}
}

func TestCanonicalFormsAreThoseOfXmllint(t *testing.T) {
	if _, err := exec.LookPath("xmllint"); err != nil {
		t.Skip("xmllint is not installed")
	}
	for _, text := range documents() {
		for flag, form := range map[string]xmltree.Canonicalisation{"--c14n": {}, "--exc-c14n": {Exclusive: true}} {
			cmd := exec.CommandContext(t.Context(), "xmllint", "--nonet", flag, "-")
			cmd.Stdin = strings.NewReader(text)
			want, err := cmd.Output()
			root, unread := xmltree.Parse([]byte(text))
			if err != nil || unread != nil {
				t.Fatal(text, err, unread)
			}
			if got := form.Of(root); !bytes.Equal(got, want) {
				t.Errorf("%s\n got %s\nwant %s", flag, got, want)
			}
		}
	}
}

func TestParseRefuses(t *testing.T) {
	for text, want := range map[string]string{
		`<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>`: "DTD",
		`<a>&b;</a>`:     "entity",
		`<a><?b c?></a>`: "processing instruction",
		`<a/><b/>`:       "second root",
		`<a:b/>`:         "not declared",
		`<a><b></a></b>`: "closes nothing",
		`<a>`:            "ends too early",
		`<a xmlns:b="urn:x" xmlns:c="urn:x" b:d="" c:d=""/>`:         "twice",
		strings.Repeat("<a>", xmltree.MaxDepth+1):                    "limits",
		"<a>" + strings.Repeat("<b/>", xmltree.MaxElements) + "</a>": "limits",
		"<a/>" + strings.Repeat(" ", xmltree.MaxBytes):               "larger",
	} {
		if _, err := xmltree.Parse([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60s: %v, want %s", text, err, want)
		}
	}
}

// FuzzCanonical requires that a canonical form can be read, and is its own canonical form.
func FuzzCanonical(f *testing.F) {
	for _, text := range documents() {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		root, err := xmltree.Parse(text)
		if err != nil {
			return
		}
		for _, form := range []xmltree.Canonicalisation{{}, {Exclusive: true}} {
			once := form.Of(root)
			again, err := xmltree.Parse(once)
			if err != nil {
				t.Fatalf("%q cannot be read: %v", once, err)
			}
			if twice := form.Of(again); !bytes.Equal(once, twice) {
				t.Fatalf("%q became %q", once, twice)
			}
		}
	})
}
