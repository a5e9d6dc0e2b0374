package app

import (
	"context"

	"github.com/spf13/cobra"

	"leitpult/app/control"
	"leitpult/app/home"
	"leitpult/engine/pki"
)

func (p *program) certificateCommand() *cobra.Command {
	request := &cobra.Command{
		Use:   "request [HOST...]",
		Short: "Print a signing request for an organisation's CA",
		RunE: func(cmd *cobra.Command, hosts []string) error {
			return p.withNode(cmd, func(ctx context.Context, link *home.Link) error {
				text, err := home.Call(ctx, link, control.RequestCertificate(), hosts)
				if err == nil {
					_, err = cmd.OutOrStdout().Write(text)
				}
				return err
			})
		},
	}
	var passwordFile string
	use := func(cmd *cobra.Command, names []string) error {
		contents, password, err := readProtected(cmd.InOrStdin(), names, pki.MaxFileSize, passwordFile)
		if err != nil {
			return err
		}
		return p.withNode(cmd, func(ctx context.Context, link *home.Link) error {
			_, err := home.Call(ctx, link, control.UseCertificate(), control.CertificateFiles{Contents: contents, Password: password})
			if err == nil {
				cmd.PrintErrln("The certificate is in force. Whoever does not know its CA needs that, or a new partner card.")
			}
			return err
		})
	}
	imports := &cobra.Command{Use: "import FILE...", Short: "Use the certificate and chain in PEM, DER or PKCS#12 files", Args: cobra.MinimumNArgs(1), RunE: use}
	addPasswordFlag(imports, &passwordFile)
	cmd := &cobra.Command{
		Use:   "certificate",
		Short: "Use an organisation's CA, or the node's own",
		Args:  cobra.NoArgs,
		RunE:  func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(request, imports, &cobra.Command{Use: "own-ca", Short: "Go back to the node's own CA", Args: cobra.NoArgs, RunE: use})
	return cmd
}
