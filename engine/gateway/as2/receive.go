package as2

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"leitpult/engine/gateway"
	"leitpult/engine/gateway/entity"
)

const (
	maxIDLength = 998
	// maxOpening bounds the memory and time that go to messages which are not authenticated yet.
	maxOpening = 4
)

type handler struct {
	gateway *gateway.Gateway
	opening chan struct{}
}

// NewHandler takes the messages and asynchronous MDNs of a gateway's AS2 partners.
func NewHandler(g *gateway.Gateway) http.Handler {
	return handler{gateway: g, opening: make(chan struct{}, maxOpening)}
}

func (h handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	asked := requestOf(entity.FromHTTP(r.Header))
	line, agreement, found := gateway.Find(h.gateway, func(a *Agreement) bool { return a.Name == asked.from && a.OwnName == asked.to })
	switch named := asked.from != "" && asked.to != ""; {
	case !named && r.Method != http.MethodPost:
		gateway.ReadRequest(w, r) // which answers other methods
	case !named:
		http.Error(w, "AS2-From and AS2-To are needed", http.StatusBadRequest)
	case !found:
		http.Error(w, fmt.Sprintf("there is no agreement for messages from %.128q to %.128q", asked.from, asked.to), http.StatusForbidden)
	case line.Partner().Access.Admit(w, r):
		if wire, ok := gateway.ReadRequest(w, r); ok {
			h.take(r.Context(), &arrival{w: w, line: line, agreement: agreement, request: asked, wire: wire})
		}
	}
}

func (h handler) take(ctx context.Context, in *arrival) {
	select {
	case h.opening <- struct{}{}:
	case <-ctx.Done():
		in.tryLater()
		return
	}
	message, fault := func() (*Message, *Fault) {
		defer func() { <-h.opening }()
		return Open(entityOf(in.wire), in.agreement.keyring())
	}()
	if message.IsMDN() {
		in.settle()
		return
	}
	if err := in.checkHeader(); err != nil {
		in.line.NoteFault(err)
		http.Error(in.w, err.Error(), http.StatusBadRequest)
		return
	}
	if fault = cmp.Or(in.unmet(in.agreement.Legacy), fault, in.agreement.lacking(message)); fault != nil {
		in.refuse(fault)
		return
	}
	in.accept(ctx, message)
}

// lacking says which of the agreed layers a message does not have.
func (a *Agreement) lacking(m *Message) *Fault {
	switch {
	case a.Require.Signed && !m.Has(Signed):
		return faultf(InsufficientSecurity, "messages must be signed")
	case a.Require.Encrypted && !m.Has(Encrypted):
		return faultf(InsufficientSecurity, "messages must be encrypted")
	default:
		return nil
	}
}

// arrival is one POST of a partner's, or of somebody who claims to be it.
type arrival struct {
	request
	w         http.ResponseWriter
	line      *gateway.Line
	agreement *Agreement
	wire      gateway.Wire
}

// checkHeader finds what no MDN could report.
func (in *arrival) checkHeader() error {
	if bareID(in.id) == "" || len(in.id) > maxIDLength {
		return fmt.Errorf("a Message-ID of at most %d characters is needed", maxIDLength)
	}
	if in.returnURL == "" {
		return nil
	}
	agreed := in.agreement.ReceiptURLs
	at := slices.IndexFunc(agreed, func(url string) bool { return strings.TrimRight(url, "/") == strings.TrimRight(in.returnURL, "/") })
	if at < 0 {
		return fmt.Errorf("MDNs are posted to agreed URLs only, and %.200q is not among the receipt_urls", in.returnURL)
	}
	in.returnURL = agreed[at]
	return nil
}

// refuse answers a message that may be anyone's. So nothing of it is stored, and it is told no digest of what was decrypted.
func (in *arrival) refuse(fault *Fault) {
	in.line.NoteFault(fmt.Errorf("a message in the partner's name was refused: %w", fault))
	mdn, _, err := in.mdn("", fault)
	if err != nil {
		in.tryLater()
		return
	}
	if in.answer(mdn, fault); in.returnURL != "" {
		in.line.Signal(in.returnURL, mdn)
	}
}

func (in *arrival) accept(ctx context.Context, m *Message) {
	documents, err := m.Documents()
	if err != nil {
		in.refuse(faultf(UnexpectedError, "the payload cannot be read: %v", err))
		return
	}
	var fault *Fault
	mdn, replied, err := in.line.Accept(ctx, gateway.Arrival{
		ID: bareID(in.id), Wire: in.wire, Documents: documents, Number: gateway.Unordered, ReplyTo: in.returnURL,
		Receipt: func(refusal error) (gateway.Wire, gateway.Proof, error) {
			if refusal != nil {
				fault = faultf(UnexpectedError, "%v", refusal)
			}
			return in.mdn(in.micField(m), fault)
		},
	})
	if err != nil {
		in.tryLater()
		return
	}
	in.answer(mdn, fault)
	replied()
}

// mdn makes the receipt that was asked for. A signed one is signed whatever it says (RFC 4130, section 7.3.1).
func (in *arrival) mdn(mic string, fault *Fault) (_ gateway.Wire, proof gateway.Proof, err error) {
	if !in.wantsMDN {
		return gateway.Wire{}, gateway.NoReceipt, nil
	}
	a, e := in.agreement, report(in.request, mic, fault)
	if proof = gateway.UnsignedReceipt; in.wantsSignature() {
		digest, spelling := in.signingDigest(a.Legacy)
		proof = gateway.SignedReceipt
		e, err = sign(e, a.Own[0], cmp.Or(digest, a.Digest), cmp.Or(spelling, string(a.Digest)))
	}
	h := address(a.OwnName, a.Name, newID(), a.Now())
	h.Add("Subject", "Message disposition notification")
	return wireOf(h, e), proof, err
}

func (in *arrival) answer(mdn gateway.Wire, fault *Fault) {
	switch {
	case !in.wantsMDN && fault != nil: // the status is all that this sender will hear
		http.Error(in.w, fault.Error(), http.StatusBadRequest)
	case !in.wantsMDN || in.returnURL != "":
		gateway.Wire{}.Answer(in.w, http.StatusOK)
	default:
		mdn.Answer(in.w, http.StatusOK)
	}
}

// settle takes an asynchronous MDN.
func (in *arrival) settle() {
	came := in.agreement.openReceipt(in.wire)
	if came.unreadable != nil {
		http.Error(in.w, "the MDN cannot be read: "+came.unreadable.Error(), http.StatusBadRequest)
		return
	}
	if !came.signed && came.fault == nil && !in.line.Partner().Access.Authenticates() {
		came.fault = faultf(AuthenticationFailed, "it has no signature, and came without a login or client certificate")
	}
	switch found, err := in.line.Settle(came.OriginalID(), func(sent gateway.Parcel) gateway.Receipt { return in.agreement.judge(sent, came) }); {
	case err != nil:
		in.tryLater()
	case !found:
		http.Error(in.w, "no message with this Original-Message-ID was sent", http.StatusBadRequest)
	}
}

func (in *arrival) tryLater() {
	http.Error(in.w, "this cannot be stored now; send it again", http.StatusServiceUnavailable)
}
