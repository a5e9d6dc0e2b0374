package words

import (
	"testing"

	"leitpult/engine/apps"
	"leitpult/engine/desk"
	"leitpult/engine/ucri"
)

func TestEveryValueHasWording(t *testing.T) {
	w := speak(t, German)
	for _, s := range []desk.State{desk.Queued, desk.Waiting, desk.Sent, desk.Delivered, desk.TimedOut, desk.Refused} {
		if word, meaning := w.State(s); word == string(s) || meaning == "" {
			t.Errorf("the state %s has no wording", s)
		}
	}
	for _, v := range []desk.Verdict{desk.Verified, desk.Unsigned, desk.Missing, desk.Wrong, desk.Replay, desk.NoKey, desk.Unreadable,
		desk.NewKey, desk.Undecryptable, desk.InvalidContent} {
		if word, meaning := w.Verdict(v); word == string(v) || meaning == "" {
			t.Errorf("the verdict %s has no wording", v)
		}
	}
	for code := range ucri.Code(600) {
		if worded := w.Refusal(&ucri.Error{Code: code}) != ""; worded != code.Known() {
			t.Errorf("code %d: worded is %t", code, worded)
		}
	}
	for _, rule := range []apps.Rule{
		apps.RuleRequired, apps.RuleAnyRequired, apps.RuleUnknown, apps.RuleRepeated, apps.RuleType, apps.RuleFormat,
		apps.RulePattern, apps.RuleEnum, apps.RuleMinimum, apps.RuleMaximum, apps.RuleExclusiveMinimum,
		apps.RuleExclusiveMaximum, apps.RuleMinLength, apps.RuleMaxLength, apps.RuleMinItems, apps.RuleMaxItems,
		apps.RuleMinMembers, apps.RuleDepth, apps.RuleNumberSize, apps.RuleOther,
	} {
		if w.Or("", "fault.rule."+string(rule)) == "" {
			t.Errorf("the rule %s has no wording", rule)
		}
	}
}
