package app

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"leitpult/app/control"
	"leitpult/app/home"
	"leitpult/engine/signature"
	"leitpult/engine/textfile"
	"leitpult/engine/ucri"
)

func (p *program) keyCommand() *cobra.Command {
	var desk ucri.OID
	export := &cobra.Command{
		Use:   "export",
		Short: "Print a desk's public key as a JWK",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return p.withNode(cmd, func(ctx context.Context, link *home.Link) error {
				key, err := home.Call(ctx, link, control.PublicKey(), control.AtDesk[struct{}]{Desk: desk})
				if err != nil {
					return err
				}
				return printJSON(cmd.OutOrStdout(), key)
			})
		},
	}
	export.Flags().StringVar((*string)(&desk), "desk", "", "the `OID` of the desk, where there are several")
	cmd := &cobra.Command{
		Use:   "key",
		Short: "Manage this centre's signing keys, and accept partners'",
		Args:  cobra.NoArgs, // with RunE, so that a mistyped subcommand fails
		RunE:  func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(export, p.keyListCommand(), p.keyRotateCommand(), p.keyAcceptCommand(),
		p.keyAddCommand(&cobra.Command{Use: "generate", Short: "Add a new spare key", Args: cobra.NoArgs}),
		p.keyAddCommand(&cobra.Command{Use: "import FILE", Short: "Add the key in a JWK, PEM or PKCS#12 file as a spare", Args: oneFile}))
	return cmd
}

func (p *program) keyListCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "list",
		Short: "List this centre's keys and its partners'",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return p.withNode(cmd, func(ctx context.Context, link *home.Link) error {
				keys, err := home.Call(ctx, link, control.Keys(), struct{}{})
				if err != nil {
					return err
				}
				if asJSON {
					return printJSON(cmd.OutOrStdout(), keys)
				}
				rows := [][]string{{"OWNER", "STATE", "FINGERPRINT"}}
				for _, key := range keys {
					rows = append(rows, []string{string(key.Owner), key.State, cmp.Or(key.Fingerprint, noKey)})
				}
				return printTable(cmd.OutOrStdout(), rows)
			})
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}

// keyAddCommand completes cmd, which adds the key in its argument or, without one, a new key.
func (p *program) keyAddCommand(cmd *cobra.Command) *cobra.Command {
	var (
		order        control.KeyOrder
		passwordFile string
	)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		contents, password, err := readProtected(cmd.InOrStdin(), args, signature.MaxKeyFile, passwordFile)
		if err != nil {
			return err
		}
		if len(contents) > 0 {
			order.File, order.Password = contents[0], password
		}
		return p.withNode(cmd, func(ctx context.Context, link *home.Link) error {
			fingerprint, err := home.Call(ctx, link, control.AddKey(), order)
			if err == nil {
				fmt.Fprintln(cmd.OutOrStdout(), fingerprint)
			}
			return err
		})
	}
	addOwnerFlag(cmd, &order)
	if cmd.Name() == "import" {
		addPasswordFlag(cmd, &passwordFile)
	}
	return cmd
}

func (p *program) keyRotateCommand() *cobra.Command {
	var order control.KeyOrder
	cmd := &cobra.Command{
		Use:   "rotate [FINGERPRINT]",
		Short: "Put a listed key into use, or a new one",
		RunE: func(cmd *cobra.Command, args []string) error {
			order.Fingerprint = signature.TidyFingerprint(strings.Join(args, ""))
			return p.withNode(cmd, func(ctx context.Context, link *home.Link) (err error) {
				if order.Fingerprint == "" { // a job of its own, so that a repeated call does not rotate twice
					if order.Fingerprint, err = home.Call(ctx, link, control.AddKey(), order); err != nil {
						return err
					}
				}
				underWay, err := home.Call(ctx, link, control.RotateKey(), order)
				if err != nil {
					return err
				}
				if underWay > 0 {
					cmd.PrintErrf("Messages under way with the former key: %d. Leitpult verifies them; other makes may not.\n", underWay)
				}
				cmd.PrintErrln("Partners are warned of the new key until they accept it. Tell them its fingerprint:")
				fmt.Fprintln(cmd.OutOrStdout(), order.Fingerprint)
				return nil
			})
		},
	}
	addOwnerFlag(cmd, &order)
	cmd.Flags().BoolVar(&order.Wait, "wait", false, "wait until no message is under way")
	return cmd
}

// noKey stands for the fingerprint of a partner that is listed without a key.
const noKey = "none"

func (p *program) keyAcceptCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "accept OID FINGERPRINT",
		Short: "Accept a partner's changed key, by the fingerprint that the partner has told you",
		Args:  cobra.MinimumNArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			order := control.KeyOrder{Owner: ucri.OID(args[0])}
			if args[1] != noKey {
				order.Fingerprint = signature.TidyFingerprint(strings.Join(args[1:], ""))
			}
			return p.withNode(cmd, func(ctx context.Context, link *home.Link) error {
				_, err := home.Call(ctx, link, control.AcceptKey(), order)
				return err
			})
		},
	}
}

func addOwnerFlag(cmd *cobra.Command, order *control.KeyOrder) {
	cmd.Flags().StringVar((*string)(&order.Owner), "owner", "", "the `OID` of a desk or of the UCRM (default: the only desk)")
}

func addPasswordFlag(cmd *cobra.Command, file *string) {
	cmd.Flags().StringVar(file, "password-file", "", "the `FILE` with the password of a PKCS#12 file; - is standard input")
}

// readProtected reads files that may be binary, and their password if a file is named for it.
func readProtected(stdin io.Reader, names []string, limit int64, passwordFile string) (contents [][]byte, password string, err error) {
	for _, name := range names {
		var content []byte
		if name == "-" {
			content, err = readText(stdin, name)
		} else {
			content, err = textfile.ReadRaw(name, limit)
		}
		if err != nil {
			return nil, "", err
		}
		if len(content) == 0 {
			return nil, "", fmt.Errorf("%s is empty", name)
		}
		contents = append(contents, content)
	}
	if passwordFile == "" {
		return contents, "", nil
	}
	text, err := readText(stdin, passwordFile)
	return contents, strings.TrimRight(string(text), "\n"), err
}
