package app

import (
	"fmt"
	"log/slog"

	"github.com/spf13/cobra"

	"leitpult/engine"
)

func (p *program) serveCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "serve",
		Short: "Run the node without a window",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			h, err := p.home(cmd, slog.LevelInfo)
			if err != nil {
				return err
			}
			ctx, stop := interruptible(cmd)
			defer stop()
			running, err := h.Start(ctx)
			if err != nil {
				return err
			}
			fmt.Fprintln(cmd.OutOrStdout(), readyLine(running.Node))
			select {
			case <-ctx.Done():
			case <-running.Done():
			}
			return running.Close()
		},
	}
}

func readyLine(node *engine.Node) string {
	line := "ready: UCRM " + string(node.Settings().Node.OID)
	if url := node.ClientURL(); url != "" {
		line += ", Client API " + url
	}
	if url := node.PeerURL(); url != "" {
		line += ", P2P API " + url
	}
	return line
}
