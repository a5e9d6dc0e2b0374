package app

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"leitpult/app/control"
	"leitpult/app/home"
	"leitpult/engine"
	"leitpult/engine/desk"
	"leitpult/engine/ucri"
)

const demoTimeout = time.Minute

func (p *program) demoCommand() *cobra.Command {
	var headless bool
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Practise with two desks, apart from the centre's data",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if headless {
				return p.headlessDemo(cmd)
			}
			return p.openWindow(cmd, true)
		},
	}
	cmd.Flags().BoolVar(&headless, "headless", false, "open no window: print one exchange and exit")
	return cmd
}

func (p *program) headlessDemo(cmd *cobra.Command) (err error) {
	ctx, stop := interruptible(cmd)
	defer stop()
	dir, err := os.MkdirTemp("", "leitpult-demo-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	running, err := home.Home{Dir: dir, Version: p.Version, Log: newLog(cmd, slog.LevelWarn)}.StartPractice()
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, demoTimeout)
	defer cancel()
	return errors.Join(showExchange(ctx, running.Node, cmd.OutOrStdout()), running.Close())
}

// showExchange hands an incident from one desk to the other, which answers it.
func showExchange(ctx context.Context, node *engine.Node, out io.Writer) error {
	north, south := node.Desks()[0], node.Desks()[1]
	fmt.Fprintf(out, "Two practice desks at one UCRM: %s (%s) and %s (%s)\n", north.Name(), north.OID(), south.Name(), south.OID())

	incident, err := node.Apps().Lookup(ucri.MessageType{App: "incident_transfer", Version: "1.0", Schema: "incident"})
	if err != nil {
		return err
	}
	received, err := showMessage(ctx, out, north, south, incident.Type, incident.Example(time.Now()))
	if err != nil {
		return err
	}
	answer, err := accept(received.Data)
	if err != nil {
		return err
	}
	answerType := incident.Type
	answerType.Schema = "acknowledgement"
	if _, err := showMessage(ctx, out, south, north, answerType, answer); err != nil {
		return err
	}
	_, err = fmt.Fprintf(out, "\n%s has accepted the incident, and %s knows it.\n", south.Name(), north.Name())
	return err
}

// accept returns the data of the acknowledgement that takes over an incident.
func accept(incident string) ([]byte, error) {
	var answer struct {
		IncidentID string    `json:"sharedIncidentId"`
		At         time.Time `json:"acknowledgedByDispatcherAt"`
		Status     string    `json:"status"`
	}
	if err := json.Unmarshal([]byte(incident), &answer); err != nil {
		return nil, err
	}
	answer.At, answer.Status = time.Now().Truncate(time.Second), "accepted"
	return json.Marshal(answer)
}

// showMessage sends data, prints each step as the desks recorded it, and returns the message as it was received.
func showMessage(ctx context.Context, out io.Writer, from, to *desk.Desk, t ucri.MessageType, data []byte) (desk.Message, error) {
	sent, err := from.Send(ctx, desk.Outgoing{To: to.OID(), Type: t, Data: string(data), Ack: ucri.AckAll})
	if err != nil {
		return desk.Message{}, err
	}
	if sent, err = from.Await(ctx, sent.ID, control.Settled); err != nil {
		return desk.Message{}, err
	}
	inbox, err := to.List(ctx, desk.Query{Direction: desk.Inbound, Limit: 1})
	if err != nil {
		return desk.Message{}, err
	}
	if sent.State != desk.Delivered || len(inbox) == 0 || inbox[0].MessageID != sent.MessageID {
		return desk.Message{}, fmt.Errorf("the message did not arrive: %s", outcome(control.MessageOf(sent)))
	}
	received, err := to.Message(ctx, inbox[0].ID)
	if err != nil {
		return desk.Message{}, err
	}

	at := func(t time.Time) string { return "  " + t.Local().Format("15:04:05.000") }
	fmt.Fprintf(out, "\n%s\n", strings.TrimSpace(t.String()+"  "+plain(received.Subject)))
	err = printTable(out, [][]string{
		{at(sent.At), from.Name(), "signed", fmt.Sprintf("message %s, form %s", sent.MessageID, sent.Form)},
		{at(received.At), to.Name(), string(received.Verdict), "with the key " + ucri.Shorten(received.KeyFingerprint, 20)},
		{at(sent.SettledAt), from.Name(), string(sent.State), fmt.Sprintf("the UCRM reports status %d", sent.StatusCode)},
	})
	if err == nil && received.Verdict != desk.Verified {
		err = errors.New("the signature did not verify")
	}
	return received, err
}
