package app

import (
	"context"

	"github.com/spf13/cobra"

	"leitpult/app/control"
	"leitpult/app/home"
)

func (p *program) gatewayCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "gateway",
		Short: "The gateway to partners outside UCRI2",
		Args:  cobra.NoArgs,
		RunE:  func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(&cobra.Command{
		Use:   "certificate",
		Short: "Print the certificate with which partners verify our messages and encrypt theirs",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return p.withNode(cmd, func(ctx context.Context, link *home.Link) error {
				text, err := home.Call(ctx, link, control.GatewayCertificate(), struct{}{})
				if err == nil {
					_, err = cmd.OutOrStdout().Write(text)
				}
				return err
			})
		},
	})
	return cmd
}
