package app

import (
	"errors"
	"fmt"
	"log/slog"
	"strings"

	"github.com/spf13/cobra"

	"leitpult/engine/apps"
	"leitpult/engine/ucri"
)

func (p *program) validateCommand() *cobra.Command {
	var messageType string
	cmd := &cobra.Command{
		Use:     "validate --type APP/VERSION/MESSAGE FILE",
		Short:   "Check app data against its schema; print valid or each fault",
		Example: "  leitpult validate --type incident_transfer/1.0/incident incident.json",
		Args:    oneFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			schema, err := p.schema(cmd, messageType)
			if err != nil {
				return err
			}
			data, err := readText(cmd.InOrStdin(), args[0])
			if err != nil {
				return err
			}
			out := cmd.OutOrStdout()
			err = schema.Validate(data)
			if err == nil {
				_, err = fmt.Fprintln(out, "valid")
				return err
			}
			if faults, ok := errors.AsType[apps.Faults](err); ok {
				for _, fault := range faults {
					fmt.Fprintln(out, plain(fault.String()))
				}
			} else {
				fmt.Fprintln(out, plain(err.Error()))
			}
			return errNo
		},
	}
	cmd.Flags().StringVar(&messageType, "type", "", "the message's `APP/VERSION/MESSAGE`")
	require(cmd, "type")
	return cmd
}

// schema finds a message type among the built-in ones and those dropped into the home.
func (p *program) schema(cmd *cobra.Command, name string) (*apps.Message, error) {
	h, err := p.home(cmd, slog.LevelError)
	if err != nil {
		return nil, err
	}
	catalogue, err := apps.Load(h.AppsDir())
	if err != nil {
		return nil, err
	}
	t, err := ucri.ParseMessageType(name)
	if err == nil {
		var schema *apps.Message
		if schema, err = catalogue.Lookup(t); err == nil {
			return schema, nil
		}
	}
	var known strings.Builder
	for _, t := range catalogue.Types() {
		known.WriteString("\n  " + t.String())
	}
	return nil, fmt.Errorf("--type: %w\nThe known types are:%s", err, &known)
}
