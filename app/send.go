package app

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"leitpult/app/control"
	"leitpult/app/home"
	"leitpult/engine/desk"
	"leitpult/engine/ucri"
)

// deskFlags are those of every command that works at a desk.
type deskFlags struct {
	desk ucri.OID
	json bool
}

func (f *deskFlags) addTo(cmd *cobra.Command) {
	cmd.Flags().StringVar((*string)(&f.desk), "desk", "", "the `OID` of the desk, where there are several")
	cmd.Flags().BoolVar(&f.json, "json", false, "print JSON")
}

type sendFlags struct {
	deskFlags
	to, messageType, ack, timeout, id, description string
	wait                                           bool
}

func (p *program) sendCommand() *cobra.Command {
	var f sendFlags
	cmd := &cobra.Command{
		Use:     "send --to OID --type APP/VERSION/MESSAGE FILE",
		Short:   "Check, sign and send the app data in FILE from a desk",
		Example: "  leitpult send --to 1.2.3.10.2 --type incident_transfer/1.0/incident --wait incident.json",
		Args:    oneFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			out, err := f.outgoing()
			if err != nil {
				return err
			}
			data, err := readText(cmd.InOrStdin(), args[0])
			if err != nil {
				return err
			}
			out.Data = strings.TrimSpace(string(data))
			return p.withNode(cmd, func(ctx context.Context, link *home.Link) error { return f.send(ctx, cmd, link, out) })
		},
	}
	f.addTo(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.to, "to", "", "the recipient's `OID`")
	flags.StringVar(&f.messageType, "type", "", "the message's `APP/VERSION/MESSAGE`")
	flags.StringVar(&f.ack, "ack", string(ucri.AckAll), "`WHICH` outcomes are reported: ALL, NACK (failures) or NONE")
	flags.StringVar(&f.timeout, "timeout", "1h", "the `TIME` that delivery may take, from 10s to 24h")
	flags.StringVar(&f.id, "id", "", "the message's `UUID`; a repeated command with the same one sends nothing twice")
	flags.StringVar(&f.description, "description", "", "a `TEXT` for the envelope")
	flags.BoolVar(&f.wait, "wait", false, "wait for the outcome; exit 1 if the message is refused or times out")
	require(cmd, "to", "type")
	return cmd
}

func (f *sendFlags) outgoing() (desk.Outgoing, error) {
	out := desk.Outgoing{
		To: ucri.OID(f.to), Ack: ucri.Ack(strings.ToUpper(f.ack)), MessageID: ucri.MessageID(f.id), Description: f.description,
	}
	if f.id == "" {
		out.MessageID = ucri.NewMessageID()
	}
	var err error
	if out.Type, err = ucri.ParseMessageType(f.messageType); err != nil {
		return out, fmt.Errorf("--type: %w", err)
	}
	if out.Timeout, err = parseTimeout(f.timeout); err != nil {
		return out, err
	}
	switch {
	case !out.To.Valid():
		return out, fmt.Errorf("--to: %q is not an OID; \"leitpult registry\" lists them", f.to)
	case !out.Ack.Valid():
		return out, fmt.Errorf("--ack: %q is not ALL, NACK or NONE", f.ack)
	case !out.MessageID.Valid():
		return out, fmt.Errorf("--id: %q is not a UUID", f.id)
	case f.wait && out.Ack != ucri.AckAll:
		return out, errors.New("--wait needs --ack ALL: otherwise no delivery is reported")
	}
	return out, nil
}

// parseTimeout reads a duration, or seconds as the protocol writes them.
func parseTimeout(text string) (time.Duration, error) {
	withUnit := text
	if _, err := strconv.Atoi(text); err == nil {
		withUnit += "s"
	}
	d, err := time.ParseDuration(withUnit)
	if err != nil || d < ucri.MinTimeout || d > ucri.MaxTimeout {
		return 0, fmt.Errorf("--timeout: %q is not a time from 10s to 24h, such as 90s or 5m", text)
	}
	return d.Truncate(time.Second), nil
}

func (f *sendFlags) send(ctx context.Context, cmd *cobra.Command, link *home.Link, out desk.Outgoing) error {
	m, err := home.Call(ctx, link, control.Send(), control.AtDesk[desk.Outgoing]{Desk: f.desk, Args: out})
	if err != nil {
		return err
	}
	borrowed := link.Borrowed()
	remind := func() {
		if borrowed {
			fmt.Fprintln(cmd.ErrOrStderr(), `Leitpult is not running here. Delivery may have to wait until the console or "leitpult serve" runs.`)
		}
	}
	if f.wait {
		defer time.AfterFunc(2*time.Second, remind).Stop()
		m, err = home.Call(ctx, link, control.Await(), control.AtDesk[desk.ID]{Desk: f.desk, Args: m.Number})
		if err != nil {
			return fmt.Errorf("message %s is stored and stays under way, but its outcome is not known: %w", out.MessageID, err)
		}
	} else if m.State != desk.Delivered && !m.State.Failed() {
		remind()
	}
	if f.json {
		err = printJSON(cmd.OutOrStdout(), m)
	} else {
		_, err = fmt.Fprintln(cmd.OutOrStdout(), m.MessageID, plain(outcome(m)))
	}
	if err == nil && m.State.Failed() {
		return errNo
	}
	return err
}

// outcome is a sent message's state, with the cause of a failure.
func outcome(m control.Message) string {
	switch {
	case m.Cause != nil:
		return fmt.Sprintf("%s: %v", m.State, m.Cause)
	case m.State.Failed() && m.StatusText != "":
		return fmt.Sprintf("%s: %s", m.State, m.StatusText)
	default:
		return string(m.State)
	}
}
