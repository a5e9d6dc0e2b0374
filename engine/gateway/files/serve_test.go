package files_test

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"leitpult/engine"
	"leitpult/engine/client"
	. "leitpult/engine/enginetest"
	"leitpult/engine/gateway/files"
	"leitpult/engine/pki"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
)

const (
	partnerOID, otherOID = "1.2.4.1", "1.2.5.1"
	partnerOIN           = "00000001234567890000"
)

// sender is a real node with two file partners, each under its own CA.
type sender struct {
	*testing.T
	node                 *engine.Node
	dial                 client.Dial
	ca, otherCA, partner *identity
}

// startSender uses loopback if wires is nil.
func startSender(t *testing.T, wires *Wires) sender {
	s := sender{T: t, ca: newCA(t, "Partner CA", nil), otherCA: newCA(t, "Other CA", nil)}
	s.partner = s.ca.leaf(t, partnerOID, "")
	o := Options(t, TwoDesks())
	o.Settings.PeerAPI = &settings.Listener{Listen: "127.0.0.1:0"}
	o.Settings.FilePartners = []settings.FilePartner{{OID: partnerOID, OIN: partnerOIN, CAFile: s.ca.file}, {OID: otherOID, CAFile: s.otherCA.file}}
	if wires != nil {
		o.Network, o.Settings.PeerAPI.Listen, s.dial = wires.Network(), "127.0.0.1:9443", wires.Dial
	}
	s.node, _ = Run(t, o)
	return s
}

func (s sender) offer(to ucri.OID, content []byte) files.Reference {
	offer, err := s.node.Attachments().Deposit(s.Context(), "1.2.3.10.1", to, "plan.pdf", "", bytes.NewReader(content), int64(len(content)))
	Must(s.T, err)
	r, err := offer.Reference()
	Must(s.T, err)
	return r
}

func (s sender) ask(as *identity, method, url string, headers ...string) *http.Response {
	s.Helper()
	request, err := http.NewRequestWithContext(s.Context(), method, url, http.NoBody)
	Must(s.T, err)
	for pair := range slices.Chunk(headers, 2) {
		request.Header.Set(pair[0], pair[1])
	}
	transport := client.NewTransport(client.Trust{Roots: poolOf(s.T, s.node.CAFile()), Certificate: as.pair}, s.dial)
	s.Cleanup(transport.CloseIdleConnections)
	response, err := transport.RoundTrip(request)
	Must(s.T, err)
	return response
}

// want checks an answer's status, and returns the rest of it.
func (s sender) want(status int, as *identity, method, url string, headers ...string) (http.Header, []byte) {
	s.Helper()
	response := s.ask(as, method, url, headers...)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != status {
		s.Errorf("%s %q as %s: %s (%v), want %d", method, headers, as.certificate.Subject, response.Status, err, status)
	}
	return response.Header, body
}

func TestCurlDownloadsAndResumes(t *testing.T) {
	curl, s, content := tool(t, "curl"), startSender(t, nil), noise(1, size)
	url, path := s.offer(partnerOID, content).URL, filepath.Join(t.TempDir(), "plan.pdf")
	run := func(flags ...string) string {
		out, _ := exec.Command(curl, append(flags, "-s", "--noproxy", "*", "--cacert", s.node.CAFile(), "-w", "%{http_code} %{size_download}", "-o", path, url)...).Output()
		return string(out)
	}
	for _, version := range []string{"1.2", "1.3"} {
		if got := run("--cert", s.partner.file, "--tls-max", version); got != "200 600000" {
			t.Fatalf("the download: %s", got)
		}
		wantFile(t, path, content)
		Must(t, os.Truncate(path, 250_000))
		if got := run("--cert", s.partner.file, "--tls-max", version, "-C", "-"); got != "206 350000" {
			t.Fatalf("resuming: %s", got)
		}
		wantFile(t, path, content)
	}
	if without, unknown := run(), run("--cert", newCA(t, "Unknown CA", nil).leaf(t, partnerOID, "").file); without != "000 0" || unknown != "000 0" {
		t.Fatalf("the handshake should fail; without a certificate: %s, under an unknown CA: %s", without, unknown)
	}
}

func TestOnlyThePartnerMayFetch(t *testing.T) {
	s := startSender(t, nil)
	url := s.offer(partnerOID, noise(1, size)).URL
	revoked, revokedForAll := s.ca.leaf(t, partnerOID, ""), s.ca.leaf(t, "Gemeente", partnerOIN)
	s.want(200, revoked, "GET", url)
	s.want(200, revokedForAll, "GET", url)
	Must(t, s.node.Edit(func(now *settings.Settings) error {
		now.FilePartners[0].CRLFile, now.LargeFiles.CRLFile = s.ca.revoke(t, revoked), s.ca.revoke(t, revokedForAll)
		return nil
	}))
	s.want(200, s.partner, "GET", url)
	s.want(200, s.ca.leaf(t, "Gemeente", partnerOIN), "GET", url)
	for _, stranger := range []*identity{
		s.otherCA.leaf(t, otherOID, ""), s.otherCA.leaf(t, partnerOID, ""), s.otherCA.leaf(t, "Gemeente", partnerOIN),
		s.ca.leaf(t, otherOID, ""), s.ca.leaf(t, "Gemeente", partnerOIN[7:]), s.ca.leaf(t, partnerOIN, ""), revoked, revokedForAll,
	} {
		s.want(403, stranger, "GET", url)
		s.want(403, stranger, "HEAD", url)
		s.want(403, stranger, "GET", url, "Range", "bytes=0-9")
	}
	s.want(403, s.ca.leaf(t, "1.2.6.1", ""), "GET", s.offer("1.2.6.1", nil).URL) // which the settings do not know
}

func TestARevokedCAIsRefusedThoughItIsTrusted(t *testing.T) {
	root := newCA(t, "Root", nil)
	ca := newCA(t, "Issuing", root)
	leaf := ca.leaf(t, partnerOID, "").certificate
	connection := &tls.ConnectionState{VerifiedChains: [][]*x509.Certificate{{leaf, ca.certificate}, {leaf, ca.certificate, root.certificate}}}
	for signer, admitted := range map[*identity]bool{root: false, newCA(t, "Root", nil): true} { // a namesake's list does not count
		lists, err := pki.LoadRevocationLists(signer.revoke(t, ca))
		Must(t, err)
		if (files.Holder{OIDs: []ucri.OID{partnerOID}, Issuers: poolOf(t, ca.file), Revoked: lists}).Admits(connection) != admitted {
			t.Errorf("admitted should be %t", admitted)
		}
	}
}

func TestRangesAndConditions(t *testing.T) {
	s, content := startSender(t, nil), noise(1, size)
	r := s.offer(partnerOID, content)
	etag := `"` + r.Checksum.Hex + `"`
	head, _ := s.want(200, s.partner, "HEAD", r.URL, "Accept-Encoding", "gzip")
	for name, want := range map[string]string{"ETag": etag, "Accept-Ranges": "bytes", "Content-Length": "600000", "Content-Type": "application/pdf", "Content-Encoding": ""} {
		if head.Get(name) != want {
			t.Errorf("%s is %q, want %q", name, head.Get(name), want)
		}
	}
	for _, c := range []struct {
		headers []string
		status  int
		span    string
		body    []byte
	}{
		{[]string{"Range", "bytes=10-"}, 206, "bytes 10-599999/600000", content[10:]},
		{[]string{"Range", "bytes=10-19", "If-Range", etag}, 206, "bytes 10-19/600000", content[10:20]},
		{[]string{"Range", "bytes=-5", "If-Match", etag}, 206, "bytes 599995-599999/600000", content[size-5:]},
		{[]string{"Range", "bytes=10-", "If-Range", `"other"`}, 200, "", content},
		{[]string{"Range", "bytes=10-", "If-Range", "W/" + etag}, 200, "", content},
		{[]string{"If-Match", `"other"`}, 412, "", nil},
		{[]string{"If-Unmodified-Since", "Sat, 01 Jan 2000 00:00:00 GMT"}, 412, "", nil},
		{[]string{"Range", "bytes=600000-"}, 416, "bytes */600000", nil},
	} {
		header, body := s.want(c.status, s.partner, "GET", r.URL, c.headers...)
		if header.Get("Content-Range") != c.span || c.body != nil && !bytes.Equal(body, c.body) {
			t.Errorf("%q: %d bytes as %q", c.headers, len(body), header.Get("Content-Range"))
		}
	}
	s.want(404, s.partner, "GET", r.URL+"0")
	s.want(404, s.partner, "GET", r.URL+"/../../leitpult.toml")
	s.want(405, s.partner, "PUT", r.URL)
}

func TestAnOfferEndsAtItsExpiry(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := startSender(t, new(Wires))
		Must(t, s.node.Edit(func(now *settings.Settings) error { now.LargeFiles.OfferDays = 1; return nil }))
		r := s.offer(partnerOID, noise(1, 10))
		time.Sleep(24*time.Hour - time.Second)
		s.want(200, s.partner, "GET", r.URL)
		time.Sleep(time.Second)
		s.want(404, s.partner, "GET", r.URL)
	})
}
