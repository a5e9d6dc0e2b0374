package app

import (
	"fmt"
	"log/slog"
	"os"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"leitpult/engine"
)

// heapFloor is allocated and never touched, so it takes no memory. A server's own heap is so small that the collector would
// run every few dozen messages; a higher GOGC would mend that too, but multiply a large heap as well.
const heapFloor = 9 << 20

// heapGrowth is GOGC unless that is set. Go's 100 lets garbage grow as large as the buffers of a thousand connections.
const heapGrowth = 75

func (p *program) serveCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "serve",
		Short: "Run the node without a window",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			defer runtime.KeepAlive(make([]byte, heapFloor))
			if os.Getenv("GOGC") == "" {
				debug.SetGCPercent(heapGrowth)
			}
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
