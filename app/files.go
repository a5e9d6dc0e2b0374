package app

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"leitpult/engine/client"
	"leitpult/engine/clock"
	"leitpult/engine/gateway/files"
	"leitpult/engine/pki"
)

type fetchFlags struct {
	out, caFile, certFile, keyFile string
	maxSizeMiB                     uint32
	patience                       time.Duration
}

func filesCommand() *cobra.Command {
	var f fetchFlags
	fetch := &cobra.Command{
		Use:   "fetch --out DIR [--ca FILE] [--cert FILE --key FILE] FILE",
		Short: "Download the files that a Grote Berichten metadata document names",
		Long: "Downloads the files that a Digikoppeling Grote Berichten metadata document names, checks them, and prints their paths.\n" +
			"It needs no home and overwrites nothing. Run it again to resume.",
		Args: oneFile,
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	flags := fetch.Flags()
	flags.StringVar(&f.out, "out", "", "the `DIR` to save into")
	flags.StringVar(&f.caFile, "ca", "", "the `FILE` with the server's CA (default: the system's CAs)")
	flags.StringVar(&f.certFile, "cert", "", "the `FILE` with our client certificate")
	flags.StringVar(&f.keyFile, "key", "", "the `FILE` with its private key")
	flags.Uint32Var(&f.maxSizeMiB, "max-size-mib", files.DefaultMaxSize>>20, "the largest file, in `MiB`")
	flags.DurationVar(&f.patience, "patience", 15*time.Second, "the `TIME` without progress after which it gives up")
	require(fetch, "out")
	fetch.MarkFlagsRequiredTogether("cert", "key")

	cmd := &cobra.Command{Use: "files", Short: "Large files", Args: cobra.NoArgs, RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() }}
	cmd.AddCommand(fetch)
	return cmd
}

func (f fetchFlags) run(cmd *cobra.Command, document string) error {
	text, err := readText(cmd.InOrStdin(), document)
	if err != nil {
		return err
	}
	references, err := files.ReadMetadata(text)
	if err != nil {
		return fmt.Errorf("%s: %w", document, err)
	}
	fetcher, err := f.fetcher(references)
	if err != nil {
		return err
	}
	ctx, stop := interruptible(cmd)
	defer stop()
	var failed, refused int
	for _, r := range references {
		bar := newProgressBar(cmd.ErrOrStderr(), files.LocalName(r.Name), r.Size)
		fetcher.Progress = bar.show
		path, err := f.save(ctx, fetcher, r)
		bar.clear()
		if err == nil {
			fmt.Fprintln(cmd.OutOrStdout(), plain(path))
			continue
		}
		if ctx.Err() != nil {
			return errors.New("interrupted; run it again to resume")
		}
		fmt.Fprintf(cmd.ErrOrStderr(), "leitpult: %s: %s\n", bar.name, plain(err.Error()))
		for _, kept := range files.Leftovers(r, f.out) {
			fmt.Fprintln(cmd.ErrOrStderr(), "  what came is kept in", plain(kept))
		}
		if failed++; isRefusal(err) {
			refused++
		}
	}
	switch failed {
	case 0:
		return nil
	case refused:
		return errNo
	default:
		return fmt.Errorf("not fetched: %d of %d", failed, len(references))
	}
}

// isRefusal tells a no, from the server or from our checks, from a job that could not be done.
func isRefusal(err error) bool {
	return slices.Contains([]files.Cause{
		files.HostNotAllowed, files.TooLarge, files.Forbidden, files.Gone, files.BadRange, files.Refused, files.SizeError, files.ChecksumError,
	}, files.CauseOf(err))
}

func (f fetchFlags) save(ctx context.Context, fetcher files.Fetcher, r files.Reference) (string, error) {
	if time.Until(r.Available) > f.patience {
		return "", fmt.Errorf("it will not be available until %s", r.Available.Format(time.RFC3339))
	}
	r.Expires = time.Time{} // a node would try until then, but here somebody is waiting
	return fetcher.Save(ctx, r, f.out)
}

// fetcher allows the hosts that the document names, since the operator chose it, and no redirect beyond them.
func (f fetchFlags) fetcher(references []files.Reference) (fetcher files.Fetcher, err error) {
	if f.out == "" || f.patience <= 0 {
		return fetcher, errors.New("--out must not be empty, and --patience must be more than 0")
	}
	trust, err := f.trust()
	fetcher = files.Fetcher{
		Transport: strictTLS{client.NewTransport(trust, nil)}, MaxSize: int64(f.maxSizeMiB) << 20, Patience: f.patience, Clock: clock.System{},
	}
	for _, r := range references {
		if u, err := url.Parse(r.URL); err == nil && u.Scheme == "https" && !slices.Contains(fetcher.Hosts, u.Host) {
			fetcher.Hosts = append(fetcher.Hosts, u.Host)
		}
	}
	return fetcher, err
}

func (f fetchFlags) trust() (trust client.Trust, err error) {
	if f.caFile != "" {
		authorities, err := pki.LoadCertificates(f.caFile)
		if err != nil {
			return trust, fmt.Errorf("--ca: %w", err)
		}
		trust.Roots = x509.NewCertPool()
		for _, ca := range authorities {
			trust.Roots.AddCert(ca)
		}
	}
	if f.certFile != "" {
		pair, err := pki.LoadKeyPair(f.certFile, f.keyFile)
		if err != nil {
			return trust, fmt.Errorf("--cert and --key: %w", err)
		}
		trust.Certificate = func() (*tls.Certificate, error) { return &pair, nil }
	}
	return trust, nil
}

// strictTLS gives up at a certificate that either side rejects. A node tries on, as its settings may be put right meanwhile.
type strictTLS struct{ next http.RoundTripper }

func (s strictTLS) RoundTrip(r *http.Request) (*http.Response, error) {
	answer, err := s.next.RoundTrip(r)
	if _, untrusted := errors.AsType[*tls.CertificateVerificationError](err); untrusted {
		return nil, &files.Failure{Cause: files.Refused, Err: fmt.Errorf("%w; check --ca", err)}
	}
	if alert, found := errors.AsType[*net.OpError](err); found && alert.Op == "remote error" { // crypto/tls has no type for it
		return nil, &files.Failure{Cause: files.Refused, Err: fmt.Errorf("%w; check --cert and --key", err)}
	}
	return answer, err
}
