//go:build linux

package bench_test

import (
	"crypto/x509"
	"encoding/pem"
	"flag"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	. "leitpult/engine/enginetest"
	"leitpult/engine/gateway/files"
	"leitpult/engine/pki"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
	"leitpult/store/keys"
)

var fileMiB = flag.Int64("file-mib", 2048, "the size of BenchmarkLargeFile's file")

// download is a file that the running program offers, and two ways to fetch it.
type download struct {
	node
	out         string
	curl, fetch []string
}

func offerFile(b *testing.B) download {
	const partner ucri.OID = "1.2.4.1"
	o := describe(b, 2)
	write := func(name string, content []byte) string { return filepath.Join(o.Home, WriteFile(b, o, name, content)) }
	authority, err := pki.OpenAuthority(b.TempDir(), keys.NewMemory(), partner, "Partner")
	Must(b, err)
	pair, err := authority.Issue(partner, nil, time.Now())
	Must(b, err)
	key, err := x509.MarshalPKCS8PrivateKey(pair.PrivateKey)
	Must(b, err)
	identity := write("partner.pem", append(pki.EncodeCertificates(pair.Leaf), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})...))
	o.Settings.PeerAPI = &settings.Listener{Listen: "127.0.0.1:0"}
	o.Settings.FilePartners = []settings.FilePartner{{OID: partner, CAFile: write("partner-ca.pem", authority.PEM())}}

	preparing, stop := Run(b, *o)
	size, ca := *fileMiB<<20, preparing.CAFile()
	offer, err := preparing.Attachments().Deposit(b.Context(), member(1), partner, "film.bin", "", io.LimitReader(rand.NewChaCha8([32]byte{}), size), size)
	Must(b, err)
	stop()

	d := download{node: serve(b, o), out: b.TempDir()}
	r, err := offer.Reference()
	Must(b, err)
	r.URL = regexp.MustCompile(`(https://\S+)` + ucri.PeerBasePath).FindStringSubmatch(d.ready)[1] + "/files/" + path.Base(r.URL)
	document, err := files.NewMetadata(r).Document()
	Must(b, err)
	d.curl = []string{"curl", "-sSf", "--noproxy", "*", "--cacert", ca, "--cert", identity, "-o", filepath.Join(d.out, r.Name), r.URL}
	d.fetch = []string{"../../bin/leitpult-headless", "files", "fetch", "--out", d.out, "--ca", ca, "--cert", identity, "--key", identity, write("film.xml", document)}
	return d
}

// run times a command on a disk that has nothing left to write, and calls meanwhile until it has ended.
func (d download) run(command []string, meanwhile func(pid int)) time.Duration {
	syscall.Sync()
	var complaints strings.Builder
	cmd, started, took := exec.Command(command[0], command[1:]...), time.Now(), make(chan time.Duration, 1)
	cmd.Stderr = &complaints
	Must(d.B, cmd.Start())
	go func() { _ = cmd.Wait(); took <- time.Since(started) }()
	for ; len(took) == 0; time.Sleep(20 * time.Millisecond) {
		meanwhile(cmd.Process.Pid)
	}
	saved := filepath.Join(d.out, "film.bin")
	if info, err := os.Stat(saved); err != nil || info.Size() != *fileMiB<<20 || !cmd.ProcessState.Success() {
		d.Fatalf("%s did not get the file: %v %s", command[0], err, &complaints)
	}
	Must(d.B, os.Remove(saved))
	return <-took
}

// idleFetcher returns the memory of the command while it waits for its document.
func (d download) idleFetcher() float64 {
	cmd := exec.Command(d.fetch[0], "files", "fetch", "--out", d.out, "-")
	document, err := cmd.StdinPipe()
	Must(d.B, err)
	Must(d.B, cmd.Start())
	defer func() { _ = document.Close(); _ = cmd.Wait() }()
	time.Sleep(time.Second)
	idle, err := peakMiB(cmd.Process.Pid)
	Must(d.B, err)
	return idle
}

// BenchmarkLargeFile has "files fetch" and curl download from the same node in turn. curl neither hashes nor flushes.
// During one more download, messages go through that node, each timed until it is committed.
func BenchmarkLargeFile(b *testing.B) {
	d := offerFile(b)
	sender, receiver, next := d.login(1), d.login(2), fresh(b, member(2), ucri.AckNone)
	var latencies []time.Duration
	message := func(int) {
		started := time.Now()
		Must(b, sender.Send(b.Context(), next()))
		Must(b, take(b.Context(), receiver, member(2), 1))
		latencies = append(latencies, time.Since(started))
	}
	reportLatencies := func(when string) {
		slices.Sort(latencies)
		b.ReportMetric(latencies[len(latencies)/2].Seconds()*1000, when+"-median-ms")
		b.ReportMetric(latencies[len(latencies)-1].Seconds()*1000, when+"-worst-ms")
		latencies = nil
	}
	for range 50 {
		message(0)
	}
	serverBefore, err := peakMiB(d.pid)
	Must(b, err)

	d.run(d.curl, func(int) {}) // so that neither has to wait for the server's disk

	var curl, fetch time.Duration
	var fetcherPeak float64
	for b.Loop() {
		curl += d.run(d.curl, func(int) {})
		fetch += d.run(d.fetch, func(pid int) {
			peak, _ := peakMiB(pid) // which fails once it has ended
			fetcherPeak = max(fetcherPeak, peak)
		})
	}
	serverPeak, err := peakMiB(d.pid)
	Must(b, err)
	reportLatencies("idle")
	d.run(d.fetch, message)
	reportLatencies("busy")

	moved := float64(int64(b.N) * *fileMiB)
	b.ReportMetric(moved/curl.Seconds(), "curl-MiB/s")
	b.ReportMetric(moved/fetch.Seconds(), "fetch-MiB/s")
	b.ReportMetric(100*curl.Seconds()/fetch.Seconds(), "%-of-curl")
	b.ReportMetric(fetcherPeak-d.idleFetcher(), "fetcher-extra-MiB")
	b.ReportMetric(serverPeak-serverBefore, "server-extra-MiB")
}
