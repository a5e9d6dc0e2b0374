// Package doctor finds out why something does not work: a connection to another UCRM, or a home. Its findings are
// typed, and whoever shows them puts them into words. It changes nothing, and is safe for concurrent use.
package doctor

import (
	"slices"
	"time"

	"leitpult/engine/client"
)

// Step is one thing that is checked.
type Step string

// The steps of a connection.
const (
	Name              Step = "name"
	TCP               Step = "tcp"
	TLS               Step = "tls"
	ClientCertificate Step = "client_certificate"
	Token             Step = "token"
	Info              Step = "info"
	Registry          Step = "registry"
	Clock             Step = "clock"
)

// The steps of a home.
const (
	Settings    Step = "settings"
	Keystore    Step = "keystore"
	Files       Step = "files" // all that the settings name
	Certificate Step = "certificate"
	Database    Step = "database"
	Journal     Step = "journal"
	PartnerKeys Step = "partner_keys"
	Disk        Step = "disk"
	Port        Step = "port"
)

// ConnectionSteps lists the steps of a connection in their order.
func ConnectionSteps() []Step {
	return []Step{Name, TCP, TLS, ClientCertificate, Token, Info, Registry, Clock}
}

// Result is how a step ended.
type Result string

// The results.
const (
	Passed    Result = "passed"
	Warning   Result = "warning"
	Failed    Result = "failed"
	NotNeeded Result = "not_needed"
	NotTried  Result = "not_tried" // it needs what has failed
)

// Cause is why a step did not pass. Each client.Problem is one too.
type Cause string

// The causes that a connection has beyond those of a failed call.
const (
	OwnFault        Cause = "own"              // the call could not be prepared
	Handshake       Cause = "handshake"        // the other side broke off TLS without naming a certificate
	CertificateOID  Cause = "certificate_oid"  // ours is trusted, but not for this account
	Starting        Cause = "starting"         // says its /info
	Faulty          Cause = "faulty"           // says its /info
	Incompatible    Cause = "incompatible"     // another version of UCRI2
	OtherUCRM       Cause = "other_ucrm"       // its registry has another OID
	DeskNotListed   Cause = "desk_not_listed"  // at [remote_ucrm]
	EntriesDropped  Cause = "entries_dropped"  // of its registry
	ClockDifference Cause = "clock_difference" // see Finding.Ahead
	NoDate          Cause = "no_date"          // its answers do not tell the time
)

// The causes in a home.
const (
	BadSettings   Cause = "bad_settings"
	NeedsRestart  Cause = "needs_restart"
	NoKeyring     Cause = "no_keyring"
	NoPassphrase  Cause = "no_passphrase"
	BadKeystore   Cause = "bad_keystore"
	BadFile       Cause = "bad_file"
	Expiring      Cause = "expiring"
	Expired       Cause = "expired"
	BadDatabase   Cause = "bad_database"
	NewerDatabase Cause = "newer_database"
	OlderDatabase Cause = "older_database"
	BrokenJournal Cause = "broken_journal"
	KeyChanged    Cause = "key_changed"
	LowDisk       Cause = "low_disk"
	PortTaken     Cause = "port_taken"
	NoPeerPort    Cause = "no_peer_port" // there are peers, but no listener for them
)

// ConnectionCauses lists all that Connection can find.
func ConnectionCauses() []Cause {
	causes := []Cause{
		OwnFault, Handshake, CertificateOID, Starting, Faulty, Incompatible, OtherUCRM, DeskNotListed, EntriesDropped, ClockDifference, NoDate,
	}
	for _, problem := range []client.Problem{
		client.UnknownHost, client.Unreachable, client.NoAnswer, client.Proxy, client.NotTLS, client.UntrustedServer,
		client.WrongServerName, client.ExpiredServer, client.CertificateRefused, client.LoginRefused, client.Redirected,
		client.NotUCRI, client.ServerFault, client.TooLarge,
	} {
		causes = append(causes, Cause(problem))
	}
	return causes
}

// Party is who has to act.
type Party string

// The parties.
const (
	Us      Party = "us"
	Partner Party = "partner"
	Both    Party = "both" // it cannot be told from here, or takes both
)

// Party returns who has to act on a cause.
func (c Cause) Party() Party {
	switch c {
	case CertificateOID, Starting, Faulty, DeskNotListed, EntriesDropped, NoDate,
		Cause(client.CertificateRefused), Cause(client.ServerFault), Cause(client.TooLarge):
		return Partner
	case Handshake, NoEndpoint, Incompatible, ClockDifference, KeyChanged, Cause(client.Unreachable), Cause(client.NoAnswer),
		Cause(client.UntrustedServer), Cause(client.WrongServerName), Cause(client.ExpiredServer), Cause(client.LoginRefused):
		return Both
	default:
		return Us
	}
}

// Finding is the outcome of one step.
type Finding struct {
	Step   Step
	Result Result
	Cause  Cause // of a warning or a failure
	// Subject is what was looked at or found, in no language: a host, a path, an OID, a version.
	Subject string
	Err     error // the technical detail, if there is one

	Count int64         // registry entries, journal records or free bytes
	Ahead time.Duration // by how much the other clock is ahead of ours
	Until time.Time     // a certificate's end
}

// Report is findings in the order of their steps.
type Report []Finding

// Trouble returns the first failure, or else the first warning.
func (r Report) Trouble() (Finding, bool) {
	for _, result := range []Result{Failed, Warning} {
		if i := slices.IndexFunc(r, func(f Finding) bool { return f.Result == result }); i >= 0 {
			return r[i], true
		}
	}
	return Finding{}, false
}

// Failed reports whether any step has.
func (r Report) Failed() bool {
	worst, _ := r.Trouble()
	return worst.Result == Failed
}

func (f Finding) failing(cause Cause, err error) Finding {
	f.Result, f.Cause, f.Err = Failed, cause, err
	return f
}

func (f Finding) warning(cause Cause, err error) Finding {
	f.Result, f.Cause, f.Err = Warning, cause, err
	return f
}

func passed(step Step, subject string) Finding {
	return Finding{Step: step, Result: Passed, Subject: subject}
}
