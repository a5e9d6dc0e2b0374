package control

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"strings"

	"github.com/gofrs/flock"

	"leitpult/engine"
	"leitpult/engine/ucri"
)

// ErrNoNode means that no node answers in the home, or that it stopped in the middle of the job.
var ErrNoNode = errors.New("no node answers")

// Refusal is a job's no, as against its failure.
type Refusal struct{ Reason string }

func (r *Refusal) Error() string { return r.Reason }

// maxRequest has room for the largest message with each of its characters escaped.
const maxRequest = 7 * ucri.MaxRequestBytes

// Job is something that a node does for a command. In and Out travel as JSON.
// A job must be safe to repeat, since a caller whose node went away asks the next one.
type Job[In, Out any] struct {
	name string
	do   func(context.Context, *engine.Node, In) (Out, error)
}

func (j Job[In, Out]) register(mux *http.ServeMux, node *engine.Node) {
	mux.HandleFunc("POST /"+j.name, func(w http.ResponseWriter, r *http.Request) {
		var in In
		body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxRequest))
		if err == nil {
			err = json.Unmarshal(body, &in)
		}
		if err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		out, err := j.do(r.Context(), node, in)
		switch _, refused := errors.AsType[*Refusal](err); {
		case err == nil:
			_ = json.NewEncoder(w).Encode(out) // the caller notices a lost answer
		case r.Context().Err() != nil:
			w.WriteHeader(http.StatusServiceUnavailable)
		case refused:
			http.Error(w, err.Error(), http.StatusUnprocessableEntity)
		default:
			http.Error(w, err.Error(), http.StatusInternalServerError)
		}
	})
}

// Call has the node that runs in home do the job.
func (j Job[In, Out]) Call(ctx context.Context, home string, in In) (Out, error) {
	var out Out
	body, err := json.Marshal(in)
	if err != nil {
		return out, err
	}
	answer, err := post(ctx, home, j.name, body)
	if err != nil {
		return out, err
	}
	err = json.Unmarshal(answer, &out)
	return out, err
}

// AskToYield asks the node in home to stop, and reports whether it will: one that runs for a command does.
func AskToYield(ctx context.Context, home string) (bool, error) {
	ctx, cancel := context.WithTimeout(ctx, grace)
	defer cancel()
	return Job[struct{}, bool]{name: yieldRoute}.Call(ctx, home, struct{}{})
}

func post(ctx context.Context, home, name string, body []byte) ([]byte, error) {
	at, err := find(home)
	if err != nil {
		return nil, err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, "http://"+at.Host+"/"+name, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Authorization", "Bearer "+at.Token)
	lost := func(err error) error {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		return fmt.Errorf("%w: %w", ErrNoNode, err)
	}
	direct := http.Transport{DisableKeepAlives: true} // no proxy, no redirects
	response, err := direct.RoundTrip(request)
	if err != nil {
		return nil, lost(err)
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	if err != nil {
		return nil, lost(err)
	}
	switch response.StatusCode {
	case http.StatusOK:
		return answer, nil
	case http.StatusServiceUnavailable:
		return nil, ErrNoNode
	case http.StatusUnprocessableEntity:
		return nil, &Refusal{Reason: strings.TrimSpace(string(answer))}
	case http.StatusNotFound:
		return nil, errors.New("the running Leitpult is of another version and cannot do this; restart it")
	default:
		return nil, errors.New(strings.TrimSpace(string(answer)))
	}
}

// find returns the address of the node in home, and never one that a crashed node left behind.
func find(home string) (address, error) {
	lock := flock.New(filepath.Join(home, lockFile), flock.SetFlag(os.O_RDONLY))
	defer lock.Close()
	free, err := lock.TryRLock()
	var text []byte
	if err == nil && !free {
		text, err = os.ReadFile(filepath.Join(home, addressFile))
	}
	if free || errors.Is(err, fs.ErrNotExist) {
		return address{}, ErrNoNode
	}
	var at address
	if err == nil {
		err = json.Unmarshal(text, &at)
	}
	if err != nil {
		return address{}, fmt.Errorf("find the running node: %w", err)
	}
	return at, nil
}
