package app

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"iter"
	"log/slog"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"leitpult/engine/journal"
	"leitpult/engine/table"
	"leitpult/store"
)

// textLimit is how many records the table has, unless --limit says otherwise. An export has all.
const textLimit = 100

type journalFlags struct {
	search, since, until, format string
	events                       []string
	limit                        int
}

func (p *program) journalCommand() *cobra.Command {
	var f journalFlags
	cmd := &cobra.Command{
		Use:   "journal",
		Short: "List or export the journal, oldest record first",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			q, err := f.query()
			if err != nil {
				return err
			}
			if !cmd.Flags().Changed("limit") && f.format == "text" {
				f.limit = textLimit
			}
			return p.withDatabase(cmd, func(db store.Reader) error { return f.list(cmd, db, q) })
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&f.search, "search", "", "only records with this `TEXT`, such as a messageId or an OID")
	flags.StringVar(&f.since, "since", "", "only records from this `TIME` on: 2026-03-14, \"2026-03-14 09:26\" or RFC 3339")
	flags.StringVar(&f.until, "until", "", "only records up to this `TIME`; a day counts whole")
	flags.StringSliceVar(&f.events, "event", nil, "only these `EVENTS`, such as expired,refused")
	flags.IntVar(&f.limit, "limit", 0, "only the newest `N` records, or all with 0 (default 100 as text, else all)")
	flags.StringVar(&f.format, "format", "text", "the `FORMAT`: text, csv or jsonl")
	cmd.AddCommand(p.journalVerifyCommand())
	return cmd
}

// withDatabase runs work on the home's database, which needs neither settings nor keys.
func (p *program) withDatabase(cmd *cobra.Command, work func(store.Reader) error) error {
	h, err := p.home(cmd, slog.LevelError)
	if err != nil {
		return err
	}
	view, err := store.OpenView(filepath.Join(h.Dir, store.FileName))
	if err != nil {
		return err
	}
	defer func() { _ = view.Close() }() // nothing was written
	return work(view.Reader)
}

func (f *journalFlags) query() (q store.JournalQuery, err error) {
	if !slices.Contains([]string{"text", "csv", "jsonl"}, f.format) {
		return q, fmt.Errorf("--format is text, csv or jsonl, not %q", f.format)
	}
	if f.limit < 0 {
		return q, errors.New("--limit must not be negative")
	}
	q.Text = f.search
	for _, event := range f.events {
		q.Events = append(q.Events, store.Event(strings.TrimSpace(event)))
	}
	if q.From, _, err = span("--since", f.since); err != nil {
		return q, err
	}
	if _, q.Until, err = span("--until", f.until); err == nil && !q.Until.IsZero() && !q.From.Before(q.Until) {
		err = errors.New("--until is before --since")
	}
	return q, err
}

// span returns the start and the end of the day, minute or second that a flag names, in local time unless it has a zone.
func span(flag, text string) (start, end time.Time, err error) {
	if text == "" {
		return start, end, nil
	}
	for _, layout := range []string{time.DateOnly, "2.1.2006"} {
		if day, err := time.ParseInLocation(layout, text, time.Local); err == nil {
			return day, day.AddDate(0, 0, 1), nil
		}
	}
	for layout, length := range map[string]time.Duration{"2006-01-02 15:04": time.Minute, time.DateTime: time.Second, time.RFC3339: time.Second} {
		if t, err := time.ParseInLocation(layout, text, time.Local); err == nil {
			return t, t.Add(length), nil
		}
	}
	return start, end, fmt.Errorf("%s: %q is not a time like 2026-03-14 or \"2026-03-14 09:26\"", flag, text)
}

func (f *journalFlags) list(cmd *cobra.Command, db store.Reader, q store.JournalQuery) error {
	j := journal.NewReader(db)
	if err := f.warnOfAbsentEvents(cmd.ErrOrStderr(), db); err != nil {
		return err
	}
	if f.limit > 0 {
		seen := 0
		for r, err := range j.Records(cmd.Context(), q, 0) {
			if err != nil {
				return err
			}
			q.Before = cmp.Or(q.Before, r.ID+1)
			if seen++; seen > f.limit {
				q.After = r.ID
				fmt.Fprintf(cmd.ErrOrStderr(), "These are the newest %d records; --limit 0 gives all.\n", f.limit)
				break
			}
		}
	}
	q.OldestFirst = true
	records := j.Records(cmd.Context(), q, f.limit)
	switch f.format {
	case "csv":
		return journal.WriteCSV(cmd.OutOrStdout(), table.Plain, records)
	case "jsonl":
		return journal.WriteJSONLines(cmd.OutOrStdout(), records)
	default:
		return printRecords(cmd, records)
	}
}

// warnOfAbsentEvents keeps a mistyped event from reading as "that never happened".
func (f *journalFlags) warnOfAbsentEvents(w io.Writer, db store.Reader) error {
	if len(f.events) == 0 {
		return nil
	}
	present, err := db.JournalEvents()
	if err != nil {
		return fmt.Errorf("read the journal: %w", err)
	}
	for _, event := range f.events {
		if !slices.Contains(present, strings.TrimSpace(event)) {
			fmt.Fprintf(w, "No record has the event %q. This journal has: %s.\n", event, plain(strings.Join(present, ", ")))
		}
	}
	return nil
}

func printRecords(cmd *cobra.Command, records iter.Seq2[store.Record, error]) error {
	rows := [][]string{{"NO.", "TIME", "EVENT", "FROM", "TO", "BY", "CODE", "MESSAGE", "DETAIL"}}
	for r, err := range records {
		if err != nil {
			return err
		}
		rows = append(rows, []string{fmt.Sprint(r.ID), localTime(r.At), string(r.Event), r.Source, r.Destination, r.Actor, journal.CodeOf(r), r.MessageID, r.Detail})
	}
	if len(rows) == 1 {
		fmt.Fprintln(cmd.ErrOrStderr(), "No records.")
		return nil
	}
	return printTable(cmd.OutOrStdout(), rows)
}

func (p *program) journalVerifyCommand() *cobra.Command {
	var noted string
	cmd := &cobra.Command{
		Use:   "verify",
		Short: "Check that no record was changed, put in or taken out",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			hash, err := hex.DecodeString(strings.Join(strings.Fields(noted), ""))
			if cmd.Flags().Changed("noted") && (err != nil || len(hash) != sha256.Size) {
				return errors.New("--noted takes a head hash of 64 hexadecimal digits")
			}
			return p.withDatabase(cmd, func(db store.Reader) error { return verifyJournal(cmd, db, hash) })
		},
	}
	cmd.Flags().StringVar(&noted, "noted", "", "a head `HASH` from an earlier check, which must still be in the chain")
	return cmd
}

func verifyJournal(cmd *cobra.Command, db store.Reader, noted []byte) error {
	out := cmd.OutOrStdout()
	check, err := journal.NewReader(db).Verify(cmd.Context())
	if err != nil {
		return err
	}
	if check.BrokenAt != 0 {
		fmt.Fprintf(out, "The journal is broken at record %d: it was changed, put in or taken out.\n", check.BrokenAt)
		return errNo
	}
	if len(noted) > 0 {
		record, err := db.RecordWithHash(noted)
		if errors.Is(err, store.ErrNotFound) {
			fmt.Fprintln(out, "No record has the noted hash: the journal was rewritten or cut short since, or the hash is not this journal's.")
			return errNo
		}
		if err != nil {
			return fmt.Errorf("read the journal: %w", err)
		}
		fmt.Fprintf(out, "The noted hash is that of record %d.\n", record.ID)
	}
	fmt.Fprintf(out, "The journal is whole: %d records, up to number %d.\nHead hash: %x\n", check.Records, check.LastID, check.Hash)
	return nil
}
