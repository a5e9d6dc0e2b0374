package ucri

import (
	"errors"
	"fmt"
	"net/http"
	"unicode/utf8"
)

// Code is a UCRI error code. The protocol allows no others than the constants below.
type Code int

// The error codes.
const (
	BadClientRequest   Code = 460
	UnknownApp         Code = 461
	UnknownAppVersion  Code = 462
	UnknownMessageType Code = 463
	InvalidData        Code = 464
	NotJSON            Code = 465
	AppNotTaken        Code = 466
	TransportForbidden Code = 467
	MessageNotTaken    Code = 468
	UnknownDestination Code = 470
	Unauthorized       Code = 475
	ForbiddenOID       Code = 478
	BadSignature       Code = 479
	BadPeerRequest     Code = 480
	Internal           Code = 491
)

var reasons = map[Code]string{
	BadClientRequest:   "The request does not follow the Client API",
	UnknownApp:         "The app is unknown",
	UnknownAppVersion:  "This version of the app is unknown",
	UnknownMessageType: "The app has no such message type",
	InvalidData:        "The data does not follow the app's schema",
	NotJSON:            "Not valid JSON",
	AppNotTaken:        "The destination does not take this app in this version",
	TransportForbidden: "Only UCRMs send transport messages",
	MessageNotTaken:    "The destination does not take this message type",
	UnknownDestination: "The participant is unknown",
	Unauthorized:       "Credentials or token are missing, wrong or expired",
	ForbiddenOID:       "The account may not use this OID",
	BadSignature:       "The transport message's signature is missing or wrong",
	BadPeerRequest:     "The request does not follow the P2P API",
	Internal:           "Internal error",
}

// Known reports whether the protocol defines c.
func (c Code) Known() bool { return reasons[c] != "" }

// HTTPStatus is the status that an answer with this code has.
func (c Code) HTTPStatus() int {
	switch c {
	case Unauthorized:
		return http.StatusUnauthorized
	case Internal:
		return http.StatusInternalServerError
	default:
		return http.StatusBadRequest
	}
}

// Error is the body of a refusal, and the cause inside a delivery status.
type Error struct {
	Code    Code   `json:"code"`
	Reason  string `json:"reason"`
	Message string `json:"message,omitempty"`
}

// maxDetail keeps a refusal small however large the input that it quotes.
const maxDetail = 4000

// Errorf returns the refusal for code, with a detail for people.
func Errorf(code Code, format string, args ...any) *Error {
	return &Error{Code: code, Reason: reasons[code], Message: Shorten(fmt.Sprintf(format, args...), maxDetail)}
}

func (e *Error) Error() string {
	if e.Message == "" {
		return fmt.Sprintf("%s (%d)", e.Reason, e.Code)
	}
	return fmt.Sprintf("%s (%d): %s", e.Reason, e.Code, e.Message)
}

// Final reports whether repeating the same request cannot help.
func (e *Error) Final() bool { return e.Code.HTTPStatus() == http.StatusBadRequest }

// CodeOf returns the code of the refusal in err's chain, or 0.
func CodeOf(err error) Code {
	if refusal, ok := errors.AsType[*Error](err); ok {
		return refusal.Code
	}
	return 0
}

// Shorten cuts text to at most limit characters, the last of them an ellipsis.
func Shorten(text string, limit int) string {
	if len(text) <= limit {
		return text
	}
	end := 0
	for range limit - 1 {
		_, size := utf8.DecodeRuneInString(text[end:])
		end += size
	}
	if _, size := utf8.DecodeRuneInString(text[end:]); end+size == len(text) {
		return text
	}
	return text[:end] + "…"
}
