package supervise_test

import (
	"context"
	"log/slog"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"leitpult/engine/supervise"
)

func TestWorkIsStartedAgainUntilItReturns(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log strings.Builder
		starts := 0
		supervise.Run(t.Context(), slog.New(slog.NewTextHandler(&log, nil)), "sorter", func(context.Context) {
			if starts++; starts < 3 {
				panic("out of order")
			}
		})
		if starts != 3 || strings.Count(log.String(), `in=sorter cause="out of order"`) != 2 || !strings.Contains(log.String(), "supervise_test.go") {
			t.Errorf("%d starts, and the log:\n%s", starts, &log)
		}
	})
}

func TestWorkThatAlwaysPanicsNeitherSpinsNorOutlivesItsContext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		starts := 0
		supervise.Run(ctx, slog.New(slog.DiscardHandler), "sorter", func(context.Context) { starts++; panic("again") })
		if starts < 8 || starts > 12 {
			t.Errorf("%d starts in a minute", starts)
		}
	})
}
