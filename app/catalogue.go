package app

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"leitpult/app/control"
	"leitpult/app/home"
	"leitpult/engine/catalogue"
	"leitpult/engine/table"
	"leitpult/engine/textfile"
)

// kindFlag is the value of --kind.
type kindFlag struct{ kind catalogue.Kind }

func (f *kindFlag) String() string { return string(f.kind) }
func (*kindFlag) Type() string     { return "keywords|resources" }

func (f *kindFlag) Set(text string) error {
	if f.kind = catalogue.Kind(text); !slices.Contains(catalogue.Kinds(), f.kind) {
		return errors.New("say keywords or resources")
	}
	return nil
}

func (f *kindFlag) addTo(cmd *cobra.Command) {
	cmd.Flags().Var(f, "kind", "the catalogue: incident keywords, or vehicle types")
	require(cmd, "kind")
}

func (p *program) catalogueCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "catalogue",
		Short: "Import and show this centre's keywords and vehicle types",
		Args:  cobra.NoArgs,
		RunE:  func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(p.catalogueImportCommand(), p.catalogueShowCommand())
	return cmd
}

func (p *program) catalogueImportCommand() *cobra.Command {
	var (
		f      kindFlag
		sheet  string
		dryRun bool
	)
	cmd := &cobra.Command{
		Use:   "import --kind keywords|resources FILE",
		Short: "Replace a catalogue by the entries of a CSV or xlsx file",
		Args:  oneFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			file, err := readCatalogue(cmd.InOrStdin(), args[0], f.kind, sheet)
			if err != nil {
				return err
			}
			if len(file.Ignored) > 0 {
				fmt.Fprintln(cmd.ErrOrStderr(), "Ignored columns:", plain(strings.Join(file.Ignored, ", ")))
			}
			return p.withNode(cmd, func(ctx context.Context, link *home.Link) error {
				d, err := home.Call(ctx, link, control.ImportCatalogue(), control.Import{Kind: f.kind, Entries: file.Entries, DryRun: dryRun})
				if err == nil {
					printDifference(cmd, d, dryRun)
				}
				return err
			})
		},
	}
	f.addTo(cmd)
	cmd.Flags().StringVar(&sheet, "sheet", "", "the `NAME` of the sheet to read, where several have the columns")
	cmd.Flags().BoolVar(&dryRun, "dry-run", false, "list what would change, and change nothing")
	return cmd
}

// readCatalogue reads the file that an argument names. A file that is no catalogue is a refusal.
func readCatalogue(stdin io.Reader, name string, kind catalogue.Kind, sheet string) (catalogue.File, error) {
	var (
		raw []byte
		err error
	)
	if name == "-" {
		name = "standard input"
		raw, err = io.ReadAll(io.LimitReader(stdin, table.MaxBytes+1))
	} else {
		raw, err = textfile.ReadRaw(name, table.MaxBytes)
	}
	if err != nil {
		return catalogue.File{}, err
	}
	file, err := catalogue.Read(kind, raw, sheet)
	if fault, refused := errors.AsType[*table.Error](err); refused {
		reason := fmt.Sprintf("%s: %v\nNothing was changed.", name, fault)
		if fault.Cause == table.SeveralSheets {
			reason += " Name the sheet with --sheet."
		}
		return file, &control.Refusal{Reason: reason}
	}
	return file, err
}

func printDifference(cmd *cobra.Command, d catalogue.Difference, dryRun bool) {
	out, verb := cmd.OutOrStdout(), "imported"
	if dryRun {
		verb = "would import"
		list := func(what string, e catalogue.Entry) {
			fmt.Fprintf(out, "%s\t%s\t%s\n", what, plain(e.Abbreviation), plain(e.Description))
		}
		for _, e := range d.Removed {
			list("remove", e)
		}
		for _, change := range d.Changed {
			list("change", change.New)
		}
		for _, e := range d.Added {
			list("add", e)
		}
	}
	fmt.Fprintf(out, "%s %d: %d added, %d changed, %d removed, %d unchanged\n",
		verb, len(d.Added)+len(d.Changed)+d.Kept, len(d.Added), len(d.Changed), len(d.Removed), d.Kept)
	if d.Orphaned > 0 {
		fmt.Fprintf(cmd.ErrOrStderr(), "Mappings of partners' codes that lose their target: %d. The console marks them.\n", d.Orphaned)
	}
}

func (p *program) catalogueShowCommand() *cobra.Command {
	var (
		f     kindFlag
		excel bool
	)
	cmd := &cobra.Command{
		Use:   "show --kind keywords|resources",
		Short: "Print a catalogue as CSV",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			style := table.Plain
			if excel {
				style = table.Excel
			}
			return p.withNode(cmd, func(ctx context.Context, link *home.Link) error {
				entries, err := home.Call(ctx, link, control.Catalogue(), f.kind)
				if err != nil {
					return err
				}
				if len(entries) == 0 {
					fmt.Fprintln(cmd.ErrOrStderr(), "This catalogue has not been imported yet.")
				}
				return catalogue.Write(cmd.OutOrStdout(), f.kind, entries, style)
			})
		},
	}
	f.addTo(cmd)
	cmd.Flags().BoolVar(&excel, "excel", false, "write German headers, semicolons and a byte-order mark, for Excel")
	return cmd
}
