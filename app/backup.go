package app

import (
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"leitpult/engine/backup"
	"leitpult/engine/settings"
	"leitpult/store/keys"
)

const backupPassphraseVariable = "LEITPULT_BACKUP_PASSPHRASE" //nolint:gosec // the name of a variable, not its value

var errNoBackupPassphrase = errors.New("the backup's passphrase is needed: give it with --passphrase-file or in " + backupPassphraseVariable)

func (p *program) backupCommand() *cobra.Command {
	var passphraseFile string
	cmd := &cobra.Command{
		Use:   "backup FILE",
		Short: "Write the whole home, with its keys, into one encrypted file",
		Long: "Writes database, settings, the files that they name and all keys into one file, whether the node runs or not.\n" +
			"The passphrase comes from --passphrase-file, " + backupPassphraseVariable + ", the schedule of backups, or the keyboard.",
		Args: oneBackupFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			h, err := p.home(cmd, slog.LevelError)
			if err != nil {
				return err
			}
			source, err := h.BackupSource()
			if err != nil {
				return err
			}
			passphrase, err := givenPassphrase(passphraseFile)
			if errors.Is(err, errNoBackupPassphrase) {
				if passphrase, err = source.Passphrase(); err == nil {
					cmd.PrintErrln("The passphrase is that of the scheduled backups.")
				} else {
					passphrase, err = askNewPassphrase(cmd)
				}
			}
			if err != nil {
				return err
			}
			path, err := filepath.Abs(args[0])
			if err != nil {
				return err
			}
			ctx, stop := interruptible(cmd)
			defer stop()
			if err := source.Create(ctx, path, passphrase, time.Now()); err != nil {
				return err
			}
			fmt.Fprintln(cmd.OutOrStdout(), plain(path))
			return nil
		},
	}
	addPassphraseFlag(cmd, &passphraseFile)
	return cmd
}

func (p *program) restoreCommand() *cobra.Command {
	var (
		passphraseFile string
		keystore       settings.Keystore
	)
	cmd := &cobra.Command{
		Use:   "restore FILE",
		Short: "Fill an empty home from a backup",
		Long: "Fills an empty home from a backup. The node that the backup is of must not run again.\n" +
			"The passphrase comes from --passphrase-file, " + backupPassphraseVariable + ", or the keyboard.",
		Args: oneBackupFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			h, err := p.home(cmd, slog.LevelError)
			if err != nil {
				return err
			}
			if keystore != "" && keystore != settings.Keyring && keystore != settings.File {
				return fmt.Errorf("--keystore is keyring or file, not %q", keystore)
			}
			file, err := os.Open(args[0])
			if err != nil {
				return err
			}
			defer file.Close()
			passphrase, err := givenPassphrase(passphraseFile)
			if errors.Is(err, errNoBackupPassphrase) {
				passphrase, err = askPassphrase(cmd, "Passphrase of the backup: ")
			}
			if err != nil {
				return err
			}
			ctx, stop := interruptible(cmd)
			defer stop()
			m, err := h.Restore(ctx, file, passphrase, keystore)
			if errors.Is(err, keys.ErrNoKeyring) {
				return fmt.Errorf("%w: start or unlock it, or restore with --keystore file", keys.ErrNoKeyring)
			}
			if err != nil {
				return err
			}
			fmt.Fprintln(cmd.OutOrStdout(), plain(fmt.Sprintf("restored UCRM %s as of %s into %s", m.Node, m.Made.Local().Format(time.DateTime), h.Dir)))
			cmd.PrintErrln("What came after that time is not here, and what waited then may be delivered again.\n" +
				`Keep the old node from running, check this one with "leitpult doctor", and start it.`)
			return nil
		},
	}
	addPassphraseFlag(cmd, &passphraseFile)
	cmd.Flags().StringVar((*string)(&keystore), "keystore", "", "where the keys go: keyring or file (default: where they were)")
	return cmd
}

func oneBackupFile(cmd *cobra.Command, args []string) error {
	if len(args) != 1 || args[0] == "-" || args[0] == "" {
		return fmt.Errorf("name one FILE; - is not possible here\nUsage: %s", cmd.UseLine())
	}
	return nil
}

func addPassphraseFlag(cmd *cobra.Command, file *string) {
	cmd.Flags().StringVar(file, "passphrase-file", "", "the `FILE` with the backup's passphrase on one line")
}

func givenPassphrase(file string) (string, error) {
	if file != "" {
		return backup.ReadPassphrase(file)
	}
	if passphrase := os.Getenv(backupPassphraseVariable); passphrase != "" {
		return passphrase, nil
	}
	return "", errNoBackupPassphrase
}

func askPassphrase(cmd *cobra.Command, prompt string) (string, error) {
	keyboard := int(os.Stdin.Fd())
	if !term.IsTerminal(keyboard) {
		return "", errNoBackupPassphrase
	}
	cmd.PrintErr(prompt)
	defer cmd.PrintErrln()
	typed, err := term.ReadPassword(keyboard)
	return string(typed), err
}

func askNewPassphrase(cmd *cobra.Command) (string, error) {
	first, err := askPassphrase(cmd, "Passphrase for the backup: ")
	if err != nil {
		return "", err
	}
	if err := backup.CheckPassphrase(first); err != nil {
		return "", err
	}
	second, err := askPassphrase(cmd, "Once more: ")
	if err == nil && second != first {
		err = errors.New("the two passphrases differ")
	}
	return first, err
}
