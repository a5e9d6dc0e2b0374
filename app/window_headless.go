//go:build headless

package app

import (
	"errors"

	"github.com/spf13/cobra"
)

func (*program) openWindow(*cobra.Command, *lesson) error {
	return errors.New("this is the headless build, which has no window.\n" +
		`Use "leitpult serve" or "leitpult demo --headless"; "leitpult --help" lists all commands`)
}

func addWindowCommands(*cobra.Command) {}
