// Package ucri holds the wire types of UCRI2 2.0.0: OIDs, envelopes, registry entries and error codes, with strict
// readers for them. It imports nothing else of Leitpult, and all its functions are safe for concurrent use.
package ucri

import (
	"fmt"
	"strings"
	"time"
)

// APIVersion is the version of the transport that this package speaks.
const APIVersion = "2.0.0"

// The base paths of the two APIs.
const (
	ClientBasePath = "/ucrm/client/v0"
	PeerBasePath   = "/ucrm/p2p/v0"
)

// Limits on input.
const (
	MaxRequestBytes = 8 << 20
	MaxAnswerBytes  = 32 << 20
	MaxDepth        = 64
	MaxOIDLength    = 256
)

// Bounds and defaults of an envelope's timeout and of a receive.
const (
	MinTimeout         = 10 * time.Second
	DefaultTimeout     = time.Hour
	MaxTimeout         = 24 * time.Hour
	MaxDelay           = 30 * time.Second
	DefaultMaxMessages = 100
	MostMessages       = 1000
)

// OID names a participant or a UCRM.
type OID string

// Valid reports whether o matches ^([0-9]+\.?)+$ and is within MaxOIDLength.
func (o OID) Valid() bool {
	afterDigit := false
	for i := range len(o) {
		isDigit := '0' <= o[i] && o[i] <= '9'
		if !isDigit && (o[i] != '.' || !afterDigit) {
			return false
		}
		afterDigit = isDigit
	}
	return o != "" && len(o) <= MaxOIDLength
}

// Under reports whether o lies in the subtree below parent.
func (o OID) Under(parent OID) bool {
	return strings.HasPrefix(string(o), strings.TrimSuffix(string(parent), ".")+".") && o != parent
}

// App is one version of an app.
type App struct{ ID, Version string }

func (a App) String() string { return a.ID + "/" + a.Version }

// ParseApp reads "app/version".
func ParseApp(text string) (App, error) {
	id, version, _ := strings.Cut(text, "/")
	if id == "" || version == "" || strings.Contains(version, "/") {
		return App{}, fmt.Errorf("%q is not APP/VERSION, such as incident_transfer/1.0", text)
	}
	return App{ID: id, Version: version}, nil
}

// MessageType names one message of one version of an app.
type MessageType struct{ App, Version, Schema string }

func (t MessageType) String() string { return t.App + "/" + t.Version + "/" + t.Schema }

// OfApp returns the app that t belongs to.
func (t MessageType) OfApp() App { return App{ID: t.App, Version: t.Version} }

// ParseMessageType reads "app/version/message".
func ParseMessageType(text string) (MessageType, error) {
	parts := strings.Split(text, "/")
	if len(parts) != 3 || parts[0] == "" || parts[1] == "" || parts[2] == "" {
		return MessageType{}, fmt.Errorf("%q is not APP/VERSION/MESSAGE, such as incident_transfer/1.0/incident", text)
	}
	return MessageType{App: parts[0], Version: parts[1], Schema: parts[2]}, nil
}

// Health is the status that /info reports.
type Health int

// The values of Health.
const (
	Normal   Health = 0
	Starting Health = 1
	Faulty   Health = 2
)

// Info is the answer of /info.
type Info struct {
	APIVersion   string `json:"apiVersion"`
	Provider     string `json:"ucrmProvider"`
	Product      string `json:"ucrmProductName"`
	Version      string `json:"ucrmVersion"`
	Status       Health `json:"status"`
	TakesBatches bool   `json:"leitpultBatches,omitzero"` // at BatchPath
}

// Compatible reports whether the UCRM's API version shares its first two numbers with ours.
func (i Info) Compatible() bool {
	return strings.HasPrefix(i.APIVersion+".", APIVersion[:strings.LastIndexByte(APIVersion, '.')+1])
}
