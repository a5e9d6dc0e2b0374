package app

import (
	"context"

	"github.com/spf13/cobra"

	"leitpult/app/control"
	"leitpult/app/home"
	"leitpult/engine/ucri"
)

func (p *program) keyCommand() *cobra.Command {
	var desk ucri.OID
	export := &cobra.Command{
		Use:   "export",
		Short: "Print a desk's public key as a JWK",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return p.withNode(cmd, func(ctx context.Context, link *home.Link) error {
				key, err := home.Call(ctx, link, control.PublicKey(), control.AtDesk[struct{}]{Desk: desk})
				if err != nil {
					return err
				}
				return printJSON(cmd.OutOrStdout(), key)
			})
		},
	}
	export.Flags().StringVar((*string)(&desk), "desk", "", "the `OID` of the desk, where there are several")
	cmd := &cobra.Command{
		Use:   "key",
		Short: "Hand over a desk's public key",
		Args:  cobra.NoArgs, // with RunE, so that a mistyped subcommand fails
		RunE:  func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(export)
	return cmd
}
