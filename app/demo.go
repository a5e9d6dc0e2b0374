package app

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"leitpult/engine/training"
)

// lesson is what a demo is asked to play.
type lesson struct {
	scenario training.Scenario
	chosen   bool // by a flag, so the window plays it at once
	speed    float64
}

func (p *program) demoCommand() *cobra.Command {
	var headless bool
	var name, language string
	var l lesson
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Train on a network of three invented centres, apart from this centre's data",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			if l.scenario, err = training.Load(name); err != nil {
				return fmt.Errorf("the scenario %s cannot be played:\n%w", name, err)
			}
			if err := training.CheckSpeed(l.speed); err != nil {
				return err
			}
			if l.chosen = cmd.Flags().Changed("scenario"); !headless {
				return p.openWindow(cmd, &l)
			}
			return p.playHeadless(cmd, l, language)
		},
	}
	flags := cmd.Flags()
	flags.BoolVar(&headless, "headless", false, "open no window: print the flow, and exit 1 if an expected outcome does not occur")
	flags.StringVar(&name, "scenario", training.DefaultScenario, "a `NAME|FILE`; built in: "+strings.Join(training.BuiltIn(), ", "))
	flags.Float64Var(&l.speed, "speed", 1, fmt.Sprintf("run `N` times as fast as life, from 1 to %d", training.MaxSpeed))
	flags.StringVar(&language, "language", os.Getenv("LANG"), "print the narration in `de|en`")
	return cmd
}

func (p *program) playHeadless(cmd *cobra.Command, l lesson, language string) (err error) {
	ctx, stop := interruptible(cmd)
	defer stop()
	x, err := training.Start(ctx, training.Options{Version: p.Version, Log: newLog(cmd, slog.LevelError)})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, x.Close()) }()
	if err := x.SetSpeed(l.speed); err != nil {
		return err
	}
	out := cmd.OutOrStdout()
	fmt.Fprintf(out, "EXERCISE  %s\n", plain(l.scenario.Title.In(language)))
	err = follow(ctx, x, l.scenario, &timeline{out: out, started: x.Now(), language: language})
	switch {
	case errors.Is(err, training.ErrUnmet):
		fmt.Fprintf(out, "\nFAILED at %v\n", err)
		return errNo
	case err == nil:
		_, err = io.WriteString(out, "\nAll expected outcomes occurred.\n")
	}
	return err
}

// follow plays a scenario and prints the log as it grows.
func follow(ctx context.Context, x *training.Exercise, s training.Scenario, t *timeline) error {
	changed, cancel := x.Changes().Subscribe()
	defer cancel()
	ended := make(chan error, 1)
	go func() { ended <- x.Play(ctx, s) }()
	for {
		select {
		case <-changed:
			t.print(x.Settled(t.printed))
		case err := <-ended:
			t.print(x.Log()) // without the requests that are still under way
			return err
		}
	}
}
