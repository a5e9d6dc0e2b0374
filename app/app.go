// Package app is the command line. It reads flags and files, has a home do the work, and prints the result.
package app

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"os/signal"
	"path/filepath"
	"syscall"

	"github.com/pelletier/go-toml/v2"
	"github.com/spf13/cobra"

	"leitpult/app/control"
	"leitpult/app/home"
	"leitpult/store/keys"
)

// The exit codes.
const (
	exitYes    = 0
	exitNo     = 1 // invalid, not verified, refused
	exitFailed = 2 // could not be done
)

const passphraseVariable = "LEITPULT_PASSPHRASE" //nolint:gosec // the name of a variable, not its value

// errNo ends a command that has printed its no as the result.
var errNo = errors.New("no")

// metadata is the Details table of FyneApp.toml.
type metadata struct{ ID, Name, Version string }

// program is what all commands share.
type program struct {
	metadata
	homeFlag string
	crash    home.CrashFile
}

// Main runs the command in os.Args and returns its exit code. fyneApp is the content of FyneApp.toml.
func Main(fyneApp []byte) int {
	cobra.MousetrapHelpText = "" // on Windows, a double click is to open the console

	var file struct{ Details metadata }
	err := toml.Unmarshal(fyneApp, &file)
	if err == nil {
		p := &program{metadata: file.Details}
		err = p.root().Execute()
		p.crash.Close()
	}
	switch {
	case err == nil:
		return exitYes
	case errors.Is(err, errNo):
		return exitNo
	}
	fmt.Fprintln(os.Stderr, "leitpult:", plainLines(err.Error()+advice(err)))
	if _, refused := errors.AsType[*control.Refusal](err); refused {
		return exitNo
	}
	return exitFailed
}

// advice is what to do about the errors whose remedy lies outside the package that found them.
func advice(err error) string {
	if errors.Is(err, keys.ErrPassphrase) {
		return "\nGive it in the environment variable " + passphraseVariable + "."
	}
	return ""
}

func (p *program) root() *cobra.Command {
	root := &cobra.Command{
		Use:   "leitpult",
		Short: "A console for emergency control rooms, with a UCRI2 message router inside",
		Long: "Leitpult is a console for emergency control rooms, with a UCRI2 message router (UCRM) inside.\n" +
			"Without a command it opens the console.\n\n" +
			"Exit codes: 0 yes, 1 no (invalid, not verified, refused), 2 could not be done. A FILE of - is standard input.",
		Version:       p.Version,
		SilenceErrors: true,
		SilenceUsage:  true,
		RunE:          func(cmd *cobra.Command, _ []string) error { return p.openWindow(cmd, nil) },
	}
	root.PersistentFlags().StringVar(&p.homeFlag, "home", "",
		"the `DIR` with settings and data (default: leitpult in the user's configuration folder)")
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w\nSee \"%s --help\"", err, cmd.CommandPath())
	})
	root.AddCommand(
		p.initCommand(), p.serveCommand(), p.demoCommand(),
		p.sendCommand(), p.inboxCommand(), p.outboxCommand(), p.registryCommand(), p.keyCommand(), p.certificateCommand(),
		p.backupCommand(), p.restoreCommand(), p.eraseCommand(),
		p.partnerCommand(), p.doctorCommand(), p.catalogueCommand(), p.journalCommand(), p.validateCommand(), signCommand(), verifyCommand(),
		filesCommand(), p.as2Command(), p.ebmsCommand(), p.gatewayCommand(),
	)
	addWindowCommands(root)
	return root
}

// home returns the home that cmd is to work in, with a log on standard error from the given level up.
func (p *program) home(cmd *cobra.Command, level slog.Level) (home.Home, error) {
	dir := p.homeFlag
	if dir == "" {
		if cmd.Flags().Changed("home") { // a script's unset variable must not reach the real centre
			return home.Home{}, errors.New("--home is empty")
		}
		base, err := os.UserConfigDir()
		if err != nil {
			return home.Home{}, fmt.Errorf("name a home with --home: %w", err)
		}
		dir = filepath.Join(base, "leitpult")
	}
	dir, err := filepath.Abs(dir)
	return home.Home{Dir: dir, Version: p.Version, Passphrase: os.Getenv(passphraseVariable), Log: newLog(cmd, level), Crash: &p.crash}, err
}

func newLog(cmd *cobra.Command, level slog.Level) *slog.Logger {
	return home.NewLog(cmd.ErrOrStderr(), level)
}

// interruptible returns a context that ends at SIGINT or SIGTERM. A second signal ends the process at once.
func interruptible(cmd *cobra.Command) (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(cmd.Context(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}

// withNode runs work with a link to the home's node.
func (p *program) withNode(cmd *cobra.Command, work func(context.Context, *home.Link) error) error {
	h, err := p.home(cmd, slog.LevelError)
	if err != nil {
		return err
	}
	ctx, stop := interruptible(cmd)
	defer stop()
	link := h.Link()
	err = work(ctx, link)
	if closeErr := link.Close(); closeErr != nil {
		// The job's result stands: a script that took this for a failed send would send again.
		h.Log.Error("the node did not stop cleanly", "error", closeErr)
	}
	return err
}

// require marks flags as mandatory.
func require(cmd *cobra.Command, flags ...string) {
	for _, name := range flags {
		cobra.CheckErr(cmd.MarkFlagRequired(name))
	}
}

// oneFile accepts the arguments of a command that reads a FILE.
func oneFile(cmd *cobra.Command, args []string) error {
	if len(args) != 1 {
		return fmt.Errorf("name one FILE, or - for standard input\nUsage: %s", cmd.UseLine())
	}
	return nil
}
