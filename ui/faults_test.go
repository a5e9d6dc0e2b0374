package ui_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"leitpult/engine/enginetest"
	"leitpult/store"
	"leitpult/ui"
	"leitpult/ui/uitest"
	"leitpult/ui/words"
)

func TestADatabaseThatIsRefusedComesWithAdvice(t *testing.T) {
	w := uitest.Open(t, &uitest.Host{Created: &ui.Centre{}, Failures: []error{
		fmt.Errorf("open: %w", store.ErrDamaged), fmt.Errorf("open: %w", store.ErrNewer),
	}}, words.English)
	w.See("The database is damaged", "have the disk checked", "leitpult restore")
	w.Tap("Try again")
	w.See("from a newer Leitpult", "Install the newer version again", "leitpult restore")
}

func TestABannerStandsWhileTheDiskTakesNothing(t *testing.T) {
	options := enginetest.Options(t, uitest.Network())
	obstacle := filepath.Join(options.Home, store.FileName+".probe", "in the way of each probe")
	enginetest.Must(t, os.MkdirAll(obstacle, 0o700))
	node, _ := enginetest.Run(t, options)
	w := uitest.Open(t, &uitest.Host{Node: node, Created: &ui.Centre{}}, words.English)
	const banner = "Messages cannot be sent or received: work by phone"
	w.See(banner, options.Home)
	enginetest.Must(t, os.Remove(obstacle))
	w.Gone(banner)
}
