package app

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"leitpult/app/control"
	"leitpult/app/home"
	"leitpult/engine/desk"
	"leitpult/engine/ucri"
)

type listFlags struct {
	deskFlags
	query    desk.Query
	markRead bool
}

func (p *program) inboxCommand() *cobra.Command {
	f := &listFlags{query: desk.Query{Direction: desk.Inbound}}
	cmd := p.listCommand("inbox", "List a desk's received messages, newest first", f)
	cmd.Flags().BoolVar(&f.query.Unread, "unread", false, "list unread messages only")
	cmd.Flags().BoolVar(&f.markRead, "mark-read", false, "mark the listed messages as read, in the console too")
	return cmd
}

func (p *program) outboxCommand() *cobra.Command {
	return p.listCommand("outbox", "List a desk's sent messages and what became of them", &listFlags{query: desk.Query{Direction: desk.Outbound}})
}

func (p *program) listCommand(name, short string, f *listFlags) *cobra.Command {
	cmd := &cobra.Command{
		Use:   name,
		Short: short,
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if f.query.Limit < 1 {
				return errors.New("--limit must be at least 1")
			}
			return p.withNode(cmd, func(ctx context.Context, link *home.Link) error { return f.list(ctx, cmd, link) })
		},
	}
	f.addTo(cmd)
	cmd.Flags().IntVar(&f.query.Limit, "limit", 100, "list at most `N` messages")
	cmd.Flags().Int64Var((*int64)(&f.query.Before), "before", 0, "list only messages older than the one with this `NUMBER`")
	return cmd
}

func (f *listFlags) list(ctx context.Context, cmd *cobra.Command, link *home.Link) error {
	listing, err := home.Call(ctx, link, control.List(), control.AtDesk[desk.Query]{Desk: f.desk, Args: f.query})
	if err != nil {
		return err
	}
	messages := listing.Messages
	switch {
	case f.json:
		err = printJSON(cmd.OutOrStdout(), messages)
	case len(messages) == 0:
		fmt.Fprintln(cmd.ErrOrStderr(), "No messages.")
	case f.query.Direction == desk.Inbound:
		err = printInbox(cmd.OutOrStdout(), messages)
	default:
		err = printOutbox(cmd.OutOrStdout(), messages)
	}
	if err != nil {
		return err
	}
	if len(messages) == f.query.Limit {
		fmt.Fprintf(cmd.ErrOrStderr(), "There may be older messages: add --before %d.\n", messages[len(messages)-1].Number)
	}
	if f.markRead { // only now that they have been printed
		numbers := make([]desk.ID, len(messages))
		for i, m := range messages {
			numbers[i] = m.Number
		}
		if _, err := home.Call(ctx, link, control.MarkRead(), control.AtDesk[[]desk.ID]{Desk: f.desk, Args: numbers}); err != nil {
			return err
		}
	}
	if listing.Behind != "" {
		return fmt.Errorf("newer messages may be missing: %s", listing.Behind)
	}
	return nil
}

func printInbox(w io.Writer, messages []control.Message) error {
	rows := [][]string{{"NO.", "RECEIVED", "READ", "SIGNATURE", "FROM", "TYPE", "SUBJECT"}}
	for _, m := range messages {
		read := "yes"
		if m.Unread {
			read = "no"
		}
		rows = append(rows, []string{fmt.Sprint(m.Number), localTime(m.At), read, string(m.Verdict), partner(m), m.Type, m.Subject})
	}
	return printTable(w, rows)
}

func printOutbox(w io.Writer, messages []control.Message) error {
	rows := [][]string{{"NO.", "SENT", "TO", "TYPE", "SUBJECT", "STATE"}}
	for _, m := range messages {
		rows = append(rows, []string{fmt.Sprint(m.Number), localTime(m.At), partner(m), m.Type, m.Subject, outcome(m)})
	}
	return printTable(w, rows)
}

func localTime(t time.Time) string { return t.Local().Format(time.DateTime) }

func partner(m control.Message) string {
	if m.PartnerName == "" || m.PartnerName == string(m.Partner) {
		return string(m.Partner)
	}
	return fmt.Sprintf("%s (%s)", m.Partner, m.PartnerName)
}

func (p *program) registryCommand() *cobra.Command {
	var f deskFlags
	cmd := &cobra.Command{
		Use:   "registry",
		Short: "List the known participants and whether they are online",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return p.withNode(cmd, func(ctx context.Context, link *home.Link) error {
				entries, err := home.Call(ctx, link, control.Registry(), f.desk)
				if err != nil {
					return err
				}
				if f.json {
					return printJSON(cmd.OutOrStdout(), entries)
				}
				rows := [][]string{{"OID", "KIND", "STATUS", "OPERATOR", "SYSTEM", "SUPPORT"}}
				for _, e := range entries {
					status := cmp.Or(e.Status, ucri.Unknown)
					rows = append(rows, []string{string(e.ID), string(e.Kind), string(status), e.OperatorName, e.SystemName, e.Support.Phone})
				}
				return printTable(cmd.OutOrStdout(), rows)
			})
		},
	}
	f.addTo(cmd)
	return cmd
}
