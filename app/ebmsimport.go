package app

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/pelletier/go-toml/v2"
	"github.com/spf13/cobra"

	"leitpult/app/control"
	"leitpult/app/home"
	"leitpult/engine/gateway/ebms/cpa"
	"leitpult/engine/settings"
	"leitpult/engine/textfile"
)

func (p *program) ebmsImportCommand() *cobra.Command {
	var (
		agreement control.Agreement
		save      bool
	)
	cmd := &cobra.Command{
		Use:   "import --as PARTY [--oid OID] [--save] FILE",
		Short: "Show the partner that a CPA file describes, and with --save add or renew it",
		Args:  oneFile,
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if args[0] == "-" {
				agreement.File, err = textfile.ReadFrom(cmd.InOrStdin(), cpa.MaxBytes)
			} else {
				agreement.File, err = textfile.Read(args[0], cpa.MaxBytes)
			}
			if err != nil {
				return err
			}
			proposal, err := agreement.Proposal()
			if err != nil {
				return err
			}
			if !save {
				proposal.Partner.OID = agreement.OID
				defer cmd.PrintErrln("Nothing is saved yet. If this is right, run the command again with --save, which also fills in an empty oid.")
				return previewAgreement(cmd.OutOrStdout(), proposal)
			}
			return p.withNode(cmd, func(ctx context.Context, link *home.Link) error {
				oid, err := home.Call(ctx, link, control.ImportAgreement(), agreement)
				if err != nil {
					return err
				}
				for _, warning := range proposal.Warnings {
					cmd.PrintErrln("warning:", plain(warning.String()))
				}
				_, err = fmt.Fprintln(cmd.OutOrStdout(), "saved", plain(proposal.Partner.Name), "as", oid)
				return err
			})
		},
	}
	cmd.Flags().StringVar(&agreement.Own, "as", "", "the name or PartyId of the `PARTY` that is us")
	cmd.Flags().StringVar((*string)(&agreement.OID), "oid", "", "the partner's `OID` (default: a free one under the gateway's)")
	cmd.Flags().BoolVar(&save, "save", false, "write the partner and its certificates into the home")
	return cmd
}

func previewAgreement(w io.Writer, p cpa.Proposal) error {
	table, err := toml.Marshal(struct {
		Partners []settings.EBMSPartner `toml:"ebms_partner"`
	}{[]settings.EBMSPartner{p.Partner}})
	if err != nil {
		return err
	}
	var notes string
	note := func(format string, args ...any) { notes += "# " + plain(fmt.Sprintf(format, args...)) + "\n" }
	for _, c := range p.Certificates {
		note("its %s certificate: %s, until %s", c.Use, c.Chain[0].Subject, c.Chain[0].NotAfter.Format(time.DateOnly))
	}
	if p.OwnURL != "" {
		note("it will post to %s, which must lead to this gateway", p.OwnURL)
	}
	if p.OwnSigning != nil {
		note("it expects our signatures from %s, which must be the gateway's signing_cert_file", p.OwnSigning.Subject)
	}
	for _, warning := range p.Warnings {
		note("warning: %s", warning)
	}
	_, err = io.WriteString(w, notes+plainLines(string(table)))
	return err
}
