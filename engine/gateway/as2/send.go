package as2

import (
	"cmp"
	"context"
	"crypto/x509"
	"errors"
	"fmt"
	"net/http"
	"slices"

	"leitpult/engine/client"
	"leitpult/engine/gateway"
	"leitpult/engine/gateway/entity"
	"leitpult/engine/pki"
	"leitpult/engine/ucri"
)

// Pack implements gateway.Codec. The parcel's memo holds its MICs, since an encrypted one cannot be opened here again.
func (a *Agreement) Pack(o gateway.Order) (parcel gateway.Parcel, err error) {
	if o.Earlier != nil {
		return *o.Earlier, nil // a Message-ID may be used again only with the very same bytes
	}
	e := payloadOf(o.Document)
	digested, digests := e.Raw, Digests() // for an unsigned message, the partner chooses
	switch {
	case a.Send.Signed:
		digests = []Digest{a.Digest}
		if e, err = sign(e, a.Own[0], a.Digest, string(a.Digest)); err != nil {
			return parcel, err
		}
	case !a.Send.Encrypted:
		digested = e.Body
	}
	if a.Send.Encrypted {
		valid := slices.IndexFunc(a.Theirs, func(c *x509.Certificate) bool { return pki.CheckValidity(c, o.Now) == nil })
		if valid < 0 {
			return parcel, gateway.Refusal("cannot encrypt: %v", pki.CheckValidity(a.Theirs[0], o.Now))
		}
		if e, err = encrypt(e, a.Theirs[valid], a.Cipher); err != nil {
			return parcel, gateway.Refusal("%v", err)
		}
	}
	var mics entity.Header
	for _, d := range digests {
		mics.Add(string(d), d.mic(digested))
	}
	id := newID()
	return gateway.Parcel{ID: id, Wire: wireOf(a.messageHeader(id, o), e), Memo: mics.Bytes()}, nil
}

func payloadOf(d gateway.Document) entity.Entity {
	contentType := entity.MediaType{Name: d.ContentType}
	if d.Type != (ucri.MessageType{}) {
		contentType.Params = map[string]string{typeParameter: d.Type.String()}
	}
	var h entity.Header
	h.Add("Content-Type", contentType.String())
	h.Add("Content-Transfer-Encoding", "binary")
	h.Add("Content-Disposition", entity.MediaType{Name: "attachment", Params: map[string]string{"filename": d.Name}}.String())
	return entity.New(h, d.Body)
}

func (a *Agreement) messageHeader(id string, o gateway.Order) entity.Header {
	h := address(a.OwnName, a.Name, id, o.Now)
	h.Add("Subject", "UCRI2 message")
	if a.Receipt == gateway.NoReceipt {
		return h
	}
	h.Add("Disposition-Notification-To", a.Email)
	if a.Receipt == gateway.SignedReceipt {
		h.Add("Disposition-Notification-Options", "signed-receipt-protocol=optional, pkcs7-signature; signed-receipt-micalg=optional, "+string(a.Digest))
	}
	if a.ReturnURL != "" {
		h.Add("Receipt-Delivery-Option", a.ReturnURL)
	}
	return h
}

// Judge implements gateway.Codec. It goes by what the parcel asked for, as the settings may have changed since.
func (a *Agreement) Judge(sent gateway.Parcel, status int, answer gateway.Wire) gateway.Receipt {
	asked := requestOf(entity.FromHTTP(sent.Header))
	came := a.openReceipt(answer)
	receipt := a.judge(sent, came)
	switch {
	case asked.wantsMDN && receipt.Stage != gateway.Awaiting:
		return receipt
	case status/100 != 2:
		receipt = gateway.JudgeStatus(status)
		if receipt.Wire = answer; came.unreadable == nil {
			receipt.Detail += ": " + came.Cause()
		} else if entityOf(answer).MediaType().Name == "text/plain" {
			receipt.Detail += ": " + summary(answer.Body)
		}
		return receipt
	case !asked.wantsMDN:
		return gateway.Receipt{Stage: gateway.Delivered, Proof: gateway.NoReceipt}
	case asked.returnURL != "" && came.unreadable != nil:
		return gateway.Receipt{Stage: gateway.Awaiting}
	default:
		return receipt
	}
}

// openedReceipt is what came as an MDN.
type openedReceipt struct {
	MDN
	wire       gateway.Wire
	unreadable error
	fault      *Fault // of its signature
	signed     bool   // by the partner
}

func (a *Agreement) openReceipt(w gateway.Wire) openedReceipt {
	k := a.keyring()
	k.AnySigner = true // a partner without a certificate here may sign unasked
	m, fault := Open(entityOf(w), k)
	r := openedReceipt{wire: w, fault: fault, signed: m.Signer != nil && len(a.Theirs) > 0, unreadable: errors.New("it is no multipart/report")}
	if m.IsMDN() {
		r.MDN, r.unreadable = ReadMDN(m.Entity)
	}
	return r
}

func (a *Agreement) judge(sent gateway.Parcel, came openedReceipt) gateway.Receipt {
	asked := requestOf(entity.FromHTTP(sent.Header))
	invalid := func(format string, args ...any) gateway.Receipt {
		return gateway.Receipt{Stage: gateway.Awaiting, Proof: gateway.InvalidReceipt, Detail: fmt.Sprintf(format, args...), Wire: came.wire}
	}
	switch claim := cmp.Or(came.Cause(), string(Processed)); {
	case came.unreadable != nil:
		return invalid("the answer is no MDN: %v", came.unreadable)
	case came.OriginalID() != sent.ID:
		return invalid("the MDN is for another message, %.200q", came.OriginalID())
	case came.fault != nil:
		return invalid("the MDN cannot be believed: %s; it says: %s", came.fault.Reason, claim)
	case asked.wantsSignature() && !came.signed:
		return invalid("the MDN is not signed; it says: %s", claim)
	}
	receipt := gateway.Receipt{Stage: gateway.Delivered, Proof: gateway.UnsignedReceipt, Detail: came.Cause(), Wire: came.wire}
	if came.signed {
		receipt.Proof = gateway.SignedReceipt
	}
	mics, _, _ := entity.ParseHeader(sent.Memo) // without it, no MIC matches
	sentSigned := len(mics) == 1
	switch mic, digest, given := came.mic(); {
	case !came.Accepted():
		receipt.Stage = gateway.Refused
	case given && (mic == "" || mic != mics.Get(string(digest))):
		return invalid("the MDN's MIC, %.200q, is not that of the message sent", came.Fields.Get("Received-Content-MIC"))
	case given && digest == SHA1 && asked.wantsSignature() && !a.Legacy:
		return invalid("the MDN's MIC is SHA-1, which is not agreed")
	case !given && asked.wantsSignature() && sentSigned:
		return invalid("the MDN has no MIC")
	case !given && came.signed: // as some products answer an unsigned message
		receipt.Proof, receipt.Detail = gateway.UnsignedReceipt, cmp.Or(receipt.Detail, "the MDN is signed, but has no MIC to show what arrived")
	}
	return receipt
}

// Probe implements gateway.Codec. AS2 has no ping, so it sends a HEAD, and takes "method not allowed" and its like for a yes.
func (a *Agreement) Probe(ctx context.Context, line *gateway.Line) error {
	header := address(a.OwnName, a.Name, newID(), a.Now()).HTTP()
	status, _, err := line.Call(ctx, http.MethodHead, line.Partner().URL, gateway.Wire{Header: header})
	if status/100 == 3 || slices.Contains([]int{
		http.StatusUnauthorized, http.StatusForbidden, http.StatusNotFound, http.StatusTooManyRequests,
		http.StatusBadGateway, http.StatusServiceUnavailable, http.StatusGatewayTimeout,
	}, status) {
		return &client.Error{Problem: client.ServerFault, Status: status, Err: errors.New(gateway.JudgeStatus(status).Detail)}
	}
	return err
}

// Pacing implements gateway.Codec. A partner has a message once it has answered the POST, so the next need not wait for the MDN.
func (a *Agreement) Pacing() gateway.Pacing {
	return gateway.Pacing{ResendAfter: a.ResendAfter, Resends: -1}
}
