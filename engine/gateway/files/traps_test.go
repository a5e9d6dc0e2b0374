package files_test

import (
	"bytes"
	"errors"
	"io"
	"net/http"
	"os"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	. "leitpult/engine/enginetest"
	"leitpult/engine/gateway/files"
)

// These are the mistakes that other software has made at the same job, and those in the standard's own texts.

func TestTrap1A200IsNotAppended(t *testing.T) {
	withRig(t, func(r *rig) {
		r.fetch("", r.breaking(1000), answer(200, r.content))
		r.sent("Range", "", "bytes=1000-")
	})
}

func TestTrap2GzipIsNeitherAskedForNorTaken(t *testing.T) {
	withRig(t, func(r *rig) {
		r.fetch(files.Refused, answer(200, r.content, "Content-Encoding", "gzip"))
		r.fetch("", r.breaking(1000), r.proper)
		r.sent("Accept-Encoding", "identity", "identity")
	})
}

func TestTrap3A206MayStartEarlierThanAsked(t *testing.T) {
	withRig(t, func(r *rig) {
		stale := append(bytes.Clone(r.content[:900]), make([]byte, 100)...)
		r.fetch("", answer(200, stale, "Content-Length", strconv.Itoa(size)), r.piece(900, size))
		r.sent("Range", "", "bytes=1000-")
	})
}

func TestTrap4SplicedVersionsAreFetchedAnew(t *testing.T) {
	for etag, ifRange := range map[string]string{`"v0"`: `"v0"`, `W/"v0"`: ""} {
		withRig(t, func(r *rig) {
			r.fetch("", answer(200, noise(2, 1000), "Content-Length", strconv.Itoa(size), "ETag", etag), r.piece(1000, size), r.proper)
			r.sent("Range", "", "bytes=1000-", "")
			r.sent("If-Range", "", ifRange, "")
		})
	}
}

func TestTrap5AFinishedFileIsNotResumed(t *testing.T) {
	withRig(t, func(r *rig) {
		r.fetch(files.Gone, r.breaking(1000), http.NotFound)
		Must(r.T, os.WriteFile(r.path+files.PartSuffix, r.content, 0o600)) // as if the program had ended after the last byte
		r.fetch("", r.proper)
		r.sent("Range")
	})
}

func TestTrap6TheListenersTimeoutsDoNotCutASlowDownload(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var wires Wires
		s := startSender(t, &wires)
		content := noise(1, 4<<20)
		response := s.ask(s.partner, http.MethodGet, s.offer(partnerOID, content).URL)
		defer response.Body.Close()
		var got bytes.Buffer
		for err := error(nil); !errors.Is(err, io.EOF); time.Sleep(15 * time.Second) { // for an hour
			if _, err = io.CopyN(&got, response.Body, 16<<10); err != nil && !errors.Is(err, io.EOF) {
				t.Fatalf("cut after %d bytes: %v", got.Len(), err)
			}
		}
		if !bytes.Equal(got.Bytes(), content) {
			t.Fatal("the content differs")
		}
	})
}

func TestTrap7TheGuidesInvalidExamplesAreExplained(t *testing.T) {
	wantUnreadable(t, "names are case-sensitive", "senderUrl", "senderurl")
	wantUnreadable(t, "content/filename is missing", "</lifetime>", "", "</content>", "</content></lifetime>")
	wantUnreadable(t, "MD5 checksum must have 32 hex digits", "SHA256", "MD5", sample().Checksum.Hex, strings.Repeat("0", 40))
}

func TestTrap8ProseAndSchemaDiffer(t *testing.T) {
	read, err := files.ReadMetadata(edited(t, "SHA256", "SHA-1", sample().Checksum.Hex, strings.Repeat("A", 40), "plan.pdf", "2026-plan.pdf"))
	Must(t, err)
	if read[0].Name != "2026-plan.pdf" {
		t.Fatalf("read the name %q", read[0].Name)
	}
	written := string(document(t, read...))
	if !strings.Contains(written, `type="SHA1"`) || !strings.Contains(written, ">_2026-plan.pdf<") {
		t.Fatal(written)
	}
}

func TestTrap9SizeIsInBytes(t *testing.T) {
	withRig(t, func(r *rig) {
		r.content = noise(1, 2<<20)
		r.reference = describe(r.content, r.reference.URL)
		if written := string(document(r.T, r.reference)); !strings.Contains(written, "<size>2097152</size>") {
			r.Fatal(written)
		}
		r.reference.Size = 2 // MiB
		r.fetch(files.SizeError, r.proper)
	})
	wantUnreadable(t, "number of bytes", "</size>", " MiB</size>")
}
