package home

import (
	"context"
	"log/slog"
	"os"
	"slices"
	"sync"
	"testing"
	"time"

	"leitpult/engine"
	"leitpult/engine/enginetest"
	"leitpult/engine/pki"
)

func TestAFileCopiedInDuringTheStartCountsDespiteItsOldDate(t *testing.T) {
	const peer = "1.2.3.20"
	replaced, err := os.ReadFile(enginetest.Start(t, enginetest.TwoDesks()).CAFile())
	enginetest.Must(t, err)
	options := enginetest.Options(t, enginetest.TwoDesks())
	file := enginetest.WriteFile(t, &options, "peer.pem", replaced)
	enginetest.AddPeer(t, &options, peer, "https://127.0.0.1:1", file)
	node, _ := enginetest.Run(t, options)

	copied, err := pki.LoadCertificates(node.CAFile())
	enginetest.Must(t, err)
	enginetest.Must(t, os.WriteFile(node.Path(file), pki.EncodeCertificates(copied...), 0o600))
	enginetest.Must(t, os.Chtimes(node.Path(file), time.Time{}, time.Now().AddDate(-1, 0, 0)))

	ctx, stop := context.WithCancel(t.Context())
	var watching sync.WaitGroup
	defer watching.Wait()
	defer stop()
	watching.Go(func() { watch(ctx, node, slog.New(slog.DiscardHandler)) })
	enginetest.Eventually(t, "the copied certificate to be in force", func() bool {
		return slices.ContainsFunc(node.Certificates(), func(c engine.Certificate) bool {
			return c.Peer == peer && c.Fingerprint == pki.Fingerprint(copied[0])
		})
	})
}
