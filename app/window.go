//go:build !headless

package app

import (
	"context"
	"errors"
	"log/slog"
	"os"
	"runtime"

	"github.com/spf13/cobra"

	_ "leitpult/app/clocale" // must run before Fyne initialises
	"leitpult/app/home"
	"leitpult/engine/training"
	"leitpult/ui"
	"leitpult/ui/sound"
	"leitpult/ui/stage"
)

func (p *program) openWindow(cmd *cobra.Command, l *lesson) error {
	if runtime.GOOS != "windows" && runtime.GOOS != "darwin" && os.Getenv("DISPLAY") == "" {
		return errors.New("no window can open, because there is no display (DISPLAY is not set).\n" +
			`"leitpult serve" and "leitpult demo --headless" need none`)
	}
	h, err := p.home(cmd, slog.LevelInfo)
	if err != nil {
		return err
	}
	ctx, stop := interruptible(cmd)
	defer stop()
	var first *stage.Lesson
	if l != nil {
		first = &stage.Lesson{Scenario: l.scenario, Play: l.chosen, Speed: l.speed}
	}
	return ui.Run(ctx, windowHost{Home: h, ctx: ctx}, ui.Metadata(p.metadata), first)
}

// addWindowCommands adds what the window starts this program for.
func addWindowCommands(root *cobra.Command) {
	var silent bool
	ring := &cobra.Command{
		Use: sound.Command, Short: "Play the alarm tone once", Hidden: true, Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error { return sound.Play(silent) },
	}
	ring.Flags().BoolVar(&silent, sound.SilentFlag, false, "only find out whether it could be played")
	root.AddCommand(ring)
}

// windowHost is a home as the window needs it.
type windowHost struct {
	home.Home
	ctx context.Context // the window's lifetime
}

func (h windowHost) Create(c ui.Centre) error {
	_, err := h.Home.Create(home.Centre{Name: c.Name, OID: c.OID, Phone: c.Phone, Email: c.Email, Keystore: c.Keystore})
	return err
}

func (h windowHost) Open() (*ui.Session, error) {
	running, err := h.Start(h.ctx)
	if err != nil {
		return nil, err
	}
	return &ui.Session{Node: running.Node, Done: running.Done(), Close: running.Close}, nil
}

func (h windowHost) StartExercise(ctx context.Context) (*training.Exercise, error) {
	return training.Start(ctx, training.Options{Version: h.Version}) // its faults do not belong in the real centre's log
}
