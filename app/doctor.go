package app

import (
	"cmp"
	"fmt"
	"io"
	"log/slog"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"leitpult/engine/client"
	"leitpult/engine/doctor"
)

func (p *program) doctorCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "doctor",
		Short: "Check the home and every connection, and say what to do about a fault",
		Long: "Checks settings, keystore, certificates, ports, database and disk, and tests every connection step by step.\n" +
			"It changes nothing, and works whether the node runs, is stopped or cannot start.\n" +
			"Exit codes: 0 nothing failed (there may be warnings), 1 something failed, 2 there is no home to check.",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			h, err := p.home(cmd, slog.LevelError)
			if err != nil {
				return err
			}
			ctx, stop := interruptible(cmd)
			defer stop()
			found, err := h.Examine(ctx)
			if err != nil {
				return err
			}
			out := cmd.OutOrStdout()
			printReport(out, "Home "+h.Dir, found.Home)
			for _, link := range found.Links {
				printReport(out, "Connection to "+cmp.Or(string(link.OID), "[remote_ucrm]")+" "+link.Name, link.Report)
			}
			if found.Failed() {
				fmt.Fprintln(out, "Something has failed; see above.")
				return errNo
			}
			fmt.Fprintln(out, "Nothing has failed.")
			return nil
		},
	}
}

func printReport(out io.Writer, title string, report doctor.Report) {
	results := map[doctor.Result]string{
		doctor.Passed: "ok", doctor.Warning: "WARNING", doctor.Failed: "FAILED", doctor.NotNeeded: "not needed", doctor.NotTried: "not tried",
	}
	parties := map[doctor.Party]string{doctor.Us: "To do here", doctor.Partner: "To do for the partner", doctor.Both: "To do with the partner"}
	line := func(result, text string) { fmt.Fprintf(out, "  %-10s  %s\n", result, plain(strings.TrimSpace(text))) }
	fmt.Fprintln(out, plain(strings.TrimSpace(title)))
	for _, f := range report {
		line(results[f.Result], fmt.Sprintf("%-18s  %s", strings.ReplaceAll(string(f.Step), "_", " "), detailOf(f)))
		cause, remedy := explain(f.Cause)
		if cause != "" {
			line("", cause)
		}
		if f.Err != nil {
			for text := range strings.Lines(f.Err.Error()) {
				line("", "> "+text)
			}
		}
		if remedy != "" {
			line("", parties[f.Cause.Party()]+": "+remedy)
		}
	}
	fmt.Fprintln(out)
}

func detailOf(f doctor.Finding) string {
	switch {
	case f.Result == doctor.NotTried || f.Cause == doctor.NoDate:
		return ""
	case f.Step == doctor.Clock && f.Ahead < 0:
		return fmt.Sprintf("theirs is %s behind", -f.Ahead)
	case f.Step == doctor.Clock:
		return fmt.Sprintf("theirs is %s ahead", f.Ahead)
	case f.Step == doctor.Certificate:
		return f.Subject + ", until " + f.Until.Local().Format(time.DateOnly)
	case f.Step == doctor.Disk:
		return fmt.Sprintf("%d MiB free", f.Count>>20)
	case f.Step == doctor.Registry && f.Count > 0:
		return fmt.Sprintf("entries: %d", f.Count)
	case f.Step == doctor.Journal && f.Result == doctor.Passed:
		return fmt.Sprintf("records: %d", f.Count)
	}
	return f.Subject
}

// explain returns a cause in words, and what to do about it.
func explain(c doctor.Cause) (cause, remedy string) {
	type call = doctor.Cause
	words := map[doctor.Cause][2]string{
		call(client.UnknownHost):        {"The host name is not found.", "check the url and this computer's name service (DNS), or ask for a card with an IP address."},
		call(client.Unreachable):        {"The connection fails.", "their server must run, and both firewalls must let this port through."},
		call(client.NoAnswer):           {"There is no answer in time.", "check their server, and any firewall or VPN in between."},
		call(client.Proxy):              {"The proxy does not make the connection.", "have it allow this address and port, or check HTTPS_PROXY and NO_PROXY."},
		call(client.NotTLS):             {"The answer is not TLS.", "check the port in the url."},
		call(client.UntrustedServer):    {"Their certificate is not trusted.", "get their current card or CA certificate, confirm it by phone, and add it."},
		call(client.WrongServerName):    {"Their certificate is for another name.", "use its name in the url, or have them add this one."},
		call(client.ExpiredServer):      {"Their certificate is out of date.", "check this computer's date; if it is right, they must renew the certificate."},
		call(client.CertificateRefused): {"Our certificate is refused.", "add our card; or, with another make of UCRM, trust our CA."},
		call(client.LoginRefused):       {"The login is refused.", "exchange cards again; or compare user and secret with our account there."},
		call(client.Redirected):         {"The answer is a redirect.", "enter the final address as the url."},
		call(client.NotUCRI):            {"The answer is not UCRI2.", "check the url with its path; a proxy or a login page may be answering."},
		call(client.ServerFault):        {"Their server is faulty or overloaded.", "look into its log."},
		call(client.TooLarge):           {"The answer is too large.", "keep it within 32 MiB."},

		doctor.OwnFault:        {"The call cannot be prepared.", "mend the file or secret that is named above."},
		doctor.NoEndpoint:      {"Their server does not know this path.", "compare the url with the one that they have agreed."},
		doctor.Handshake:       {"TLS is broken off.", "their side must offer TLS 1.2 or later on this port, and no firewall may cut in."},
		doctor.CertificateOID:  {"Our certificate does not fit our account.", "add our card again; or tie our account to our OID and CA."},
		doctor.Starting:        {"Their UCRM is still starting.", "nothing, unless it lasts for more than a minute."},
		doctor.Faulty:          {"Their UCRM reports a fault.", "look into its log."},
		doctor.Incompatible:    {"They speak another version of UCRI2.", "agree on a version."},
		doctor.OtherUCRM:       {"A UCRM with this other OID answers.", "check the peer's oid and url."},
		doctor.DeskNotListed:   {"This desk is not in their registry.", "list it as a participant."},
		doctor.EntriesDropped:  {"Some entries are faulty, and cannot be written to.", "mend them."},
		doctor.ClockDifference: {"The clocks differ, so messages may expire early.", "set both computers by a time server."},
		doctor.NoDate:          {"Their answers do not tell the time.", "compare the clocks by phone."},

		doctor.BadSettings:   {"The settings cannot be used. A running node keeps its last good ones.", "mend the lines that are named above."},
		doctor.NeedsRestart:  {"This setting has changed, but is not in force.", "restart Leitpult."},
		doctor.NoKeyring:     {"The keyring is locked or absent.", "unlock it, and run Leitpult in the session of the user who set it up."},
		doctor.NoPassphrase:  {"The passphrase is missing or wrong.", "give it in " + passphraseVariable + "."},
		doctor.BadKeystore:   {"The keys or the own CA cannot be read.", "check the keystore setting, or restore the folders keys and ca from a backup."},
		doctor.BadFile:       {"Something that the settings name cannot be loaded.", "mend or restore what is named above."},
		doctor.Expiring:      {"It ends within 30 days.", "renew it; for a partner's, get their new card or certificate. The own CA renews itself while Leitpult runs."},
		doctor.Expired:       {"It has ended.", "renew it; for a partner's, get their new card or certificate. The own CA renews itself while Leitpult runs."},
		doctor.BadDatabase:   {"The database is damaged or cannot be read.", "stop Leitpult, keep a copy of the home, check the disk, and restore a backup."},
		doctor.NewerDatabase: {"The database is from a newer Leitpult.", "update this one."},
		doctor.OlderDatabase: {"The database is from an older Leitpult.", "start Leitpult, which brings it up to date."},
		doctor.BrokenJournal: {"This record was changed or is missing.", "keep a copy of the home, and compare it with a backup."},
		doctor.KeyChanged:    {"This participant has a new key.", "compare the fingerprint by phone, and accept it under Keys."},
		doctor.LowDisk:       {"The disk is nearly full. On a full one, nothing is sent or received.", "make room."},
		doctor.NoBackups:     {"No backups are scheduled.", "set them up under Settings, or under [backup] in leitpult.toml."},
		doctor.BackupFailed:  {"The last backup has failed.", "see that it has a passphrase and a folder with room that can be written to. It is tried again every 10 minutes."},
		doctor.BackupStale:   {"The next backup is overdue.", "start Leitpult, which then makes it."},
		doctor.TracesLeft:    {"Fragments of erased messages may remain in this large database.", `run "leitpult erase" in a quiet hour.`},
		doctor.StrandedDesk:  {"This desk was removed with open cases, alarms or messages under way, which are never erased.", "add it again, and finish them."},
		doctor.Crashed:       {"Leitpult has crashed.", "pass this report on to your support, then delete it."},
		doctor.PortTaken:     {"The address cannot be listened on.", "end the program that uses the port, or set another."},
		doctor.NoPeerPort:    {"Partners cannot reach this centre.", `run "leitpult partner export --address HOST", and give them the card.`},
	}[c]
	return words[0], words[1]
}
