package status

import (
	"context"
	"errors"

	"leitpult/engine"
	"leitpult/store"
	"leitpult/ui/kit"
	"leitpult/ui/look"
)

// Banner stands above every page for as long as messages cannot be stored.
func Banner(env *kit.Env) kit.Screen {
	slot, shown := kit.NewSlot(), ""
	load := kit.Loader(env.Work,
		func(_ context.Context, node *engine.Node) (string, error) { return troubleOf(node.StoreFault()), nil },
		func(node *engine.Node, trouble string, _ error) {
			if trouble == shown {
				return
			}
			shown = trouble
			slot.Set(nil)
			if trouble != "" {
				notice := kit.Notice(kit.Status{Tone: look.Bad, Word: env.T("status.banner." + trouble)}, env.T("status.remedy."+trouble), node.Home())
				slot.Set(kit.Inset(kit.Gap, kit.Gap, notice))
			}
			env.Window.Content().Refresh()
		})
	return kit.Screen{Content: slot, Refresh: func() { load(env.Node) }}
}

func troubleOf(fault error) string {
	switch {
	case fault == nil:
		return ""
	case errors.Is(fault, store.ErrDamaged):
		return "damaged"
	default:
		return "disk"
	}
}
