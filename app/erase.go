package app

import (
	"context"

	"github.com/spf13/cobra"

	"leitpult/app/control"
	"leitpult/app/home"
)

func (p *program) eraseCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "erase",
		Short: "Erase what is past the retention period, and write the database anew",
		Long: "Erases what is past the retention period, and writes the database anew, which shrinks its file.\n" +
			"Messages wait meanwhile. A running node erases by itself each night, without holding them up.",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return p.withNode(cmd, func(ctx context.Context, link *home.Link) error {
				_, err := home.Call(ctx, link, control.Erase(), struct{}{})
				if err == nil {
					cmd.PrintErrln("What was past the retention period is erased.")
				}
				return err
			})
		},
	}
}
