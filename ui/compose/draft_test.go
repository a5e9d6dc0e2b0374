package compose_test

import (
	"strings"
	"testing"

	"leitpult/engine/desk"
	"leitpult/engine/enginetest"
	"leitpult/engine/ucri"
	"leitpult/ui"
	"leitpult/ui/form"
	"leitpult/ui/uitest"
	"leitpult/ui/words"
)

func drafts(t *testing.T, d *desk.Desk) []desk.Draft {
	t.Helper()
	all, err := d.Drafts(t.Context())
	enginetest.Must(t, err)
	return all
}

func TestADraftOutlivesTheWindowAndANewIncident(t *testing.T) {
	node := enginetest.Start(t, uitest.Network())
	host := &uitest.Host{Node: node, Created: &ui.Centre{}}
	t.Run("the window closes right after the last key", func(t *testing.T) {
		w := uitest.Open(t, host, words.English)
		w.See("Inbox")
		begin(w, "")
		w.Keys("\tRauch\tAm Anger\t\t\t\t\t\tperhaps")
	})

	w := uitest.Open(t, host, words.English)
	w.Node = node
	w.See("Inbox")
	w.Menu("Drafts")
	w.Tap("Continue")
	w.See("Am Anger", "perhaps", "Choose one from the list.")
	w.Menu("New incident")
	w.See("Your previous message is under Drafts.")
	w.Gone("Am Anger")
	w.Menu("Drafts")
	w.Tap("Continue")
	w.See("perhaps")
	w.Menu("Send")
	focused(w).SetText("no")
	contains(t, sendAndReceive(t, w, incident()).Data, `"issue":"Rauch"`, `"flashingLights":false`)
	w.Menu("Drafts")
	w.See("No drafts or templates")
}

func TestEachUseOfATemplateIsANewIncident(t *testing.T) {
	w := console(t)
	north := w.Node.Desks()[0]
	begin(w, "")
	w.Keys("\t\tAm Anger")
	for range 2 {
		w.Menu("Save as template …")
		w.Keys("Care home\n")
		w.See("The template “Care home”")
	}
	w.Menu("Discard draft")
	w.Tap("Discard")
	w.Until("the draft to go", func() bool { return len(drafts(t, north)) == 1 })

	ids := map[string]bool{}
	for range 2 {
		w.Menu("Drafts")
		w.Tap("Care home")
		w.Tap("Use template")
		uitest.Find(w, func(e *form.Entry) bool { return e.Text == "Am Anger" })
		_, id, _ := strings.Cut(sendAndReceive(t, w, incident()).Data, "sharedIncidentId")
		ids[id] = true
	}
	if len(ids) != 2 {
		t.Errorf("both uses have the ID %v", ids)
	}
	w.Menu("Drafts")
	w.See("Use template")
	w.Menu("Delete")
	w.Tap("Delete")
	w.See("No drafts or templates")
}

func TestADraftOfATypeThatIsGoneStaysAndSaysSo(t *testing.T) {
	w := console(t)
	north := w.Node.Desks()[0]
	gone := desk.Outgoing{MessageID: ucri.NewMessageID(), Type: ucri.MessageType{App: "water", Version: "2.0", Schema: "gauge"}, Data: `{"level":2}`}
	enginetest.Must(t, north.SaveDraft(t.Context(), desk.Draft{Outgoing: gone}))
	w.Menu("Drafts")
	w.Tap("Continue")
	w.See("not installed here")
	w.Menu("Send")
	w.See("Choose a recipient.")
	if all := drafts(t, north); len(all) != 1 || all[0].Type != gone.Type {
		t.Errorf("the drafts are %v", all)
	}
}
