package files

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"leitpult/engine/textfile"
)

// The namespaces of the standard's two profiles.
const (
	Namespace     = "http://www.logius.nl/digikoppeling/gb/2010/10"
	pushNamespace = "http://www.logius.nl/digikoppeling/gb/2020/09"
)

// Limits on a metadata document.
const (
	MaxMetadata   = 8 << 20
	maxReferences = 1000
)

// Faults of a document as a whole.
var (
	ErrNoMetadata = errors.New("it has no data-reference in the namespace " + Namespace)
	ErrPush       = errors.New("it is for the push profile, which Leitpult does not support")
)

type typed struct {
	Type  string `xml:"type,attr"`
	Value string `xml:",chardata"`
}

type dataReference struct {
	ContextID string `xml:"contextId,attr,omitempty"`
	Lifetime  struct {
		Creation   *typed `xml:"creationTime"`
		Expiration *typed `xml:"expirationTime"`
	} `xml:"lifetime"`
	Content struct {
		Type     string `xml:"contentType,attr"`
		Name     string `xml:"filename"`
		Checksum typed  `xml:"checksum"`
		Size     string `xml:"size"`
	} `xml:"content"`
	Sender   *typed `xml:"transport>location>senderUrl"`
	Receiver *typed `xml:"transport>location>receiverUrl"`
}

// Metadata is the standard's element for some files. encoding/xml writes it, alone or as a field of another document.
type Metadata struct {
	XMLName    xml.Name        `xml:"http://www.logius.nl/digikoppeling/gb/2010/10 digikoppeling-external-data-references"`
	Profile    string          `xml:"profile,attr"`
	References []dataReference `xml:"data-reference"`
}

// NewMetadata returns the element for at least one file.
func NewMetadata(references ...Reference) Metadata {
	dateTime := func(t time.Time) *typed {
		if t.IsZero() {
			return nil
		}
		return &typed{"xs:dateTime", t.UTC().Format(time.RFC3339)}
	}
	m := Metadata{Profile: "digikoppeling-gb-1.0"}
	for _, r := range references {
		d := dataReference{ContextID: r.ContextID, Sender: &typed{"xs:anyURI", r.URL}}
		d.Lifetime.Creation, d.Lifetime.Expiration = dateTime(r.Available), dateTime(r.Expires)
		d.Content.Type, d.Content.Name = cmp.Or(r.ContentType, "application/octet-stream"), StandardName(r.Name)
		d.Content.Checksum, d.Content.Size = typed{r.Checksum.Type, r.Checksum.Hex}, strconv.FormatInt(r.Size, 10)
		m.References = append(m.References, d)
	}
	return m
}

// Document returns the element as a document of its own.
func (m Metadata) Document() ([]byte, error) {
	text, err := xml.MarshalIndent(m, "", "  ")
	return append(append([]byte(xml.Header), text...), '\n'), err
}

// ReadMetadata returns the files that an XML document names, wherever in it they stand and however it was saved.
func ReadMetadata(raw []byte) ([]Reference, error) {
	if len(raw) > MaxMetadata {
		return nil, fmt.Errorf("it is larger than %d MiB", MaxMetadata>>20)
	}
	text, err := textfile.Decode(raw)
	if err != nil {
		return nil, err
	}
	dec := xml.NewDecoder(bytes.NewReader(text))
	dec.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	var found []Reference
	for none := ErrNoMetadata; ; {
		token, err := dec.Token()
		switch start, _ := token.(xml.StartElement); {
		case errors.Is(err, io.EOF) && found == nil:
			return nil, none
		case errors.Is(err, io.EOF):
			return found, nil
		case err != nil:
			return nil, err
		case start.Name.Space == pushNamespace:
			none = ErrPush
		case start.Name == xml.Name{Space: Namespace, Local: "data-reference"}:
			line, _ := dec.InputPos()
			r, err := readReference(dec, start)
			if len(found) == maxReferences {
				err = fmt.Errorf("there may be %d at most", maxReferences)
			}
			if err != nil {
				return nil, fmt.Errorf("the data-reference in line %d: %w", line, err)
			}
			found = append(found, r)
		}
	}
}

func readReference(dec *xml.Decoder, start xml.StartElement) (r Reference, err error) {
	var d dataReference
	if err := dec.DecodeElement(&d, &start); err != nil {
		return r, err
	}
	switch {
	case d.Receiver != nil:
		return r, ErrPush
	case d.Sender == nil:
		return r, errors.New("transport/location/senderUrl is missing; names are case-sensitive")
	case strings.TrimSpace(d.Content.Name) == "":
		return r, errors.New("content/filename is missing")
	}
	r = Reference{ContextID: d.ContextID, Name: label(d.Content.Name), ContentType: label(d.Content.Type), URL: strings.TrimSpace(d.Sender.Value)}
	if r.Size, err = strconv.ParseInt(strings.TrimSpace(d.Content.Size), 10, 64); err != nil || r.Size < 0 {
		return r, fmt.Errorf("size must be a number of bytes, not %.30q", d.Content.Size)
	}
	var checksumErr, fromErr, untilErr error
	r.Checksum, checksumErr = ParseChecksum(d.Content.Checksum.Type, d.Content.Checksum.Value)
	r.Available, fromErr = readTime(d.Lifetime.Creation)
	r.Expires, untilErr = readTime(d.Lifetime.Expiration)
	return r, errors.Join(checksumErr, fromErr, untilErr)
}

// readTime takes a time without a zone, which the schema allows, as UTC.
func readTime(element *typed) (time.Time, error) {
	if element == nil {
		return time.Time{}, nil
	}
	text := strings.TrimSpace(element.Value)
	for _, zone := range []string{"", "Z"} {
		if t, err := time.Parse(time.RFC3339, text+zone); err == nil {
			return t, nil
		}
	}
	return time.Time{}, fmt.Errorf("%.40q is no time such as 2026-01-08T12:00:00Z", text)
}
