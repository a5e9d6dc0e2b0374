package doctor

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"time"

	"leitpult/engine/client"
	"leitpult/engine/gateway"
)

// Endpoint is the last step on the way to a partner outside UCRI2: its server answers at the URL.
const Endpoint Step = "endpoint"

// NoEndpoint is the cause if that server does not know the URL's path.
const NoEndpoint Cause = "no_endpoint"

const endpointTimeout = 10 * time.Second

// Outside tests the way to a partner outside UCRI2 as far as HTTP goes. A protocol's own ping may be answered at the
// gateway's listener, and so is left to the running node.
func Outside(ctx context.Context, p gateway.Partner) Report {
	ctx, cancel := context.WithTimeout(ctx, endpointTimeout)
	defer cancel()
	ctx, progress := client.Trace(ctx)
	var status int
	report := reach(p.URL, progress, func() (err error) { status, err = knock(ctx, p); return err })
	last := slices.Index(ConnectionSteps(), Token)
	for len(report) <= last {
		report = append(report, Finding{Step: ConnectionSteps()[len(report)], Result: NotTried})
	}
	report[last].Step = Endpoint
	if cause := StatusCause(status); cause != "" {
		report[last] = report[last].failing(cause, errors.New(gateway.JudgeStatus(status).Detail))
	}
	return report
}

func knock(ctx context.Context, p gateway.Partner) (status int, _ error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodHead, p.URL, nil)
	if err != nil {
		return 0, client.TransportError(err)
	}
	if p.Login.User != "" {
		request.SetBasicAuth(p.Login.User, p.Login.Secret)
	}
	response, err := p.Transport.RoundTrip(request)
	if err != nil {
		return 0, client.TransportError(err)
	}
	_ = response.Body.Close() // it is empty
	return response.StatusCode, nil
}

// StatusCause says what an outside partner's HTTP status shows to be wrong. It returns "" for any that a sound endpoint
// may give to a request without a message.
func StatusCause(status int) Cause {
	switch {
	case status/100 == 3:
		return Cause(client.Redirected)
	case status == http.StatusUnauthorized, status == http.StatusForbidden:
		return Cause(client.LoginRefused)
	case status == http.StatusNotFound:
		return NoEndpoint
	case status >= http.StatusBadGateway && status <= http.StatusGatewayTimeout:
		return Cause(client.ServerFault)
	default:
		return ""
	}
}
