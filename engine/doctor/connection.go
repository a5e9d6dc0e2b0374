package doctor

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"net"
	"net/url"
	"slices"
	"strings"
	"time"

	"leitpult/engine/client"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
)

// A message's timeout counts from its sender's clock, and may be as short as ten seconds.
const (
	clockWarning = 10 * time.Second
	clockFailure = 2 * time.Minute
)

// Centre is a running node, or the inspection of a home.
type Centre interface {
	Settings() settings.Settings
	Caller(to ucri.OID) (*client.Client, error)
}

// Connection tests the way to a peer, or with an empty OID to [remote_ucrm]. It makes the calls that the live link
// makes, on a connection of its own, and sends no message. The report has all ConnectionSteps.
func Connection(ctx context.Context, from Centre, to ucri.OID) Report {
	var report Report
	if caller, err := from.Caller(to); err != nil {
		report = stopAt(nil, Finding{Step: Token}.failing(OwnFault, err))
	} else {
		defer caller.Close()
		report = call(ctx, caller, to, from.Settings())
	}
	for _, step := range ConnectionSteps()[len(report):] {
		report = append(report, Finding{Step: step, Result: NotTried})
	}
	return report
}

// stopAt returns what came before a failure, and the failure.
func stopAt(before Report, failure Finding) (report Report) {
	for i, step := range ConnectionSteps() {
		switch {
		case step == failure.Step:
			return append(report, failure)
		case i < len(before):
			report = append(report, before[i])
		default:
			report = append(report, Finding{Step: step, Result: NotTried})
		}
	}
	return report
}

func call(ctx context.Context, caller *client.Client, to ucri.OID, s settings.Settings) Report {
	ctx, progress := client.Trace(ctx)
	report := reach(caller.URL(), progress, func() error { return caller.Login(ctx) })
	if report.Failed() {
		return report
	}
	info, err := caller.Info(ctx)
	if report = append(report, judgeInfo(info, err)); report.Failed() {
		return report
	}
	listed, dropped, err := caller.CheckedRegistry(ctx)
	registry := Finding{Step: Registry, Result: Passed, Count: int64(len(listed))}
	switch {
	case err != nil && !info.Compatible(): // the version alone says little: vendors also give that of the OpenAPI file
		return stopAt(report, passed(Info, info.APIVersion).failing(Incompatible, err))
	case err != nil:
		registry = registry.failing(causeOf(err), err)
	case len(dropped) > 0:
		registry = registry.warning(EntriesDropped, errors.Join(dropped...))
	}
	if cause, oid := misfit(listed, to, s); err == nil && cause != "" {
		registry = passed(Registry, string(oid)).failing(cause, nil)
	}
	if report = append(report, registry); report.Failed() {
		return report
	}
	return append(report, judgeClock(progress()))
}

// reach goes through all steps up to the token with one request, and tells from how far that got which has failed.
func reach(to string, progress func() client.Progress, request func() error) Report {
	target, err := url.Parse(to)
	if err != nil {
		return stopAt(nil, Finding{Step: Name}.failing(OwnFault, err))
	}
	err = request()
	got := progress()
	address := net.JoinHostPort(target.Hostname(), cmp.Or(target.Port(), map[string]string{"http": "80", "https": "443"}[target.Scheme]))
	proxied := got.Dialled != "" && !strings.EqualFold(got.Dialled, address)
	report := Report{passed(Name, target.Hostname()), passed(TCP, address), passed(TLS, ""), passed(ClientCertificate, ""), passed(Token, "")}
	name, tcp, secured, certificate := &report[0], &report[1], &report[2], &report[3]
	if proxied {
		tcp.Subject = got.Dialled + " → " + address
	}
	if proxied || net.ParseIP(target.Hostname()) != nil {
		name.Result = NotNeeded
	}
	if got.TLSVersion != 0 {
		secured.Subject = tls.VersionName(got.TLSVersion)
	} else if target.Scheme == "http" {
		secured.Result = NotNeeded
	}
	if !got.CertificateAsked {
		certificate.Result = NotNeeded
	}
	if err == nil {
		return report
	}
	step, cause := blame(err, got, proxied, target.Scheme == "https")
	return stopAt(report, report[slices.Index(ConnectionSteps(), step)].failing(cause, err))
}

func blame(err error, got client.Progress, proxied, secure bool) (Step, Cause) {
	problem := client.ProblemOf(err)
	switch {
	case !got.Connected && proxied:
		return TCP, Cause(client.Proxy)
	case problem == client.UnknownHost:
		return Name, Cause(problem)
	case !got.Connected:
		return TCP, Cause(client.Unreachable)
	case problem == client.CertificateRefused,
		// A server that refuses a certificate may close the connection before its alert is read, or send a vague one.
		problem == client.Unreachable && got.CertificateAsked && !got.Answered:
		return ClientCertificate, Cause(client.CertificateRefused)
	case secure && got.TLSVersion == 0 && problem == client.Unreachable:
		return TLS, Handshake
	case secure && got.TLSVersion == 0:
		return TLS, Cause(problem)
	case problem == client.LoginRefused && got.CertificateAsked && strings.Contains(err.Error(), "client certificate"):
		return ClientCertificate, CertificateOID // UCRI2 has one code for all refused logins
	default:
		return Token, causeOf(err)
	}
}

func causeOf(err error) Cause {
	if problem := client.ProblemOf(err); problem != client.Refused {
		return Cause(problem)
	}
	return Cause(client.NotUCRI) // a UCRM has no ground to refuse these requests
}

func judgeInfo(info ucri.Info, err error) Finding {
	f := passed(Info, strings.TrimSpace(info.Product+" "+info.Version))
	switch {
	case err != nil:
		return f.failing(causeOf(err), err)
	case info.Status == ucri.Faulty:
		return f.failing(Faulty, nil)
	case info.Status == ucri.Starting:
		return f.warning(Starting, nil)
	}
	return f
}

// misfit says why a registry is not that of the UCRM that the settings mean, and which OID shows it.
func misfit(listed []ucri.Participant, to ucri.OID, s settings.Settings) (Cause, ucri.OID) {
	has := func(oid ucri.OID) bool {
		return slices.ContainsFunc(listed, func(p ucri.Participant) bool { return p.ID == oid })
	}
	if to == "" {
		if i := slices.IndexFunc(s.Participants, func(p settings.Participant) bool { return p.Desk && !has(p.OID) }); i >= 0 {
			return DeskNotListed, s.Participants[i].OID
		}
	} else if i := slices.IndexFunc(listed, func(p ucri.Participant) bool { return p.Kind == ucri.KindUCRM }); i >= 0 && !has(to) {
		return OtherUCRM, listed[i].ID
	}
	return "", ""
}

func judgeClock(got client.Progress) Finding {
	f := passed(Clock, "")
	if got.Date.IsZero() {
		return f.warning(NoDate, nil)
	}
	f.Ahead = got.Date.Sub(got.At.Truncate(time.Second)) // Date has whole seconds
	switch {
	case f.Ahead.Abs() >= clockFailure:
		return f.failing(ClockDifference, nil)
	case f.Ahead.Abs() >= clockWarning:
		return f.warning(ClockDifference, nil)
	}
	return f
}
