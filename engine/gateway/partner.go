package gateway

import (
	"context"
	"crypto/rsa"
	"crypto/x509"
	"net/http"
	"strconv"
	"strings"
	"time"

	"leitpult/engine/ucri"
)

// Partner is a system outside UCRI2 as the settings in force describe it.
type Partner struct {
	OID      ucri.OID
	Protocol string // its name for people, such as AS2
	URL      string
	// ReceiptURLs are where, beside URL, receipts may be posted.
	ReceiptURLs []string
	// Desk gets what comes in, unless that answers another participant's message.
	Desk ucri.OID
	// WholeEnvelope has the signed envelope travel in place of the app's data.
	WholeEnvelope bool
	// UsualType is what JSON from the partner is, if it does not say. It may be zero.
	UsualType ucri.MessageType
	// LargeFiles has large-file metadata travel as the standard's XML, in both directions.
	LargeFiles bool
	// Access is checked by the protocol's handler, as soon as it knows whose request it has.
	Access    Access
	Login     Login // ours at the partner
	Transport http.RoundTripper
	Codec     Codec
}

// Credentials is a certificate of this gateway's, with its key.
type Credentials struct {
	Certificate *x509.Certificate
	Key         *rsa.PrivateKey
}

// Document is a payload.
type Document struct {
	Type        ucri.MessageType // of app data; zero if the protocol does not say, or it is anything else
	ContentType string
	Name        string // a label
	Body        []byte
}

// Codec is one protocol, set up for one partner. It keeps nothing: the gateway stores and retries.
type Codec interface {
	// Pack returns the finished request for a document. A *ucri.Error refuses the message for good.
	Pack(Order) (Parcel, error)
	// Judge reads the HTTP answer to a parcel.
	Judge(sent Parcel, status int, answer Wire) Receipt
	// Probe asks whether the partner is there, without giving it a document.
	Probe(ctx context.Context, line *Line) error
	// Pacing says how receipts are waited for.
	Pacing() Pacing
}

// Pacing is how a protocol waits for receipts. The message's timeout bounds it all.
type Pacing struct {
	ResendAfter time.Duration // without a receipt
	Resends     int           // at most; negative for no limit
	InOrder     bool          // each message waits for the receipt of the one before
}

// Order is a document to be packed.
type Order struct {
	Document
	About        ucri.MessageType // the message that it carries, also if Type is zero
	Conversation string           // the partner's latest about the case, or else the case's id, or else one of its own
	Number       int64            // its place in the conversation; 0 starts it, also anew after a message that did not arrive
	Now, Expires time.Time
	// Earlier is set when a message is sent again whose first parcel may have arrived. The partner must know it for the same.
	Earlier *Parcel
}

// Parcel is a request that is sent, byte for byte, until there is a receipt.
type Parcel struct {
	ID string // in the protocol, as receipts name it
	Wire
	Memo []byte // what the codec will need to judge a receipt; it is stored and not sent
}

// Refusal says that a message cannot cross the gateway. UCRI2 has no code for that and allows no other, so it takes the one
// for a request that the other side does not take, with a reason of its own.
func Refusal(format string, args ...any) *ucri.Error {
	refusal := ucri.Errorf(ucri.BadPeerRequest, format, args...)
	refusal.Reason = refusalReason
	return refusal
}

const (
	refusalReason  = "The gateway cannot pass the message on"
	declinedReason = " partner did not take the message" // after the protocol's name
)

// IsRefusal reports whether a cause is a gateway's, here or at another Leitpult, and then whether it is its partner's.
func IsRefusal(cause *ucri.Error) (is, byPartner bool) {
	byPartner = cause.Code == ucri.BadPeerRequest && strings.HasSuffix(cause.Reason, declinedReason)
	return byPartner || cause.Code == ucri.BadPeerRequest && cause.Reason == refusalReason, byPartner
}

// Stage is how far an exchange has come.
type Stage string

// The stages.
const (
	Unsent    Stage = "unsent"    // the partner's server has not taken it yet
	Awaiting  Stage = "awaiting"  // its receipt
	Held      Stage = "held"      // it came in and is on disk, but not with the router yet
	Delivered Stage = "delivered" // to the partner, or from it to the router
	Refused   Stage = "refused"
)

// Proof is what a receipt shows.
type Proof string

// The kinds of proof.
const (
	NoReceipt       Proof = "none" // none is agreed, so the HTTP answer is all there is
	UnsignedReceipt Proof = "unsigned"
	SignedReceipt   Proof = "signed"  // verified, and for the very content that was sent
	InvalidReceipt  Proof = "invalid" // one came, but cannot be believed, so it settles nothing
)

// Receipt is a codec's reading of what the partner said about a parcel.
type Receipt struct {
	Stage  Stage // Unsent to try again soon, Awaiting, Delivered or Refused
	Proof  Proof
	Detail string // the cause, in the protocol's words
	Wire   Wire   // as evidence
}

// JudgeStatus is the Receipt for an HTTP status other than 2xx that comes without one.
func JudgeStatus(status int) Receipt {
	r := Receipt{Stage: Refused, Detail: "HTTP " + strconv.Itoa(status) + " " + http.StatusText(status)}
	if status == http.StatusRequestTimeout || status == http.StatusTooManyRequests || status >= http.StatusInternalServerError {
		r.Stage = Unsent
	}
	return r
}
