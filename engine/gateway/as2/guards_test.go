package as2_test

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"leitpult/engine/desk"
	"leitpult/engine/enginetest"
	"leitpult/engine/gateway/as2"
	"leitpult/engine/settings"
)

func TestGuessingIsSlowed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		north, south := openCentres(t)
		want := func(status int, header string) {
			t.Helper()
			if got, answer := south.post(north, header+"Message-ID: <1>\n\nx"); got != status {
				t.Fatalf("got %d %s, want %d", got, answer.Body, status)
			}
		}
		const wrong = "Authorization: Basic YXMyOng=\n"
		for range 5 {
			want(http.StatusUnauthorized, wrong)
		}
		want(http.StatusTooManyRequests, wrong)
		want(http.StatusTooManyRequests, "")
		time.Sleep(time.Second)
		want(http.StatusOK, "")
		want(http.StatusUnauthorized, wrong)
		want(http.StatusOK, "")
	})
}

func TestUnknownClientCertificateSpoilsNoHandshake(t *testing.T) {
	north, south := newCentres(t, settings.TLS)
	north.agree(south, usual)
	south.agree(north, usual)
	// Another partner must show a certificate, from a CA with the same name as north's. So north is asked, and shows its own.
	enginetest.Must(t, south.Edit(func(s *settings.Settings) error {
		other := s.AS2Partners[0]
		other.OID, other.AS2Name, other.ClientName, other.ClientCAFile = "1.2.3.10.9.2", "west", "1.2.3.10.9", "ca/ca.pem"
		s.AS2Partners = append(s.AS2Partners, other)
		return nil
	}))
	north.await(north.send("known by its signature"), desk.Delivered)
}

func TestHTTPErrorForARepeatIsNoRefusal(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		north, south := newCentres(t, settings.TLSOff)
		var posts atomic.Int32
		south.standIn(func(w http.ResponseWriter, r *http.Request) {
			if _, _ = io.Copy(io.Discard, r.Body); r.Method == http.MethodPost && posts.Add(1) > 1 {
				w.WriteHeader(http.StatusConflict)
			}
		})
		north.agree(south, func(p *settings.AS2Partner) { p.AsyncReceipt = true })
		o := enginetest.Incident(partnerOID, "taken, with its MDN still to come")
		o.Timeout = 200 * time.Second
		if x := north.exchange(north.await(enginetest.Send(t, north.desk(), o), desk.TimedOut)); !strings.Contains(x.Detail, "409") {
			t.Errorf("got %+v", x)
		}
	})
}

func TestAnotherDocumentUnderAUsedIDIsNotVouchedFor(t *testing.T) {
	north, south := openCentres(t)
	for _, c := range []struct {
		header, body string
		status       int
		want         string
	}{
		{"", "first", 200, ""},
		{"", "first", 200, ""},
		{"", "second", 400, "used before"},
		{wantsMDN, "second", 200, string(as2.UnexpectedError)},
		{wantsMDN, "first", 200, "; processed\r\n"},
	} {
		if status, answer := south.post(north, c.header+"Message-ID: <1>\n\n"+c.body); status != c.status || !bytes.Contains(answer.Body, []byte(c.want)) {
			t.Errorf("%+v gives %d %s", c, status, answer.Body)
		}
	}
}

func TestFailingReceiptURLHoldsUpNoOtherAndEndsWithItsSetting(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		north, south := newCentres(t, settings.TLSOff)
		var atOld, atUsual atomic.Int32
		north.standIn(func(w http.ResponseWriter, r *http.Request) {
			if _, _ = io.Copy(io.Discard, r.Body); strings.HasSuffix(r.URL.Path, "/old") {
				atOld.Add(1)
				w.WriteHeader(http.StatusServiceUnavailable)
			} else if r.Method == http.MethodPost {
				atUsual.Add(1)
			}
		})
		agree := func(urls ...string) {
			south.agree(north, func(p *settings.AS2Partner) { withLogin(p); p.Protection, p.ReceiptURLs = settings.Unprotected, urls })
		}
		old := north.url() + "/old"
		agree(old)
		for i, url := range []string{old, north.url()} {
			south.post(north, fmt.Sprintf("%sMessage-ID: <%d>\nReceipt-Delivery-Option: %s\n\nx", wantsMDN, i, url))
		}
		if time.Sleep(time.Minute); atOld.Load() < 2 || atUsual.Load() != 1 {
			t.Errorf("%d posts to the failing URL, and %d to the other", atOld.Load(), atUsual.Load())
		}
		agree()
		synctest.Wait()
		before := atOld.Load()
		if time.Sleep(time.Hour); atOld.Load() != before {
			t.Error("an MDN is posted to a URL that is no longer agreed")
		}
	})
}
