package client

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"strings"

	"leitpult/engine/ucri"
)

// Problem is the kind of a failed call. Each has its own remedy, which the console puts into words.
type Problem string

// The problems.
const (
	UnknownHost        Problem = "unknown_host"
	Unreachable        Problem = "unreachable" // no connection, or a broken one
	NoAnswer           Problem = "no_answer"   // the deadline passed
	Proxy              Problem = "proxy"       // the HTTPS proxy cannot be reached
	NotTLS             Problem = "not_tls"
	UntrustedServer    Problem = "untrusted_server"
	WrongServerName    Problem = "wrong_server_name"
	ExpiredServer      Problem = "expired_server"
	CertificateRefused Problem = "certificate_refused" // ours
	LoginRefused       Problem = "login_refused"
	Redirected         Problem = "redirected"
	NotUCRI            Problem = "not_ucri"
	ServerFault        Problem = "server_fault" // 5xx or 429
	TooLarge           Problem = "too_large"
	Refused            Problem = "refused" // HTTP 400 with a UCRI code, the only one that is final
)

var (
	errTooLarge = fmt.Errorf("the answer is larger than %d MiB", ucri.MaxAnswerBytes>>20)
	errNoAnswer = fmt.Errorf("no answer in time: %w", context.DeadlineExceeded)
)

// Error is a failed call.
type Error struct {
	Problem Problem
	Status  int // of the HTTP answer, or 0
	Err     error
}

func (e *Error) Error() string { return e.Err.Error() }

func (e *Error) Unwrap() error { return e.Err }

// ProblemOf returns the kind of the failed call in err's chain, or "".
func ProblemOf(err error) Problem {
	if fault, failed := errors.AsType[*Error](err); failed {
		return fault.Problem
	}
	return ""
}

func notUCRI(a answer, err error) *Error { return &Error{Problem: NotUCRI, Status: a.status, Err: err} }

func statusError(a answer) *Error {
	fault := &Error{Problem: NotUCRI, Status: a.status, Err: fmt.Errorf("HTTP %d %s", a.status, http.StatusText(a.status))}
	switch {
	case a.status == http.StatusUnauthorized:
		fault.Problem = LoginRefused
	case a.status == http.StatusTooManyRequests || a.status >= http.StatusInternalServerError:
		fault.Problem = ServerFault
	case a.status/100 == 3:
		fault.Problem = Redirected
	}
	switch refusal := ucri.ParseError(a.body); {
	case refusal == nil:
	case refusal.Code.HTTPStatus() != a.status:
		// Status and code disagree. It stays mere text, or callers would take a passing fault for a final refusal.
		fault.Err = fmt.Errorf("%w: %s", fault.Err, refusal.Error())
	case refusal.Final():
		fault.Problem, fault.Err = Refused, refusal
	default:
		fault.Err = refusal
	}
	return fault
}

// TransportError sorts the error of a request that got no answer.
func TransportError(err error) *Error {
	if wrapper, wrapped := errors.AsType[*url.Error](err); wrapped {
		err = wrapper.Err // the caller knows the URL
	}
	return &Error{Problem: transportProblem(err), Err: err}
}

func transportProblem(err error) Problem {
	op, isOp := errors.AsType[*net.OpError](err)
	invalid, isInvalid := errors.AsType[x509.CertificateInvalidError](err)
	timeout, isNet := errors.AsType[net.Error](err)
	switch {
	case errors.Is(err, errTooLarge):
		return TooLarge
	case isOp && op.Op == "proxyconnect":
		return Proxy
	case is[*net.DNSError](err):
		return UnknownHost
	case is[x509.HostnameError](err):
		return WrongServerName
	case isInvalid && invalid.Reason == x509.Expired:
		return ExpiredServer
	case is[*tls.CertificateVerificationError](err):
		return UntrustedServer
	case is[tls.RecordHeaderError](err), errors.Is(err, http.ErrSchemeMismatch):
		return NotTLS
	case isOp && op.Op == "remote error" && strings.Contains(op.Err.Error(), "certificate"): // crypto/tls exports no alerts
		return CertificateRefused
	case isOp && op.Op == "dial":
		return Unreachable
	case errors.Is(err, context.DeadlineExceeded), isNet && timeout.Timeout():
		return NoAnswer
	default:
		return Unreachable
	}
}

func is[E error](err error) bool {
	_, found := errors.AsType[E](err)
	return found
}
