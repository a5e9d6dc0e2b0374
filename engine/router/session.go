package router

import (
	"context"
	"slices"
	"time"

	"leitpult/engine/signature"
	"leitpult/engine/ucri"
)

// formCheckEvery is how often an outside system's signature is verified, to learn the form that it reads.
const formCheckEvery = time.Minute

// Session is the Client API as one account sees it, without HTTP. Refusals are of the type *ucri.Error.
type Session struct {
	router  *Router
	account string
	oids    []ucri.OID
}

// Session returns the Client API for an account that may use the given local OIDs.
func (r *Router) Session(account string, oids []ucri.OID) *Session {
	return &Session{router: r, account: account, oids: oids}
}

func (s *Session) mayUse(oid ucri.OID) error {
	if !slices.Contains(s.oids, oid) {
		return ucri.Errorf(ucri.ForbiddenOID, "the account may not act as %s", oid)
	}
	return nil
}

// Send checks a message, fills in what e lacks, and returns once it is on disk.
func (s *Session) Send(_ context.Context, e *ucri.Envelope) error {
	r := s.router
	if err := s.mayUse(e.Source); err != nil {
		return err
	}
	r.cfg.Registry.Seen(e.Source)
	if e.IsTransport() {
		return ucri.Errorf(ucri.TransportForbidden, "%s is not for participants", ucri.TransportApp)
	}
	to, known := r.cfg.Registry.Lookup(e.Destination)
	via := route{actor: s.account, toPeer: to.Peer}
	if !known {
		return r.refuseUnlessAccepted(e, via, ucri.Errorf(ucri.UnknownDestination, "%s is not in the registry", e.Destination))
	}
	if refusal := CheckPayload(r.cfg.Apps(), to.Participant, e.Payload); refusal != nil {
		return r.refuseUnlessAccepted(e, via, refusal)
	}
	r.learnForm(e)
	e.Complete(r.cfg.Clock.Now())
	return r.accept(e, via)
}

// learnForm now and then notes the form in which a participant signs, so that it can verify its delivery statuses.
func (r *Router) learnForm(e *ucri.Envelope) {
	if e.Signature == "" || !r.mailbox(e.Source).formCheckDue(r.cfg.Clock.Now()) {
		return
	}
	if form, err := r.verify(e); err == nil {
		r.cfg.Forms.Learn(e.Source, form)
	}
}

// verify checks e against the key that the registry has for its source.
func (r *Router) verify(e *ucri.Envelope) (signature.Form, error) {
	source, _ := r.cfg.Registry.Lookup(e.Source)
	if source.Key == nil {
		return signature.Verify(e, nil)
	}
	key, err := signature.FromJWK(source.Key)
	if err != nil {
		return "", signature.ErrNoKey
	}
	return signature.Verify(e, key)
}

// Registry returns all known participants and UCRMs.
func (s *Session) Registry(context.Context) ([]ucri.Participant, error) {
	return s.router.cfg.Registry.All(), nil
}

// Info returns what /info says.
func (s *Session) Info(context.Context) (ucri.Info, error) { return s.router.cfg.Info(), nil }
