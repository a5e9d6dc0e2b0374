package ui_test

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"leitpult/engine/desk"
	"leitpult/engine/enginetest"
	"leitpult/store"
	"leitpult/store/scrub"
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

func TestAnEarlierCrashShowsWithItsReport(t *testing.T) {
	options := enginetest.Options(t, uitest.Network())
	options.LastCrash = func() string { return "logs/crash-1.txt" }
	node, _ := enginetest.Run(t, options)
	w := uitest.Open(t, &uitest.Host{Node: node, Created: &ui.Centre{}}, words.English)
	w.See("Earlier crash")
	w.Tap("Earlier crash")
	w.See("logs/crash-1.txt")
}

// inflate makes a database a sparse file of scrub.MaxPages. Its header counts nearly all of them as free, so it needs some
// that really are.
func inflate(t *testing.T, path string) {
	const pageSize, pageCountAt, freeCountAt, inUse = 4096, 28, 36, 1000
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	enginetest.Must(t, err)
	_, pagesErr := file.WriteAt(binary.BigEndian.AppendUint32(nil, scrub.MaxPages), pageCountAt)
	_, freeErr := file.WriteAt(binary.BigEndian.AppendUint32(nil, scrub.MaxPages-inUse), freeCountAt)
	enginetest.Must(t, errors.Join(pagesErr, freeErr, file.Truncate(scrub.MaxPages*pageSize), file.Close()))
}

func TestADatabaseTooLargeToScrubAsksForErasingUntilThatIsDone(t *testing.T) {
	options := enginetest.Options(t, uitest.Network())
	path, old := filepath.Join(options.Home, store.FileName), store.Draft{ID: "1", SavedAt: time.Now().AddDate(-1, 0, 0), Data: strings.Repeat("x", 1<<20)}
	db, err := store.Open(path)
	enginetest.Must(t, err)
	enginetest.Must(t, db.Write(func(tx *store.Tx) error { return tx.SaveDraft(old) }))
	enginetest.Must(t, db.Write(func(tx *store.Tx) error { return tx.SaveDraft(store.Draft{ID: old.ID, SavedAt: old.SavedAt}) })) // frees pages
	enginetest.Must(t, db.Close())
	inflate(t, path)

	node, _ := enginetest.Run(t, options)
	w := uitest.Open(t, &uitest.Host{Node: node, Created: &ui.Centre{}}, words.English)
	w.See("All in order")
	enginetest.Must(t, node.Retention().Erase(t.Context(), time.Now()))
	w.See("Erasing incomplete")
	w.Tap("Erasing incomplete")
	w.See("leitpult erase")
	w.Tap("OK")
	enginetest.Must(t, node.Retention().EraseAndRewrite(t.Context(), time.Now()))
	w.See("All in order")
}

func TestARemovedDesksOpenCaseIsReportedUntilTheDeskIsBack(t *testing.T) {
	options := enginetest.Options(t, enginetest.TwoDesks())
	node, stop := enginetest.Run(t, options)
	north, south := node.Desks()[0], node.Desks()[1]
	enginetest.Send(t, north, enginetest.Incident(south.OID(), "Ölspur"))
	enginetest.AwaitInbox(t, south, 1)
	enginetest.Eventually(t, "the case is open", func() bool {
		cases, err := south.Cases(t.Context(), desk.CaseQuery{Filter: desk.OpenCases})
		return err == nil && len(cases) == 1
	})
	stop()

	without := options
	without.Settings.Participants = options.Settings.Participants[:1]
	node, stop = enginetest.Run(t, without)
	w := uitest.Open(t, &uitest.Host{Node: node, Created: &ui.Centre{}}, words.English)
	w.Tap("Open cases without a desk")
	w.See("Desk " + string(south.OID()) + " was removed")
	stop()

	node, _ = enginetest.Run(t, options)
	if stranded := node.Health().Stranded; len(stranded) > 0 {
		t.Errorf("with the desk back, %v are stranded", stranded)
	}
}
