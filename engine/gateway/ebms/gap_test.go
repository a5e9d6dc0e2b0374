package ebms_test

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"leitpult/engine/backup"
	"leitpult/engine/desk"
	. "leitpult/engine/enginetest"
	"leitpult/engine/gateway/ebms"
	"leitpult/engine/settings"
	"leitpult/store/keys"
)

// backUp returns what moves the centre to a new machine, as it is now.
func (c *centre) backUp() (restore func()) {
	const passphrase = "a long passphrase"
	file := filepath.Join(c.t.TempDir(), "backup")
	WriteFile(c.t, &c.options, "leitpult.toml", nil)
	Must(c.t, backup.Source{Home: c.options.Home, Settings: c.Settings(), Keys: c.options.Keys}.Create(c.t.Context(), file, passphrase, time.Now()))
	return func() {
		c.stop()
		content, err := os.Open(file)
		Must(c.t, err)
		defer content.Close()
		c.options.Home, c.options.Keys = c.t.TempDir(), keys.NewMemory()
		target := backup.Target{Home: c.options.Home, Adapt: func(string, backup.Manifest) (keys.Store, error) { return c.options.Keys, nil }}
		_, err = target.Restore(c.t.Context(), content, passphrase, time.Now())
		Must(c.t, err)
		c.restart()
	}
}

// sendNumbers posts messages of one conversation, a second apart, and returns their data.
func (c *centre) sendNumbers(conversation string, numbers ...int64) (data []string) {
	for _, number := range numbers {
		time.Sleep(time.Second)
		m := c.incident()
		m.Conversation, m.Sequence = conversation, &ebms.Sequence{Number: number, Reset: number == 0}
		if got := c.ask(c.write(m)); got.Failed() {
			c.t.Fatalf("number %d got %s", number, got.body)
		}
		data = append(data, string(m.Payloads[0].Body))
	}
	return data
}

func TestAfterARestoreNumbersThatWereLostAreNotWaitedFor(t *testing.T) {
	withCentres(t, func(_ *testing.T, north, south *centre) {
		north.pair()
		kept := north.sendNumbers("before", 0)
		south.wantInbox(kept...)
		restore := south.backUp()
		north.sendNumbers("before", 1)
		north.sendNumbers("since", 0)
		restore()

		kept = slices.Concat(kept, north.sendNumbers("before", 2), north.sendNumbers("since", 1), north.sendNumbers("new", 1, 0, 2))
		swapped := north.sendNumbers("before", 4, 3) // from here on, order counts again
		south.wantInbox(append(kept, swapped[1], swapped[0])...)
	})
}

func TestAfterARestoreOurNumbersStartAnew(t *testing.T) {
	withCentres(t, func(t *testing.T, north, south *centre) {
		north.pair(func(p *settings.EBMSPartner) { p.Ordered = true })
		first, _ := north.await(north.send("Brand"), desk.Delivered)
		follow := func(issue string) {
			time.Sleep(time.Second)
			north.await(Send(t, north.desk(), about(first.Data, issue)), desk.Delivered)
		}
		restore := north.backUp()
		follow("zwei")
		follow("drei")
		restore()
		follow("vier")
		follow("fünf")
		var got []ebms.Sequence
		for _, sent := range north.tap.all("Notify") {
			got = append(got, *sent.Sequence)
		}
		if want := []ebms.Sequence{{Reset: true}, {Number: 1}, {Number: 2}, {Reset: true}, {Number: 1}}; !slices.Equal(got, want) {
			t.Errorf("the numbers are %v, want %v", got, want)
		}
		AwaitInbox(t, south.desk(), 5)
	})
}

func TestAGapIsReportedAndAfterADayPassedOver(t *testing.T) {
	withCentres(t, func(t *testing.T, north, south *centre) {
		north.pair()
		data := north.sendNumbers("gap", 0, 2, 3)
		expect := func(after time.Duration, held, shown int) {
			t.Helper()
			time.Sleep(after)
			south.wantInbox(data[:shown]...)
			if got := south.Health().Outside[0].HeldBack; got != held {
				t.Errorf("%d are reported, want %d", got, held)
			}
		}
		expect(4*time.Minute, 0, 1)
		expect(2*time.Minute, 2, 1)
		north.stop() // else they would sign a day's pings
		south.stop()
		time.Sleep(24*time.Hour - 10*time.Minute)
		north.restart()
		south.restart()
		expect(2*time.Minute, 2, 1)
		expect(4*time.Minute, 0, 3)
		south.wantInbox(append(data, north.sendNumbers("gap", 1, 4)...)...)
	})
}
