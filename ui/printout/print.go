package printout

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"time"
)

const (
	spoolTimeout = 20 * time.Second
	// viewerStart is how long a viewer has to fail. Some return at once, and others when their window is closed.
	viewerStart = 2 * time.Second
	// spoolDir is the folder in the home that holds the files of jobs.
	spoolDir = "print"
)

// Job is a PDF that the system has taken.
type Job struct {
	// Printed says that the default printer has it. Otherwise it is open in a viewer, to be printed from there.
	Printed bool
	folder  string
}

// Remove deletes the job's file. A viewer needs it for a while; a printer does not.
func (j Job) Remove() error { return os.RemoveAll(j.folder) }

// Sweep deletes the files that a crash has left in a home. They may name patients.
func Sweep(home string) error { return os.RemoveAll(filepath.Join(home, spoolDir)) }

// Print puts a PDF in a private file in the home, and gives that to the default printer or, failing that, to the viewer.
func Print(ctx context.Context, home string, pdf []byte) (Job, error) {
	jobs, err := filepath.Abs(filepath.Join(home, spoolDir)) // so that no command takes it for an option
	if err == nil {
		err = os.MkdirAll(jobs, 0o700)
	}
	if err != nil {
		return Job{}, fmt.Errorf("make the folder for printouts: %w", err)
	}
	folder, err := os.MkdirTemp(jobs, "")
	if err != nil {
		return Job{}, fmt.Errorf("make a temporary folder: %w", err)
	}
	job, file := Job{folder: folder}, filepath.Join(folder, "leitpult.pdf")
	if err := os.WriteFile(file, pdf, 0o600); err != nil {
		return Job{}, errors.Join(err, job.Remove())
	}
	unprinted := spool(ctx, file)
	if job.Printed = unprinted == nil; job.Printed {
		return job, nil
	}
	if err := view(ctx, file); err != nil {
		return Job{}, errors.Join(unprinted, err, job.Remove())
	}
	return job, nil
}

func spool(ctx context.Context, file string) error {
	ctx, cancel := context.WithTimeout(ctx, spoolTimeout)
	defer cancel()
	lp := exec.CommandContext(ctx, "lp", file) //nolint:gosec // the file is our own, and no shell is involved
	lp.WaitDelay = time.Second
	if said, err := lp.CombinedOutput(); err != nil {
		return fmt.Errorf("lp: %w %s", err, bytes.TrimSpace(said))
	}
	return nil
}

func view(ctx context.Context, file string) error {
	name, args := "xdg-open", []string{file}
	switch runtime.GOOS {
	case "darwin":
		name = "open"
	case "windows":
		name, args = "rundll32", []string{"url.dll,FileProtocolHandler", file}
	}
	viewer := exec.Command(name, args...) //nolint:gosec // as for lp
	if err := viewer.Start(); err != nil {
		return err
	}
	ended := make(chan error, 1)
	go func() { ended <- viewer.Wait() }()
	select {
	case err := <-ended:
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	case <-time.After(viewerStart):
	case <-ctx.Done():
	}
	return nil
}
