package files

import (
	"errors"
	"fmt"
)

// Cause is why a transfer has stopped. The values travel in receipts and are stored, so they never change.
type Cause string

// The causes for which a transfer is given up.
const (
	HostNotAllowed Cause = "host_not_allowed"
	TooLarge       Cause = "too_large"
	NoSpace        Cause = "no_space"
	DiskFault      Cause = "disk_fault"
	Forbidden      Cause = "forbidden" // 403
	Gone           Cause = "gone"      // 404
	BadRange       Cause = "bad_range" // 416
	Refused        Cause = "refused"   // any other status that no retry would change
	Expired        Cause = "expired"
	SizeError      Cause = "size_error"     // GB014
	ChecksumError  Cause = "checksum_error" // GB015
)

// The causes after which it is tried again.
const (
	Interrupted Cause = "interrupted"
	Unavailable Cause = "unavailable" // the server
	NotYet      Cause = "not_yet"     // its creationTime is still to come
)

// Passing reports whether the transfer goes on after the cause.
func (c Cause) Passing() bool { return c == Interrupted || c == Unavailable || c == NotYet }

// Failure is a Cause with its technical detail.
type Failure struct {
	Cause Cause
	Err   error
}

func (f *Failure) Error() string { return f.Err.Error() }

func (f *Failure) Unwrap() error { return f.Err }

func fail(cause Cause, format string, args ...any) error {
	return &Failure{Cause: cause, Err: fmt.Errorf(format, args...)}
}

// CauseOf returns the cause in err's chain, or "".
func CauseOf(err error) Cause {
	if failure, found := errors.AsType[*Failure](err); found {
		return failure.Cause
	}
	return ""
}
