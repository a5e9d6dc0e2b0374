package app

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"leitpult/app/home"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
	"leitpult/store/keys"
)

func (p *program) initCommand() *cobra.Command {
	var centre home.Centre
	cmd := &cobra.Command{
		Use:   "init",
		Short: "Create a home: settings, keys, certificates and one desk",
		Long:  "Creates a home: settings, keys, certificates and one desk. On a terminal it asks for what the flags leave out.",
		Example: `  leitpult init --name "Leitstelle Beispielkreis" --oid 1.2.3.10 \` + "\n" +
			`    --phone "+49 30 23125 001" --email technik@example.org`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			h, err := p.home(cmd, slog.LevelError)
			if err != nil {
				return err
			}
			talk := dialogue{out: cmd.ErrOrStderr()}
			if term.IsTerminal(int(os.Stdin.Fd())) {
				talk.in = bufio.NewScanner(cmd.InOrStdin())
			}
			return initHome(h, centre, talk, cmd.OutOrStdout())
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&centre.Name, "name", "", "the centre's `NAME`, as partners see it")
	flags.StringVar(&centre.ShortName, "short-name", "", "its short `NAME` (default: the name)")
	flags.StringVar((*string)(&centre.OID), "oid", "", "the `OID` of its UCRM; the desk becomes OID.1")
	flags.StringVar(&centre.Phone, "phone", "", "the phone `NUMBER` of its technical support")
	flags.StringVar(&centre.Email, "email", "", "the e-mail `ADDRESS` of its technical support")
	flags.StringVar((*string)(&centre.Keystore), "keystore", string(settings.Keyring), "`WHERE` private keys are kept: keyring or file")
	flags.StringVar(&centre.Listen, "listen", "",
		fmt.Sprintf("the `HOST:PORT` of the Client API (default: 127.0.0.1:%d, or the next free port)", home.DefaultPort))
	return cmd
}

func initHome(h home.Home, centre home.Centre, talk dialogue, out io.Writer) error {
	if err := h.CheckVacant(); err != nil {
		return err
	}
	if err := talk.complete(&centre); err != nil {
		return err
	}
	s, err := h.Create(centre)
	if errors.Is(err, keys.ErrNoKeyring) {
		if !talk.agrees(fmt.Sprintf("%v\nKeep the private keys in a file in the home instead?", err)) {
			return fmt.Errorf("%w\nNo home was set up. For the file keystore, repeat the command with --keystore file", err)
		}
		centre.Keystore = settings.File
		s, err = h.Create(centre)
	}
	if err != nil {
		return err
	}
	keystore := "in the system keyring"
	switch {
	case s.Node.Keystore == settings.File && h.Passphrase != "":
		keystore = "in a file in the home, encrypted with " + passphraseVariable
	case s.Node.Keystore == settings.File:
		keystore = "in a file in the home, not encrypted (set " + passphraseVariable + " to change that)"
	}
	return printTable(out, [][]string{
		{"Settings", h.ConfigFile()},
		{"UCRM", string(s.Node.OID)},
		{"Desk", string(s.Participants[0].OID)},
		{"Client API", "https://" + s.ClientAPI.Listen + ucri.ClientBasePath},
		{"Keys", keystore},
	})
}

// dialogue asks the person at the terminal. Without one, in is nil and no question gets an answer.
type dialogue struct {
	in  *bufio.Scanner
	out io.Writer
}

func (d dialogue) ask(question string) (answer string, ok bool) {
	if d.in == nil {
		return "", false
	}
	fmt.Fprint(d.out, question+" ")
	ok = d.in.Scan()
	return strings.TrimSpace(d.in.Text()), ok
}

func (d dialogue) agrees(question string) bool {
	answer, _ := d.ask(question + " [y/N]")
	return strings.EqualFold(answer, "y") || strings.EqualFold(answer, "yes")
}

// complete asks for each required value that no flag gave.
func (d dialogue) complete(c *home.Centre) error {
	filled := func(answer string) bool { return answer != "" }
	isOID := func(answer string) bool { return ucri.OID(answer).Valid() }
	var missing []string
	for _, field := range []struct {
		flag, question string
		value          *string
		valid          func(string) bool
	}{
		{"--name", "Name of the centre:", &c.Name, filled},
		{"--oid", "OID of its UCRM (numbers joined by dots, such as 1.2.3.10):", (*string)(&c.OID), isOID},
		{"--phone", "Phone number of its technical support:", &c.Phone, filled},
		{"--email", "E-mail address of its technical support:", &c.Email, filled},
	} {
		for *field.value = strings.TrimSpace(*field.value); *field.value == ""; {
			answer, ok := d.ask(field.question)
			if !ok {
				missing = append(missing, field.flag)
				break
			}
			if field.valid(answer) {
				*field.value = answer
			}
		}
	}
	if len(missing) > 0 {
		return fmt.Errorf("init needs %s", strings.Join(missing, ", "))
	}
	return nil
}
