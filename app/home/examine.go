package home

import (
	"context"
	"time"

	"leitpult/app/control"
	"leitpult/engine/doctor"
)

// Examine has the doctor look at the home, whether a node runs in it or not. It fails only if there is no home.
func (h Home) Examine(ctx context.Context) (doctor.Examination, error) {
	options, err := h.load()
	if !h.Configured() {
		return doctor.Examination{}, err
	}
	options.Home = h.Dir
	asking, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	running, _ := control.Running().Call(asking, h.Dir, struct{}{}) // a node that does not answer counts as none
	crashes, _ := h.crashFiles()
	return doctor.Home{Options: options, SettingsErr: err, Running: running, Crashes: crashes}.Examine(ctx), context.Cause(ctx)
}
