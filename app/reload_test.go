//go:build unix

package app_test

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"leitpult/engine/client"
	"leitpult/engine/enginetest"
	"leitpult/engine/pki"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
)

// live is a centre that is served while its files are edited.
type live struct {
	centre
	base, url, log string
}

const outsidersAccount = "[[account]]\nname = '" + outsider + "'\nsecret_file = 'secrets/els'\noids = ['" + outsider + "']\n"

// serveLive serves twoDesks, with more below its [client_api].
func serveLive(t *testing.T, more string) live {
	c := twoDesks(t)
	l := live{centre: c, base: c.read(filepath.Join(c.dir, "leitpult.toml")), log: filepath.Join(t.TempDir(), "log")}
	c.write("secrets/els", enginetest.Secret)
	c.write("leitpult.toml", l.base+more)
	log, err := os.Create(l.log)
	c.ok(err)
	cmd := c.command("serve")
	cmd.Stdout, cmd.Stderr = log, log
	c.ok(cmd.Start())
	c.Cleanup(func() { _, _ = cmd.Wait(), log.Close() })
	l.awaitLog("ready")
	_, l.url, _ = strings.Cut(c.read(l.log), "Client API ")
	l.url = strings.Fields(l.url)[0]
	return l
}

func (l live) awaitLog(text string) {
	l.Helper()
	enginetest.Eventually(l, "the log to say "+text, func() bool { return strings.Contains(l.read(l.log), text) })
}

func (l live) rename(name, text string) {
	l.Helper()
	l.ok(os.Rename(l.write(name+".new", text), filepath.Join(l.dir, name)))
}

func (l live) login() *client.Client {
	l.Helper()
	authorities, err := pki.LoadCertificates(filepath.Join(l.dir, "ca", "ca.pem"))
	l.ok(err)
	roots := x509.NewCertPool()
	roots.AddCert(authorities[0])
	return enginetest.Login(l, l.url, outsider, client.Trust{Roots: roots}, nil)
}

func (l live) awaitEntry(c *client.Client, what string, is func(ucri.Participant) bool) {
	l.Helper()
	enginetest.Eventually(l, what, func() bool {
		all, err := c.Registry(l.Context())
		l.ok(err)
		return slices.ContainsFunc(all, is)
	})
}

func TestAnEditCountsHoweverItIsSaved(t *testing.T) {
	l := serveLive(t, outsidersAccount)
	c, path := l.login(), filepath.Join(l.dir, "leitpult.toml")
	encoded := func(encode func(string) (string, error)) func(string) {
		return func(text string) {
			text, err := encode(strings.ReplaceAll(text, "\n", "\r\n"))
			l.ok(err)
			l.write("leitpult.toml", text)
		}
	}
	for way, save := range map[string]func(string){
		"in place":     func(text string) { l.write("leitpult.toml", text) },
		"by rename":    func(text string) { l.rename("leitpult.toml", text) },
		"anew":         func(text string) { l.ok(os.Remove(path)); l.write("leitpult.toml", text) },
		"with CR":      func(text string) { l.write("leitpult.toml", strings.ReplaceAll(text, "\n", "\r")) },
		"with a mark":  encoded(unicode.UTF8BOM.NewEncoder().String),
		"UTF-16":       encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String),
		"Windows-1252": encoded(charmap.Windows1252.NewEncoder().String),
	} {
		name := "Süd – " + way
		save(strings.Replace(l.base, "Leitstelle Beispielkreis", name, 1) + outsidersAccount)
		l.awaitEntry(c, name, func(p ucri.Participant) bool { return p.OperatorName == name })
	}

	l.rename("leitpult.toml", l.base+"lisen = 1\n")
	l.awaitLog(fmt.Sprintf("line %d: client_api.lisen", strings.Count(l.base, "\n")+1))
	_, err := c.Registry(t.Context())
	l.ok(err) // the last good state runs on

	l.rename("leitpult.toml", l.base)
	l.awaitLog("account " + outsider + " removed")
	if _, err := c.Registry(t.Context()); err == nil {
		t.Error("a removed account's token still works")
	}
}

func TestAPeerIsRemovedOnlyByAFileThatRests(t *testing.T) {
	const theirDesk = "1.2.3.20.1"
	theirs := enginetest.Options(t, settings.Settings{
		Node:         settings.Node{OID: "1.2.3.20", Contact: enginetest.Contact("Ost")},
		PeerAPI:      &settings.Listener{Listen: "127.0.0.1:0", TLS: settings.TLSOff},
		Participants: []settings.Participant{{OID: theirDesk, Unsigned: true}},
	})
	nobody := httptest.NewServer(http.NotFoundHandler())
	defer nobody.Close()
	enginetest.AddPeer(t, &theirs, "1.2.3.10", nobody.URL, "")
	node, stop := enginetest.Run(t, theirs)
	peer := fmt.Sprintf("[[peer]]\noid = '1.2.3.20'\nurl = %q\nuser = '1.2.3.10'\nsecret_file = 'secrets/els'\n", node.PeerURL())
	l := serveLive(t, peer)
	enginetest.Eventually(t, "the peer's registry", func() bool { return strings.Contains(l.run("registry").stdout, theirDesk) })
	stop()
	l.pipe(incident, sendTo(theirDesk)...).is(0)

	for i, half := range []string{"", l.base} {
		l.write("leitpult.toml", half)
		time.Sleep(500 * time.Millisecond) // a slow editor
		l.write("leitpult.toml", l.base+fmt.Sprintf("%sname = 'take %d'\n", peer, i))
		enginetest.Eventually(t, "the whole file", func() bool { return strings.Count(l.read(l.log), "peer 1.2.3.20: name") > i })
	}
	if log := l.read(l.log); strings.Contains(log, "removed") || strings.Contains(log, "cannot be used") {
		t.Fatalf("a half-written file was taken:\n%s", log)
	}

	l.write("leitpult.toml", l.base)
	l.awaitLog("peer 1.2.3.20 removed")
	enginetest.Eventually(t, "the waiting message to fail", func() bool { return l.list("outbox", "--desk", deskA)[0].State == "refused" })
}

func TestReplacedCertificatesSecretsAndDroppedInSchemasCount(t *testing.T) {
	l := serveLive(t, outsidersAccount)
	c := l.login()
	l.write("apps/weather/1.0/warning.schema.json", `{"type": "object"}`)
	l.awaitEntry(c, "the new app", func(p ucri.Participant) bool {
		return slices.ContainsFunc(p.Apps, func(a ucri.SupportedApp) bool { return a.ID == "weather" })
	})
	l.write("apps/weather/1.0/all_clear.schema.json", `{"type": "object"}`)
	l.awaitLog("all_clear")

	l.rename("secrets/els", "another secret")
	l.awaitLog("file secrets/els")
	if _, err := c.Registry(t.Context()); err == nil {
		t.Error("the old secret still works")
	}

	address, err := url.Parse(l.url)
	l.ok(err)
	l.write("leitpult.toml", l.base+"cert_file = 'tls/server.pem'\nkey_file = 'tls/server.key'\n")
	l.awaitLog("cannot be used") // until the files come, in a folder that is not there yet
	for range 2 {
		certificate, key := selfSigned(t)
		l.rename("tls/server.key", key)
		l.rename("tls/server.pem", string(pki.EncodeCertificates(certificate)))
		roots := x509.NewCertPool()
		roots.AddCert(certificate)
		enginetest.Eventually(t, "the new certificate", func() bool {
			conn, err := (&tls.Dialer{Config: &tls.Config{RootCAs: roots, MinVersion: tls.VersionTLS12}}).DialContext(t.Context(), "tcp", address.Host)
			return err == nil && conn.Close() == nil
		})
	}
}

func selfSigned(t *testing.T) (certificate *x509.Certificate, keyPEM string) {
	t.Helper()
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	enginetest.Must(t, err)
	template := &x509.Certificate{NotAfter: time.Now().AddDate(1, 0, 0), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}}
	der, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	enginetest.Must(t, err)
	certificate, err = x509.ParseCertificate(der)
	enginetest.Must(t, err)
	der, err = x509.MarshalPKCS8PrivateKey(key)
	enginetest.Must(t, err)
	return certificate, string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: der}))
}
