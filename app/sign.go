package app

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"leitpult/engine/signature"
	"leitpult/engine/textfile"
	"leitpult/engine/ucri"
)

func signCommand() *cobra.Command {
	var keyFile, formName string
	cmd := &cobra.Command{
		Use:   "sign --key FILE FILE",
		Short: "Print an envelope with its signature",
		Args:  oneFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			form, err := signature.ParseForm(formName)
			if err != nil {
				return fmt.Errorf("--form: %w", err)
			}
			key, envelope, err := readKeyAndEnvelope(cmd.InOrStdin(), keyFile, args[0], signature.ParsePrivateKey)
			if err != nil {
				return err
			}
			if envelope.Signature, err = signature.Sign(envelope, key, form); err != nil {
				return err
			}
			return printJSON(cmd.OutOrStdout(), json.RawMessage(envelope.JSON()))
		},
	}
	cmd.Flags().StringVar(&keyFile, "key", "", "the `FILE` with the sender's private RSA key (JWK, PEM or DER)")
	cmd.Flags().StringVar(&formName, "form", string(signature.JCS), "the signature's `FORM`: jcs, jcs-quoted or jcs-raw")
	require(cmd, "key")
	return cmd
}

func verifyCommand() *cobra.Command {
	var keyFile string
	cmd := &cobra.Command{
		Use:   "verify --key FILE FILE",
		Short: "Check an envelope's signature; print the verdict and the form",
		Args:  oneFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			key, envelope, err := readKeyAndEnvelope(cmd.InOrStdin(), keyFile, args[0], signature.ParsePublicKey)
			if err != nil {
				return err
			}
			form, err := signature.Verify(envelope, key)
			if err != nil {
				fmt.Fprintln(cmd.OutOrStdout(), "not verified:", plain(err.Error()))
				return errNo
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "verified (%s)\n", form)
			return err
		},
	}
	cmd.Flags().StringVar(&keyFile, "key", "", "the `FILE` with the sender's public RSA key (JWK, PEM, DER or certificate)")
	require(cmd, "key")
	return cmd
}

func readKeyAndEnvelope[K any](stdin io.Reader, keyFile, file string, parseKey func([]byte) (*K, error)) (*K, *ucri.Envelope, error) {
	if keyFile == "-" && file == "-" {
		return nil, nil, errors.New("key and envelope cannot both come from standard input")
	}
	raw, err := readKeyFile(stdin, keyFile)
	if err != nil {
		return nil, nil, fmt.Errorf("--key: %w", err)
	}
	key, err := parseKey(raw)
	if err != nil {
		return nil, nil, fmt.Errorf("--key %s: %w", keyFile, err)
	}
	text, err := readText(stdin, file)
	if err != nil {
		return nil, nil, err
	}
	envelope, err := ucri.ParseEnvelope(text)
	if err != nil {
		return nil, nil, fmt.Errorf("%s is not a UCRI2 envelope: %w", file, err)
	}
	return key, envelope, nil
}

// readKeyFile leaves decoding, and refusing what is too long, to the key parsers: a key may be binary.
func readKeyFile(stdin io.Reader, name string) ([]byte, error) {
	if name == "-" {
		return io.ReadAll(io.LimitReader(stdin, signature.MaxKeyFile+1))
	}
	return textfile.ReadRaw(name, signature.MaxKeyFile)
}
