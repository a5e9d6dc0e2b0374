package files_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	. "leitpult/engine/enginetest"
	"leitpult/engine/gateway/files"
)

func TestStatusesThatEndATransferKeepWhatCame(t *testing.T) {
	for status, cause := range map[int]files.Cause{403: files.Forbidden, 404: files.Gone, 416: files.BadRange, 400: files.Refused, 401: files.Refused, 410: files.Refused, 204: files.Refused} {
		withRig(t, func(r *rig) {
			r.fetch(cause, answer(status, nil))
			wantNames(r.T, r.dir)
			r.fetch(cause, r.breaking(1000), answer(status, nil))
			r.sent("Range", "", "bytes=1000-")
			wantFile(r.T, r.path+files.PartSuffix, r.content[:1000])
		})
	}
}

func TestStatusesThatAreTriedAgain(t *testing.T) {
	for status, next := range map[int]string{408: "bytes=1000-", 429: "bytes=1000-", 500: "bytes=1000-", 503: "bytes=1000-", 412: ""} {
		withRig(t, func(r *rig) {
			r.fetch("", r.breaking(1000), answer(status, []byte("sorry")), r.proper)
			r.sent("Range", "", "bytes=1000-", next)
		})
	}
}

func TestResumesAfterBreaksStallsAndShortAnswers(t *testing.T) {
	withRig(t, func(r *rig) {
		silent := func(_ http.ResponseWriter, request *http.Request) { <-request.Context().Done() }
		r.fetch("", r.breaking(1), r.breaking(300_000), silent, r.piece(300_001, 400_000), r.proper)
		r.sent("Range", "", "bytes=1-", "bytes=300001-", "bytes=300001-", "bytes=400000-")
	})
}

func TestResumesAfterARestart(t *testing.T) {
	withRig(t, func(r *rig) {
		ctx, stop := context.WithCancel(r.Context())
		defer stop()
		r.script = []http.HandlerFunc{r.breaking(1000), func(http.ResponseWriter, *http.Request) { stop() }}
		if err := r.Fetch(ctx, r.reference, r.path); !errors.Is(err, context.Canceled) {
			r.Fatal(err)
		}
		r.fetch("", r.proper)
		r.sent("Range", "bytes=1000-")
		r.sent("If-Range", `"v1"`)
	})
}

func TestThePartOfAnotherFileIsNotResumed(t *testing.T) {
	withRig(t, func(r *rig) {
		r.fetch(files.Gone, r.breaking(1000), http.NotFound)
		r.content = noise(2, size)
		r.reference = describe(r.content, r.reference.URL)
		r.fetch("", r.proper)
		r.sent("Range", "")
	})
}

func TestARangeThatLeavesAGapIsNotUsed(t *testing.T) {
	withRig(t, func(r *rig) {
		r.fetch("", r.breaking(1000), r.piece(2000, size), r.proper)
		r.sent("Range", "", "bytes=1000-", "")
	})
}

func TestWaitsForTheCreationTimeAndStopsAtExpiry(t *testing.T) {
	withRig(t, func(r *rig) {
		r.reference.Available, r.reference.Expires = time.Now().Add(2*time.Hour), time.Now().Add(48*time.Hour)
		r.fetch(files.Expired, func(w http.ResponseWriter, _ *http.Request) {
			if time.Now().Before(r.reference.Available) {
				r.Error("asked too early")
			}
			w.WriteHeader(http.StatusServiceUnavailable)
		})
		if late := time.Since(r.reference.Expires); late < 0 || late > 5*time.Minute {
			r.Fatalf("gave up %s after the expiry", late)
		}
	})
}

func TestPatienceEndsATransferThatGetsNowhere(t *testing.T) {
	withRig(t, func(r *rig) {
		r.Patience = 15 * time.Second
		started := time.Now()
		r.fetch(files.Expired, answer(http.StatusBadGateway, nil))
		if took := time.Since(started); took != r.Patience {
			r.Fatalf("gave up after %s", took)
		}
		r.fetch(files.Expired, func(w http.ResponseWriter, request *http.Request) { // always the same beginning
			if request.Header.Get("Range") != "" {
				w.WriteHeader(http.StatusPreconditionFailed)
				return
			}
			r.breaking(1000)(w, request)
		})
		r.fetch("", r.breaking(5000)) // slow, but it gets somewhere
	})
}

func TestSizeErrors(t *testing.T) {
	withRig(t, func(r *rig) {
		r.fetch(files.SizeError, answer(200, r.content[:5], "Content-Length", "5"))
		r.fetch(files.SizeError, answer(206, r.content[:5], "Content-Range", "bytes 0-4/5"))
		r.fetch(files.SizeError, answer(200, noise(1, 3*size))) // chunked, like the next
		r.fetch(files.SizeError, answer(200, r.content[:size-1]))
		wantFile(r.T, r.path+files.PartSuffix, r.content[:size-1])
	})
}

func TestAChecksumErrorIsTriedOnceMoreAndKept(t *testing.T) {
	withRig(t, func(r *rig) {
		wrong := noise(2, size)
		r.fetch(files.ChecksumError, answer(200, wrong))
		r.sent("Range", "", "")
		wantNames(r.T, r.dir, "file.bad")
		wantFile(r.T, r.path+".bad", wrong)
		r.fetch("", r.proper)
	})
}

func TestEveryChecksumType(t *testing.T) {
	for kind, digits := range map[string]string{ // of "abc", from RFC 1321 and FIPS 180
		"MD5":    "900150983CD24FB0D6963F7D28E17F72",
		"SHA1":   "a9993e364706816aba3e25717850c26c9cd0d89d",
		"SHA384": "cb00753f45a35e8bb5a03d699ac65007272c32ab0eded1631a8b605a43ff5bed8086072ba1e7cc2358baeca134c825a7",
		"SHA512": "ddaf35a193617abacc417349ae20413112e6fa4e89a97ea20a9eeee64b55d39a2192992a274fc1a836ba3c23a3feebbd454d4423643ce80e2a9ac94fa54ca49f",
	} {
		withRig(t, func(r *rig) {
			r.content, r.reference.Size, r.reference.Checksum = []byte("abc"), 3, files.Checksum{Type: kind, Hex: digits}
			r.fetch("", r.proper)
		})
	}
}

func TestAnEmptyFile(t *testing.T) {
	withRig(t, func(r *rig) {
		r.content, r.reference = nil, describe(nil, r.reference.URL)
		r.fetch("", r.proper)
	})
}

func TestLimitsAreCheckedBeforeAnyRequest(t *testing.T) {
	withRig(t, func(r *rig) {
		r.MaxSize = size - 1
		r.fetch(files.TooLarge, r.proper)
		r.sent("Range")
		r.MaxSize, r.reference.Size = math.MaxInt64, 1<<60
		r.fetch(files.NoSpace, r.proper)
		r.sent("Range")
		wantNames(r.T, r.dir)
	})
}

func TestHostsAndRedirects(t *testing.T) {
	withRig(t, func(r *rig) {
		r.Hosts = append(r.Hosts, "mirror.example.org:8443")
		home := r.reference.URL
		for _, elsewhere := range []string{
			"http://files.example.org/1", "https://files.example.org:444/1", "https://mirror.example.org/1", "https://files.example.org.example.net/1",
			"https://files.example.org@example.net/1", "https://user@files.example.org/1", "file:///plan.pdf",
		} {
			r.reference.URL = elsewhere
			r.fetch(files.HostNotAllowed, r.proper)
			r.sent("Range")
			r.reference.URL = home
			r.fetch(files.HostNotAllowed, answer(302, nil, "Location", elsewhere), r.proper)
			r.sent("Range", "")
		}
		r.fetch(files.Refused, answer(302, nil, "Location", home))
		r.fetch("", r.breaking(1000), answer(307, nil, "Location", "https://MIRROR.example.org:8443/1"), r.proper)
		r.sent("Range", "", "bytes=1000-", "bytes=1000-")
	})
}

func TestNamesNeverLeaveTheFolder(t *testing.T) {
	for name, want := range map[string]string{
		"../../plan.pdf": "plan.pdf", `..\..\plan.pdf`: "plan.pdf", "/tmp/plan.pdf": "plan.pdf", "C:plan.pdf": "C_plan.pdf", "..": "_", "a/": "_",
		".profile": "profile", "nul.txt": "_nul.txt", "COM1": "_COM1", "-rf": "_-rf", "plan.pdf. ": "plan.pdf", "a\x00\nb": "a__b",
		"\u202efdp.exe": "_fdp.exe", "Lageplan Süd.pdf": "Lageplan Süd.pdf", strings.Repeat("ü", 300) + ".pdf": strings.Repeat("ü", 98) + ".pdf",
	} {
		withRig(t, func(r *rig) {
			r.reference.Name, r.script = name, []http.HandlerFunc{r.proper}
			out := filepath.Join(r.dir, "a", "b")
			_, err := r.Save(r.Context(), r.reference, out)
			Must(r.T, err)
			wantNames(r.T, r.dir, "a")
			wantNames(r.T, out, want)
		})
	}
}

func TestSaveReplacesNothing(t *testing.T) {
	withRig(t, func(r *rig) {
		mine, path := noise(2, size), filepath.Join(r.dir, "plan.pdf")
		Must(r.T, errors.Join(os.WriteFile(path+".part", mine, 0o600), os.WriteFile(path+".bad", mine, 0o600)))
		r.script = []http.HandlerFunc{func(w http.ResponseWriter, request *http.Request) { // the name is taken during the download
			if _, err := r.Save(r.Context(), r.reference, r.dir); !strings.Contains(fmt.Sprint(err), "another Leitpult") {
				r.Errorf("a second Save at the same time: %v", err)
			}
			_ = os.WriteFile(path, mine, 0o600)
			r.proper(w, request)
		}}
		for range 2 {
			if _, err := r.Save(r.Context(), r.reference, r.dir); !errors.Is(err, files.ErrOccupied) {
				r.Fatal(err)
			}
			wantFile(r.T, path, mine)
		}
		Must(r.T, os.Remove(path))
		for range 2 {
			_, err := r.Save(r.Context(), r.reference, r.dir)
			Must(r.T, err)
		}
		r.sent("Range", "")
		wantFile(r.T, path, r.content)
		wantFile(r.T, path+".part", mine)
		wantNames(r.T, r.dir, "plan.pdf", "plan.pdf.bad", "plan.pdf.part")
	})
}
