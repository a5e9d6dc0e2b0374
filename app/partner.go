package app

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"leitpult/app/control"
	"leitpult/app/home"
	cards "leitpult/engine/partner"
	"leitpult/engine/ucri"
)

func (p *program) partnerCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "partner",
		Short: "Join other centres by partner cards",
		Long:  "Each centre exports its card and adds the other's. The two compare the cards' check numbers by phone.",
		Args:  cobra.NoArgs,
		RunE:  func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(p.partnerExportCommand(), p.partnerAddCommand(), p.partnerListCommand(), p.partnerRemoveCommand())
	return cmd
}

func (p *program) partnerExportCommand() *cobra.Command {
	var address string
	cmd := &cobra.Command{
		Use:     "export",
		Short:   "Print this centre's card, which holds nothing secret",
		Long:    "Prints this centre's card, which holds nothing secret, and on standard error its check number.",
		Example: "  leitpult partner export --address ucrm.nord.example.org > nord.json",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return p.withNode(cmd, func(ctx context.Context, link *home.Link) error {
				card, err := home.Call(ctx, link, control.OwnCard(), address)
				if err != nil {
					return err
				}
				if err := printJSON(cmd.OutOrStdout(), card); err != nil {
					return err
				}
				return printTable(cmd.ErrOrStderr(), [][]string{{"Address", card.URL}, {"Check number", card.CheckNumber()}})
			})
		},
	}
	cmd.Flags().StringVar(&address, "address", "", "the `HOST[:PORT]` under which partners reach this centre; needed once, and opens the port")
	return cmd
}

func (p *program) partnerAddCommand() *cobra.Command {
	var number string
	cmd := &cobra.Command{
		Use:   "add FILE",
		Short: "Make the centre on a card a peer, or renew it",
		Args:  oneFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			text, err := readText(cmd.InOrStdin(), args[0])
			if err != nil {
				return err
			}
			card, err := cards.Parse(text)
			if err != nil {
				return &control.Refusal{Reason: args[0] + ": " + err.Error()}
			}
			if err := compareCheckNumber(cmd, card, number); err != nil {
				return err
			}
			return p.withNode(cmd, func(ctx context.Context, link *home.Link) error {
				if _, err := home.Call(ctx, link, control.AddPartner(), card); err != nil {
					return err
				}
				fmt.Fprintln(cmd.OutOrStdout(), plain(fmt.Sprintf("added %s (%s) at %s", card.Name, card.OID, card.URL)))
				fmt.Fprintln(cmd.ErrOrStderr(), `Once the partner has added this centre's card, "leitpult doctor" tests the connection.`)
				return nil
			})
		},
	}
	cmd.Flags().StringVar(&number, "check-number", "", "the card's `NUMBER`, as the partner reads it out on the phone")
	return cmd
}

// compareCheckNumber never shows the card's number: it must come from the partner.
func compareCheckNumber(cmd *cobra.Command, card cards.Card, number string) error {
	talk := dialogue{out: cmd.ErrOrStderr()}
	if number == "" && term.IsTerminal(int(os.Stdin.Fd())) {
		talk.in = bufio.NewScanner(cmd.InOrStdin())
		number, _ = talk.ask(plain(fmt.Sprintf("Call %s (%s) under a number that you know. Their check number:", card.Name, card.OID)))
	}
	switch {
	case number == "":
		return errors.New("have the partner read out its check number on the phone, and give it with --check-number")
	case !card.HasCheckNumber(number):
		return &control.Refusal{Reason: "that is not the card's check number: it was misheard, or the card is outdated or forged. Nothing was changed"}
	}
	return nil
}

func (p *program) partnerListCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "list",
		Short: "List the peers",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return p.withNode(cmd, func(ctx context.Context, link *home.Link) error {
				partners, err := home.Call(ctx, link, control.Partners(), struct{}{})
				if err != nil {
					return err
				}
				rows := [][]string{{"OID", "NAME", "STATE", "WAITING", "URL"}}
				for i := range partners {
					other := &partners[i]
					if link.Borrowed() { // it has not had the time to call
						other.State = ""
					}
					rows = append(rows, []string{string(other.OID), other.Name, cmp.Or(string(other.State), "-"), strconv.Itoa(other.Waiting), other.URL})
				}
				if asJSON {
					return printJSON(cmd.OutOrStdout(), partners)
				}
				return printTable(cmd.OutOrStdout(), rows)
			})
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}

func (p *program) partnerRemoveCommand() *cobra.Command {
	var force bool
	cmd := &cobra.Command{
		Use:   "remove OID",
		Short: "End the work with a peer",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return p.withNode(cmd, func(ctx context.Context, link *home.Link) error {
				partners, err := home.Call(ctx, link, control.Partners(), struct{}{})
				at := slices.IndexFunc(partners, func(p control.Partner) bool { return p.OID == ucri.OID(args[0]) })
				switch {
				case err != nil:
					return err
				case at < 0:
					return &control.Refusal{Reason: args[0] + ` is no peer; see "leitpult partner list"`}
				case partners[at].Waiting > 0 && !force:
					return &control.Refusal{Reason: fmt.Sprintf("messages wait for this peer (%d); --force removes it, and they fail", partners[at].Waiting)}
				}
				if _, err := home.Call(ctx, link, control.RemovePartner(), partners[at].OID); err != nil {
					return err
				}
				fmt.Fprintln(cmd.OutOrStdout(), "removed", partners[at].OID)
				return nil
			})
		},
	}
	cmd.Flags().BoolVar(&force, "force", false, "remove it although messages wait for it")
	return cmd
}
