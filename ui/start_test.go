package ui_test

import (
	"testing"

	"leitpult/engine/desk"
	"leitpult/engine/enginetest"
	"leitpult/ui"
	"leitpult/ui/kit"
	"leitpult/ui/uitest"
	"leitpult/ui/words"
)

// BenchmarkStart measures from engine.Open to the first list, drawn by Fyne's software painter, with 100,000 messages.
func BenchmarkStart(b *testing.B) {
	options := enginetest.Options(b, uitest.Network())
	enginetest.FillArchive(b, options, 100_000)
	for b.Loop() {
		node, stop := enginetest.Run(b, options)
		w := uitest.Open(b, &uitest.Host{Node: node, Created: &ui.Centre{}}, words.English)
		uitest.Find(w, func(list *kit.Master[desk.CaseID]) bool { return list.Length() > 0 })
		w.Frame.Canvas().Capture()
		b.StopTimer()
		w.Close()
		stop()
		b.StartTimer()
	}
}
