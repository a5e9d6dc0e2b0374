package doctor_test

import (
	"crypto/x509"
	"net/http"
	"net/http/httptest"
	"os"
	"testing"

	"leitpult/engine"
	"leitpult/engine/client"
	"leitpult/engine/doctor"
	"leitpult/engine/enginetest"
	"leitpult/engine/gateway"
	"leitpult/engine/settings"
)

func TestTheWayToAnOutsidePartnerIsTestedStepByStep(t *testing.T) {
	server := httptest.NewTLSServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.WriteHeader(map[string]int{"/as2": 405, "/other": 404, "/locked": 401}[r.URL.Path])
	}))
	defer server.Close()
	trusting, stranger := server.Client().Transport, client.NewTransport(client.Trust{Roots: x509.NewCertPool()}, nil)
	for _, c := range []struct {
		path      string
		transport http.RoundTripper
		step      doctor.Step
		cause     doctor.Cause
	}{
		{"/as2", trusting, "", ""},
		{"/other", trusting, doctor.Endpoint, doctor.NoEndpoint},
		{"/locked", trusting, doctor.Endpoint, doctor.Cause(client.LoginRefused)},
		{"/as2", stranger, doctor.TLS, doctor.Cause(client.UntrustedServer)},
	} {
		report := doctor.Outside(t.Context(), gateway.Partner{URL: server.URL + c.path, Transport: c.transport})
		if f, _ := report.Trouble(); f.Step != c.step || f.Cause != c.cause || report[len(report)-1].Step != doctor.Endpoint {
			t.Errorf("%s: want %q at %q, got %+v", c.path, c.cause, c.step, report)
		}
	}
}

// A certificate for a key that only the inspection had would keep the next start from working.
func TestAnInspectionLeavesNoGatewayCertificateBehind(t *testing.T) {
	o := enginetest.Options(t, enginetest.TwoDesks())
	node, stop := enginetest.Run(t, o)
	stop()
	o.Settings.Gateway = &settings.Gateway{OID: o.Settings.Node.OID + ".9", Listener: settings.Listener{Listen: "127.0.0.1:0"}}
	inspection, err := engine.Inspect(o)
	enginetest.Must(t, err)
	enginetest.Must(t, inspection.Load())
	if _, err := os.Stat(node.Path("ca/gateway.pem")); err == nil {
		t.Error("the inspection has written into the home")
	}
}
