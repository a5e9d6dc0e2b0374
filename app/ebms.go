package app

import (
	"crypto/x509"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"leitpult/engine/gateway/ebms"
	"leitpult/engine/pki"
)

func (p *program) ebmsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "ebms",
		Short: "Look into ebMS 2.0 messages, and take over agreements",
		Args:  cobra.NoArgs,
		RunE:  func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(ebmsInspectCommand(), p.ebmsImportCommand())
	return cmd
}

func ebmsInspectCommand() *cobra.Command {
	var certFile string
	cmd := &cobra.Command{
		Use:   "inspect [--partner-cert FILE] FILE",
		Short: "Explain a saved ebMS envelope or MIME message, and check its signature",
		Args:  oneFile,
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			var partner []*x509.Certificate
			if certFile != "" {
				if partner, err = pki.LoadCertificates(certFile); err != nil {
					return fmt.Errorf("--partner-cert: %w", err)
				}
				partner = partner[:1] // the others of a chain are its issuers
			}
			file, err := readWireFile(cmd.InOrStdin(), args[0])
			if err != nil {
				return err
			}
			inspection, err := ebms.Inspect(file, partner, time.Now())
			if err != nil {
				return fmt.Errorf("%s is no ebMS message: %s", args[0], plain(err.Error()))
			}
			for _, f := range inspection.Findings {
				fmt.Fprintf(cmd.OutOrStdout(), "%-14s%s\n", f.Label+":", plain(f.Text))
			}
			if inspection.Untrusted {
				return errNo
			}
			return nil
		},
	}
	cmd.Flags().StringVar(&certFile, "partner-cert", "", "the `FILE` with the sender's certificate (PEM or DER)")
	return cmd
}
