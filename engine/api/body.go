package api

import (
	"bytes"
	"context"
	"io"
	"net/http"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"leitpult/engine/ucri"
)

const (
	// Up to this size a request and an answer need no room, so that large ones never hold up everyday traffic.
	smallBody = 16 << 10
	// A middling answer, such as a backlog of everyday messages, needs room only from its own account.
	middlingAnswer = 1 << 20
	middlingShare  = 32 * middlingAnswer
	// One API's room for all larger ones at once. One account gets half of it at most.
	bodyRoom   = 4 * ucri.MaxRequestBytes
	answerRoom = 4 * ucri.MaxAnswerBytes

	roomPatience = 5 * time.Second
	stallTimeout = 15 * time.Second
)

// room bounds the bytes that are in memory at once, for each account and for all.
type room struct {
	share    int64
	all      *semaphore.Weighted
	accounts sync.Map // name → *semaphore.Weighted
}

func newRoom(share, all int64) *room { return &room{share: share, all: semaphore.NewWeighted(all)} }

// take holds room until the call has been answered.
func (r *room) take(c *call, size int64, patience time.Duration) error {
	entry, _ := r.accounts.LoadOrStore(c.account.Name, semaphore.NewWeighted(r.share))
	own, _ := entry.(*semaphore.Weighted)
	size = min(size, r.share)
	ctx, cancel := context.WithTimeout(c.Context(), patience)
	defer cancel()
	for _, part := range []*semaphore.Weighted{own, r.all} {
		if !part.TryAcquire(size) && part.Acquire(ctx, size) != nil {
			return ucri.Errorf(ucri.Internal, "too many large messages are under way; try again")
		}
		c.held = append(c.held, func() { part.Release(size) })
	}
	return nil
}

// holdAnswer does not wait for room, since the answer is in memory meanwhile.
func (h *Handler) holdAnswer(c *call, answer []byte) error {
	switch size := int64(len(answer)); {
	case size <= smallBody || c.envelope != nil: // the answer to a send is no larger than its body, whose room it has
		return nil
	case size <= middlingAnswer:
		return h.middlingAnswers.take(c, size, 0)
	default:
		return h.largeAnswers.take(c, size, 0)
	}
}

func (c *call) release() {
	for _, giveBack := range c.held {
		giveBack()
	}
}

func (h *Handler) readBody(w http.ResponseWriter, c *call) ([]byte, error) {
	size := c.ContentLength
	if size > ucri.MaxRequestBytes {
		return nil, h.tooLarge(c)
	}
	body := bytes.NewBuffer(make([]byte, 0, min(max(size, 0), smallBody)+bytes.MinRead))
	_, err := body.ReadFrom(io.LimitReader(c.Body, smallBody+1))
	if err == nil && body.Len() > smallBody {
		if size < 0 {
			size = ucri.MaxRequestBytes
		}
		if err := h.bodies.take(c, size, roomPatience); err != nil {
			discardBody(c)
			return nil, err
		}
		if int64(body.Len()) != c.ContentLength {
			body.Grow(max(int(c.ContentLength)-body.Len(), 0) + bytes.MinRead)
			rest := steadyReader{c.Body, http.NewResponseController(w), time.Now().Add(requestTimeout)}
			_, err = body.ReadFrom(io.LimitReader(rest, int64(ucri.MaxRequestBytes+1-body.Len())))
		}
	}
	switch {
	case err != nil: // a 400 would make a peer give the message up, though only the line is at fault
		return nil, ucri.Errorf(ucri.Internal, "the body did not arrive whole; try again")
	case body.Len() > ucri.MaxRequestBytes:
		return nil, h.tooLarge(c)
	}
	return body.Bytes(), nil
}

func (h *Handler) tooLarge(c *call) error {
	discardBody(c)
	return ucri.Errorf(h.badRequest, "the body is larger than %d MiB", ucri.MaxRequestBytes>>20)
}

// discardBody throws away a body of moderate size, since many clients read no answer before they have written all.
func discardBody(c *call) {
	if c.Header.Get("Expect") == "" && c.ContentLength <= ucri.MaxAnswerBytes {
		_, _ = io.CopyN(io.Discard, c.Body, ucri.MaxAnswerBytes)
	}
}

// steadyReader gives up on a body that has stalled, which would keep its room from others.
type steadyReader struct {
	body       io.Reader
	connection *http.ResponseController
	end        time.Time
}

func (r steadyReader) Read(p []byte) (int, error) {
	_ = r.connection.SetReadDeadline(time.Now().Add(min(stallTimeout, time.Until(r.end)))) // else the server's own holds
	return r.body.Read(p)
}
