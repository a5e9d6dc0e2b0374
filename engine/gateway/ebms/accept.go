package ebms

import (
	"cmp"
	"context"
	"errors"
	"net/http"

	"leitpult/engine/gateway"
	"leitpult/engine/ucri"
)

// accept stores a business message, and acknowledges it only then.
func (in *arrival) accept(ctx context.Context) {
	action, unagreed := in.agreement.actionOf(&in.Message)
	problem := cmp.Or(in.agreement.checkValidity(in.line.Now()), unagreed, in.unmet(), in.expiry(in.line.Now()))
	_, again, err := in.line.Received(in.ID)
	if err != nil {
		tryLater(in.w)
		return
	}
	if problem != nil && (!again || !in.EliminateDuplicates) { // a duplicate is owed its first answer, however late it comes
		in.refuse(problem)
		return
	}
	final, asked := in.finalRequest()
	var refused bool
	a := gateway.Arrival{
		ID: in.ID, Wire: in.wire, Documents: action.documents(in.Payloads), Conversation: in.Conversation, Number: gateway.Unordered,
		Repeatable: !in.EliminateDuplicates,
		Receipt: func(refusal error) (gateway.Wire, gateway.Proof, error) {
			if refused = refusal != nil; refused {
				return in.decline(refusal)
			}
			if !asked {
				return gateway.Wire{}, gateway.NoReceipt, nil
			}
			return in.acknowledge(final)
		},
	}
	if in.Sequence != nil {
		a.Number = in.Sequence.Number
	}
	if !in.SyncReply {
		a.ReplyTo = in.line.Partner().URL
	}
	receipt, replied, err := in.line.Accept(ctx, a)
	switch {
	case err != nil:
		tryLater(in.w)
	case !asked && !refused:
		gateway.Wire{}.Answer(in.w, http.StatusOK)
	case in.SyncReply:
		receipt.Answer(in.w, http.StatusOK)
	default:
		gateway.Wire{}.Answer(in.w, http.StatusOK)
		if replied(); !refused {
			in.acknowledgeHop(final)
		}
	}
}

// unmet returns what a business message asks that is against the agreement.
func (in *arrival) unmet() *Error {
	final, _ := in.finalRequest()
	switch a := in.agreement; {
	case in.SyncReply && !a.SyncReply:
		return errorf(Inconsistent, "SyncReply is not agreed")
	case !in.SyncReply && a.SyncReply:
		return errorf(Inconsistent, "SyncReply is agreed, and missing")
	case final.Signed && in.IsSigned() && in.signed == nil:
		return errorf(Inconsistent, "a signed acknowledgment would vouch for a signature for which no certificate is agreed")
	default:
		return nil
	}
}

func (in *arrival) acknowledge(request AckRequest) (gateway.Wire, gateway.Proof, error) {
	answer, proof := in.signal(ActionAcknowledgment, in.line.Now()), gateway.UnsignedReceipt
	answer.Acknowledgments = []Acknowledgment{{Actor: request.Actor, RefTo: in.ID, Received: answer.Timestamp}}
	if request.Signed && (in.signed != nil || !in.IsSigned()) {
		answer.Acknowledgments[0].Of, proof = in.Received, gateway.SignedReceipt
	}
	wire, err := answer.Write(in.agreement.signer(request.Signed))
	return wire, proof, err
}

// acknowledgeHop answers the second of two requests. That acknowledgment travels alone, and is made anew for a duplicate.
func (in *arrival) acknowledgeHop(final AckRequest) {
	for _, request := range in.AckRequests {
		if request == final {
			continue
		}
		if wire, _, err := in.acknowledge(request); err == nil { // else the hop sends again
			in.line.Signal(in.line.Partner().URL, wire)
		}
	}
}

// decline reports on a message that is good ebMS, but that the gateway cannot pass on.
func (in *arrival) decline(refusal error) (gateway.Wire, gateway.Proof, error) {
	problem, proof := errorf(DeliveryFailure, "%v", refusal), gateway.UnsignedReceipt
	if cause, _ := errors.AsType[*ucri.Error](refusal); cause != nil && (cause.Code == ucri.InvalidData || cause.Code == ucri.NotJSON) {
		problem.Code = Unknown // the standard has no code for a fault within a payload
	}
	if in.agreement.Signed {
		proof = gateway.SignedReceipt
	}
	wire, err := in.errorReport(problem, in.line.Now(), in.agreement.signer(false))
	return wire, proof, err
}
