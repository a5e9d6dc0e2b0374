package app

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"leitpult/app/control"
	"leitpult/app/home"
	"leitpult/engine/gateway"
	"leitpult/engine/gateway/as2"
	"leitpult/engine/gateway/entity"
	"leitpult/engine/pki"
	"leitpult/engine/signature"
	"leitpult/engine/textfile"
)

func (p *program) as2Command() *cobra.Command {
	var keyFile, certFile string
	open := &cobra.Command{
		Use:   "open [--key FILE] [--partner-cert FILE] FILE",
		Short: "Print a saved AS2 message's payload or an MDN's fields; layers and MIC go to standard error",
		Args:  oneFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			if keyFile == "-" && args[0] == "-" {
				return errors.New("key and message cannot both come from standard input")
			}
			keys, err := as2Keyring(cmd.InOrStdin(), keyFile, certFile)
			if err != nil {
				return err
			}
			saved, err := readSavedMessage(cmd.InOrStdin(), args[0])
			if err != nil {
				return err
			}
			if keyFile == "" {
				if keys.Decrypted, err = p.decryptAtHome(cmd, saved); err != nil {
					return fmt.Errorf("the message is encrypted, and the home cannot open it: %w; give the recipient's key with --key", err)
				}
			}
			return openAS2(cmd, saved, keys)
		},
	}
	open.Flags().StringVar(&keyFile, "key", "", "the `FILE` with the recipient's private RSA key (PEM, DER or JWK); default: the keys of the home's gateway")
	open.Flags().StringVar(&certFile, "partner-cert", "", "the `FILE` with the sender's certificate (PEM or DER)")
	cmd := &cobra.Command{
		Use:   "as2",
		Short: "Look into AS2 messages",
		Args:  cobra.NoArgs,
		RunE:  func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(open)
	return cmd
}

func as2Keyring(stdin io.Reader, keyFile, certFile string) (k as2.Keyring, err error) {
	k.AnySigner, k.Legacy = true, true
	if certFile != "" {
		if k.Theirs, err = pki.LoadCertificates(certFile); err != nil {
			return k, fmt.Errorf("--partner-cert: %w", err)
		}
	}
	if keyFile == "" {
		return k, nil
	}
	raw, err := readKeyFile(stdin, keyFile)
	if err != nil {
		return k, fmt.Errorf("--key: %w", err)
	}
	key, err := signature.ParsePrivateKey(raw)
	if err != nil {
		return k, fmt.Errorf("--key %s: %w", keyFile, err)
	}
	k.Own = []gateway.Credentials{{Key: key}}
	return k, nil
}

// decryptAtHome has the home's node decrypt a message. It returns nil if that is not encrypted, or there is no home.
func (p *program) decryptAtHome(cmd *cobra.Command, saved entity.Entity) (plain []byte, _ error) {
	m, _ := as2.Open(saved, as2.Keyring{}) // without keys, it stops at the encryption
	if h, err := p.home(cmd, slog.LevelError); !m.Has(as2.Encrypted) || err != nil || !h.Configured() {
		return nil, nil //nolint:nilerr // the command needs no home
	}
	body, err := saved.Content()
	if err != nil {
		return nil, err
	}
	err = p.withNode(cmd, func(ctx context.Context, link *home.Link) (err error) {
		plain, err = home.Call(ctx, link, control.DecryptAS2(), body)
		return err
	})
	return plain, err
}

// readWireFile reads a gateway's message as it was saved, which may be binary.
func readWireFile(stdin io.Reader, name string) (file []byte, err error) {
	const limit = gateway.MaxWire + entity.MaxHeader
	if name != "-" {
		file, err = textfile.ReadRaw(name, limit)
	} else if file, err = io.ReadAll(io.LimitReader(stdin, limit+1)); len(file) > limit {
		err = gateway.ErrTooLarge
	}
	return file, err
}

// readSavedMessage reads a file with HTTP header lines and a body.
func readSavedMessage(stdin io.Reader, name string) (saved entity.Entity, err error) {
	file, err := readWireFile(stdin, name)
	if err != nil {
		return saved, err
	}
	if saved, err = entity.ReadSaved(file); err == nil && saved.MediaType().Name == "" {
		err = errors.New("it has no Content-Type")
	}
	if err != nil {
		return saved, fmt.Errorf("%s is not a saved HTTP message: %w", name, err)
	}
	return saved, nil
}

func openAS2(cmd *cobra.Command, saved entity.Entity, keys as2.Keyring) error {
	tell := func(label string, value any) { cmd.PrintErrf("%-12s%s\n", label+":", plain(fmt.Sprint(value))) }
	for _, name := range []string{"AS2-From", "AS2-To", "Message-ID"} {
		if value := saved.Header.Get(name); value != "" {
			tell(name, value)
		}
	}
	m, fault := as2.Open(saved, keys)
	for _, layer := range m.Layers {
		tell("layer", layer)
	}
	switch {
	case fault == nil:
	case fault.Disposition == as2.DecryptionFailed && m.Has(as2.Encrypted) && keys.Own == nil && keys.Decrypted == nil:
		return errors.New("the message is encrypted; give the recipient's key with --key")
	case fault.Disposition == as2.AuthenticationFailed && keys.Theirs == nil:
		return errors.New("the signature carries no certificate; give the sender's with --partner-cert")
	case m.Has(as2.Signed) && m.Signer == nil:
		tell("signature", "not verified: "+fault.Error())
		return errNo
	default:
		return fault
	}
	explainSignature(tell, m, keys)
	if m.IsMDN() {
		return printMDN(cmd.OutOrStdout(), m.Entity)
	}
	for _, d := range as2.Digests() {
		if d == m.Digest || m.Digest == "" && (d == as2.SHA256 || d == as2.SHA1) {
			tell("MIC", m.MIC(d)+", "+string(d))
		}
	}
	documents, err := m.Documents()
	for _, d := range documents {
		tell("payload", fmt.Sprintf("%d bytes, type %q, name %q", len(d.Body), d.ContentType, d.Name))
		err = errors.Join(err, printPayload(cmd.OutOrStdout(), d.Body))
	}
	return err
}

func explainSignature(tell func(label string, value any), m *as2.Message, keys as2.Keyring) {
	switch {
	case m.Signer == nil:
		tell("signature", "none, so nothing shows who sent this")
		return
	case keys.Theirs == nil:
		tell("signature", "intact, by "+m.Signer.Subject.String())
		tell("warning", "that certificate came with the message and proves no sender; give the partner's with --partner-cert")
	default:
		tell("signature", "verified, by "+m.Signer.Subject.String())
	}
	if err := pki.CheckValidity(m.Signer, time.Now()); err != nil {
		tell("warning", err)
	}
}

func printMDN(w io.Writer, report entity.Entity) error {
	mdn, err := as2.ReadMDN(report)
	if err != nil {
		return fmt.Errorf("the MDN cannot be read: %w", err)
	}
	var text strings.Builder
	for _, field := range mdn.Fields {
		text.WriteString(plain(field.Name+": "+field.Value) + "\n")
	}
	_, err = fmt.Fprintf(w, "%s\n%s\n", text.String(), plain(mdn.Text))
	return err
}

// printPayload gives a file or a pipe the exact bytes, and a terminal none that would steer it.
func printPayload(w io.Writer, payload []byte) error {
	if file, isFile := w.(*os.File); isFile && term.IsTerminal(int(file.Fd())) {
		payload = []byte(plainLines(string(payload)) + "\n")
	}
	_, err := w.Write(payload)
	return err
}
