package router

import (
	"encoding/base64"
	"errors"
	"strings"

	"github.com/go-json-experiment/json"

	"leitpult/engine/apps"
	"leitpult/engine/ucri"
)

// CheckPayload returns why a UCRM refuses a payload for a destination, in the protocol's order of codes, or nil.
func CheckPayload(catalogue *apps.Catalogue, to ucri.Participant, p ucri.Payload) *ucri.Error {
	message, err := catalogue.Lookup(p.Type)
	switch {
	case errors.Is(err, apps.ErrUnknownApp):
		return ucri.Errorf(ucri.UnknownApp, "no app is called %q", p.Type.App)
	case errors.Is(err, apps.ErrUnknownVersion):
		return ucri.Errorf(ucri.UnknownAppVersion, "%s has no version %q", p.Type.App, p.Type.Version)
	case errors.Is(err, apps.ErrUnknownMessage):
		return ucri.Errorf(ucri.UnknownMessageType, "%s has no message %q", p.Type.OfApp(), p.Type.Schema)
	case err != nil:
		return ucri.Errorf(ucri.Internal, "the schema of %s cannot be used: %v", p.Type, err)
	}
	if refusal := to.Refuses(p.Type); refusal != nil {
		return refusal
	}
	if p.ContentType == ucri.ContentJOSE && p.Type.App != ucri.TransportApp {
		if !isCompactJWE(p.Data) {
			return ucri.Errorf(ucri.InvalidData, "data must be a compact JWE when contentType is %s", ucri.ContentJOSE)
		}
		return nil
	}
	if err := message.Validate([]byte(p.Data)); err != nil {
		if _, notJSON := errors.AsType[*apps.SyntaxError](err); notJSON {
			return ucri.Errorf(ucri.NotJSON, "data: %v", err)
		}
		return ucri.Errorf(ucri.InvalidData, "%v", err)
	}
	return nil
}

// isCompactJWE checks the shape of RFC 7516 section 7.1. Which algorithms it names is the recipient's business.
func isCompactJWE(data string) bool {
	parts := strings.SplitN(data, ".", 6)
	if len(parts) != 5 || parts[3] == "" || strings.ContainsAny(data, "\r\n") {
		return false
	}
	var header struct {
		Alg string `json:"alg"`
		Enc string `json:"enc"`
	}
	for i, part := range parts {
		decoded, err := base64.RawURLEncoding.DecodeString(part)
		if err != nil || i == 0 && json.Unmarshal(decoded, &header) != nil {
			return false
		}
	}
	return header.Alg != "" && header.Enc != ""
}
