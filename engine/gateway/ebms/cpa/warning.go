package cpa

import (
	"slices"
	"strings"
)

// slowRetrySeconds is the interval above which a message for a dispatcher has usually timed out before its first retry.
const slowRetrySeconds = 300

// Concern is a kind of warning. Its value is a key for translations.
type Concern string

// The concerns. Warning.String has their meaning.
const (
	NotAgreed       Concern = "not_agreed"
	NotInForce      Concern = "not_in_force"
	BestEffort      Concern = "best_effort"
	SlowRetries     Concern = "slow_retries"
	OtherTerms      Concern = "other_terms"
	RepliesInAnswer Concern = "replies_in_answer"
	SHA1            Concern = "sha1"
	Expired         Concern = "expired"
	Unauthenticated Concern = "unauthenticated"
)

// Warning is what the user should know before an import.
type Warning struct {
	Concern Concern
	Detail  string
}

func (w Warning) String() string {
	return strings.Replace(map[Concern]string{
		NotAgreed:       "the agreement is only proposed",
		NotInForce:      "the agreement is not in force today: {}",
		BestEffort:      "no acknowledgments are agreed, so nothing will prove that a message arrived",
		SlowRetries:     "retries are {} apart, and a message's timeout may end before the first",
		OtherTerms:      "the action {} has other terms or another address, and will get those shown here",
		RepliesInAnswer: "syncReplyMode is {}, but only acknowledgments and errors travel in the HTTP answer",
		SHA1:            "the agreement names SHA-1: we sign with SHA-256, and take SHA-1 only with allow_legacy",
		Expired:         "the certificate of {} has expired",
		Unauthenticated: "with neither signatures nor a client certificate, the partner needs an inbound_user before it can be saved",
	}[w.Concern], "{}", w.Detail, 1)
}

func (p *Proposal) warn(concern Concern, detail string) {
	if w := (Warning{concern, detail}); !slices.Contains(p.Warnings, w) {
		p.Warnings = append(p.Warnings, w)
	}
}
