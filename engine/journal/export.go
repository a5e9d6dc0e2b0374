package journal

import (
	"bufio"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"iter"
	"strconv"
	"unicode"

	"leitpult/engine/table"
	"leitpult/store"
)

// line is a record as it is exported. Its names stay compatible.
type line struct {
	Number      int64  `json:"number"`
	Time        string `json:"time"`
	Event       string `json:"event"`
	MessageID   string `json:"messageId,omitempty"`
	Source      string `json:"source,omitempty"`
	Destination string `json:"destination,omitempty"`
	Actor       string `json:"actor,omitempty"`
	Code        int    `json:"code,omitempty"`
	Detail      string `json:"detail,omitempty"`
	Hash        string `json:"hash"`
}

func lineOf(r store.Record) line {
	return line{
		Number: r.ID, Time: r.At.UTC().Format("2006-01-02T15:04:05.000Z"), Event: string(r.Event), MessageID: r.MessageID,
		Source: r.Source, Destination: r.Destination, Actor: r.Actor, Code: r.Code, Detail: r.Detail, Hash: hex.EncodeToString(r.Hash),
	}
}

// CodeOf returns a record's code as text, which is empty if it has none.
func CodeOf(r store.Record) string {
	if r.Code == 0 {
		return ""
	}
	return strconv.Itoa(r.Code)
}

// WriteCSV writes a header, and a row for each record as it comes.
func WriteCSV(w io.Writer, style table.Style, records iter.Seq2[store.Record, error]) error {
	rows := table.NewWriter(w, style)
	if err := rows.Write("number", "time", "event", "messageId", "source", "destination", "actor", "code", "detail", "hash"); err != nil {
		return err
	}
	for r, err := range records {
		if err != nil {
			return err
		}
		l := lineOf(r)
		if err := rows.Write(fmt.Sprint(l.Number), l.Time, l.Event, l.MessageID, l.Source, l.Destination, l.Actor, CodeOf(r), l.Detail, l.Hash); err != nil {
			return err
		}
	}
	return rows.Flush()
}

// WriteJSONLines writes each record, as it comes, on a line that cannot steer a terminal.
func WriteJSONLines(w io.Writer, records iter.Seq2[store.Record, error]) error {
	out := bufio.NewWriter(w)
	for r, err := range records {
		if err != nil {
			return err
		}
		text, _ := json.Marshal(lineOf(r)) // strings and numbers always encode
		for _, c := range string(text) {
			if c >= unicode.MaxASCII && unicode.In(c, unicode.Cc, unicode.Bidi_Control) {
				fmt.Fprintf(out, `\u%04x`, c)
			} else {
				_, _ = out.WriteRune(c) // a bufio.Writer keeps its first error
			}
		}
		if err := out.WriteByte('\n'); err != nil {
			return err
		}
	}
	return out.Flush()
}
