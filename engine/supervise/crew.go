package supervise

import "slices"

// Crew keeps one worker running for each of a changing set of keys. It belongs to one goroutine.
type Crew[K comparable] struct {
	start   func(K) (stop func())
	running map[K]func()
}

// NewCrew returns a Crew without workers. The function that start returns ends the worker, and waits for that.
func NewCrew[K comparable](start func(K) (stop func())) *Crew[K] {
	return &Crew[K]{start: start, running: map[K]func(){}}
}

// Keep leaves exactly the wanted workers running. It stops before it starts, so that a worker never runs beside the one
// that replaces it.
func (c *Crew[K]) Keep(wanted []K) {
	for key, stop := range c.running {
		if !slices.Contains(wanted, key) {
			stop()
			delete(c.running, key)
		}
	}
	for _, key := range wanted {
		if c.running[key] == nil {
			c.running[key] = c.start(key)
		}
	}
}

// Stop ends all workers.
func (c *Crew[K]) Stop() { c.Keep(nil) }
