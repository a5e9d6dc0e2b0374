package as2

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"errors"
	"fmt"
	"slices"
	"strings"

	"leitpult/engine/gateway/entity"
	"leitpult/engine/textfile"
	"leitpult/engine/ucri"
)

// Disposition is what an MDN says became of a message (RFC 4130, section 7.5).
type Disposition string

// The dispositions that are sent.
const (
	Processed            Disposition = "processed"
	DecryptionFailed     Disposition = "processed/error: decryption-failed"
	AuthenticationFailed Disposition = "processed/error: authentication-failed"
	IntegrityCheckFailed Disposition = "processed/error: integrity-check-failed"
	InsufficientSecurity Disposition = "processed/error: insufficient-message-security"
	DecompressionFailed  Disposition = "processed/error: decompression-failed"
	UnexpectedError      Disposition = "processed/error: unexpected-processing-error"
	UnsupportedFormat    Disposition = "failed/failure: unsupported format"
	UnsupportedMIC       Disposition = "failed/failure: unsupported MIC-algorithms"
)

const maxReason = 600

// Fault is why a message is not taken.
type Fault struct {
	Disposition Disposition
	Reason      string
}

func faultf(d Disposition, format string, args ...any) *Fault {
	return &Fault{d, ucri.Shorten(fmt.Sprintf(format, args...), maxReason)}
}

func (f *Fault) Error() string { return f.Reason + " (" + string(f.Disposition) + ")" }

// MDN is a receipt as it was read.
type MDN struct {
	Fields entity.Header
	Text   string // for people
}

// ReadMDN reads a multipart/report.
func ReadMDN(report entity.Entity) (mdn MDN, err error) {
	parts, err := report.Parts()
	if err != nil {
		return mdn, err
	}
	for _, part := range parts[:min(2, len(parts))] { // a third holds the original
		content, err := part.Content()
		if err == nil && part.MediaType().Name == "message/disposition-notification" {
			mdn.Fields, _, err = entity.ParseHeader(bytes.TrimSpace(content))
		} else {
			mdn.Text = summary(content)
		}
		if err != nil {
			return mdn, err
		}
	}
	if mdn.Fields.Get("Disposition") == "" || mdn.OriginalID() == "" {
		return mdn, errors.New("it has no Disposition or no Original-Message-ID")
	}
	return mdn, nil
}

// summary returns the start of a partner's text, on one line.
func summary(text []byte) string {
	if decoded, err := textfile.Decode(text[:min(len(text), entity.MaxHeader)]); err == nil {
		text = decoded
	}
	start := strings.ToValidUTF8(string(text[:min(len(text), 4*maxReason)]), "?")
	return ucri.Shorten(strings.Join(strings.Fields(start), " "), maxReason)
}

// OriginalID is the message that it answers, without brackets.
func (m MDN) OriginalID() string { return bareID(m.Fields.Get("Original-Message-ID")) }

// Disposition is that field without the mode before it.
func (m MDN) Disposition() Disposition {
	field := m.Fields.Get("Disposition")
	if _, after, found := strings.Cut(field, ";"); found {
		field = after
	}
	return Disposition(strings.TrimSpace(field))
}

// Accepted reports whether the message was processed, at worst with a warning.
func (m MDN) Accepted() bool {
	words, _, _ := strings.Cut(strings.ToLower(strings.Join(strings.Fields(string(m.Disposition())), "")), ":")
	return (words == "processed" || words == "processed/warning") && m.Fields.Get("Error") == "" && m.Fields.Get("Failure") == ""
}

// Cause is the disposition with the reasons given for it, or "" for a plain success.
func (m MDN) Cause() string {
	reasons := strings.Join(slices.Concat(m.Fields.Values("Failure"), m.Fields.Values("Error"), m.Fields.Values("Warning")), "; ")
	if !m.Accepted() {
		reasons = cmp.Or(reasons, m.Text)
	}
	switch {
	case reasons != "":
		return string(m.Disposition()) + ": " + reasons
	case strings.EqualFold(string(m.Disposition()), string(Processed)):
		return ""
	default:
		return string(m.Disposition())
	}
}

// mic returns the MIC in plain base64, which is "" if it cannot be read, and its digest, which is "" if it is unknown.
func (m MDN) mic() (mic string, digest Digest, given bool) {
	text, name, _ := strings.Cut(m.Fields.Get("Received-Content-MIC"), ",")
	if sum, err := entity.DecodeBase64([]byte(text)); err == nil {
		mic = base64.StdEncoding.EncodeToString(sum)
	}
	return mic, digestNamed(name), text != ""
}

// report returns the multipart/report for a request. mic is the whole field, or "" if there is none.
func report(r request, mic string, fault *Fault) entity.Entity {
	var fields entity.Header
	fields.Add("Reporting-UA", "Leitpult")
	fields.Add("Original-Recipient", "rfc822; "+quoteName(r.to))
	fields.Add("Final-Recipient", "rfc822; "+quoteName(r.to))
	fields.Add("Original-Message-ID", r.id)
	disposition, text := Processed, "The message has been received and stored. Nobody need have read it yet."
	if fault != nil {
		disposition, text = fault.Disposition, "The message was not taken: "+sevenBit(fault.Reason)
	}
	fields.Add("Disposition", "automatic-action/MDN-sent-automatically; "+string(disposition))
	if mic != "" {
		fields.Add("Received-Content-MIC", mic)
	}
	part := func(contentType string, body []byte) entity.Entity {
		return entity.New(entity.Header{{Name: "Content-Type", Value: contentType}, {Name: "Content-Transfer-Encoding", Value: "7bit"}}, body)
	}
	return entity.Multipart("multipart/report; report-type=disposition-notification",
		part("text/plain; charset=us-ascii", []byte(text+"\r\n")),
		part("message/disposition-notification", bytes.TrimSuffix(fields.Bytes(), []byte("\r\n"))))
}

// sevenBit leaves nothing that a product could rewrite before it verifies.
func sevenBit(text string) string {
	return strings.Map(func(r rune) rune {
		if r < ' ' || r > '~' {
			return '?'
		}
		return r
	}, summary([]byte(text)))
}
