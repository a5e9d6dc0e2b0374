// Package sound plays the alarm tone. The audio library opens a device once in a process's life, cannot try again,
// and may block for good. So each ring is played by a short-lived child process: a loudspeaker that is plugged in
// later is found, and a driver that hangs or crashes cannot take the centre with it.
package sound

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"time"
)

// The program must answer Command, with or without the flag SilentFlag, by calling Play.
const (
	Command    = "ring"
	SilentFlag = "silent"
)

// patience is the time that a ring may take, with opening the device.
const patience = 10 * time.Second

var errStuck = errors.New("the sound device does not answer")

// Speaker is the computer's default sound device. It is safe for concurrent use.
type Speaker struct{}

// Ring plays the tone once and returns when it has ended.
func (Speaker) Ring(ctx context.Context) error { return runChild(ctx, Command) }

// Check finds out, without a sound, whether Ring would work.
func (Speaker) Check(ctx context.Context) error { return runChild(ctx, Command, "--"+SilentFlag) }

func runChild(ctx context.Context, args ...string) error {
	program, err := os.Executable()
	if err != nil {
		return fmt.Errorf("find the program that plays the sound: %w", err)
	}
	ctx, cancel := context.WithTimeoutCause(ctx, patience, errStuck)
	defer cancel()
	var complaints bytes.Buffer
	child := exec.CommandContext(ctx, program, args...) //nolint:gosec // this very program, with fixed arguments
	child.Stderr, child.WaitDelay = &complaints, time.Second
	if err = child.Run(); err == nil {
		return nil
	}
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	// ALSA prints a screenful before the line that names the cause.
	text := strings.TrimSpace(complaints.String())
	return fmt.Errorf("%s (%w)", text[strings.LastIndexByte(text, '\n')+1:], err)
}
