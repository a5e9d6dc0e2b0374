package pki

import (
	"crypto/x509"
	"encoding/asn1"
	"net"
	"net/netip"
	"os"
	"slices"
	"strings"

	"leitpult/engine/ucri"
)

// LocalHosts returns the names and addresses under which a listener on listenAddr may be reached.
// It causes no network traffic.
func LocalHosts(listenAddr string) []string {
	hosts := []string{"localhost", "127.0.0.1", "::1"}
	if own, err := os.Hostname(); err == nil {
		if name, ok := dnsName(own); ok {
			hosts = append(hosts, name)
		}
	}
	host, _, err := net.SplitHostPort(listenAddr)
	if err != nil {
		host = listenAddr
	}
	if address, err := netip.ParseAddr(host); host == "" || err == nil && address.IsUnspecified() {
		return distinct(append(hosts, interfaceAddresses()...))
	}
	return distinct(append(hosts, host))
}

func interfaceAddresses() []string {
	addresses, _ := net.InterfaceAddrs() // Without them the host name and the loopbacks still serve.
	var hosts []string
	for _, address := range addresses {
		if network, ok := address.(*net.IPNet); ok && !network.IP.IsLinkLocalUnicast() {
			hosts = append(hosts, network.IP.String())
		}
	}
	return hosts
}

// OIDs returns the OIDs that a certificate names: in a SAN URI urn:oid:…, a SAN registeredID,
// the subject's serialNumber or its common name. The caller must have verified the certificate.
func OIDs(cert *x509.Certificate) []ucri.OID {
	var candidates []string
	for _, uri := range cert.URIs {
		if namespace, oid, _ := strings.Cut(uri.Opaque, ":"); uri.Scheme == "urn" && strings.EqualFold(namespace, "oid") {
			candidates = append(candidates, oid)
		}
	}
	candidates = append(candidates, registeredIDs(cert)...)
	candidates = append(candidates, cert.Subject.SerialNumber, cert.Subject.CommonName)
	var oids []ucri.OID
	for _, candidate := range distinct(candidates) {
		if oid := ucri.OID(candidate); oid.Valid() {
			oids = append(oids, oid)
		}
	}
	return oids
}

// registeredIDs reads what crypto/x509 skips of the subject alternative names (RFC 5280 section 4.2.1.6).
func registeredIDs(cert *x509.Certificate) []string {
	const registeredIDTag = 8
	var ids []string
	for _, extension := range cert.Extensions {
		if !extension.Id.Equal(asn1.ObjectIdentifier{2, 5, 29, 17}) {
			continue
		}
		var names []asn1.RawValue
		if _, err := asn1.Unmarshal(extension.Value, &names); err != nil {
			continue
		}
		for _, name := range names {
			var oid x509.OID
			if name.Class == asn1.ClassContextSpecific && name.Tag == registeredIDTag && oid.UnmarshalBinary(name.Bytes) == nil {
				ids = append(ids, oid.String())
			}
		}
	}
	return ids
}

func distinct(values []string) []string {
	var kept []string
	for _, value := range values {
		if !slices.Contains(kept, value) {
			kept = append(kept, value)
		}
	}
	return kept
}

// Covers reports whether a certificate is good for a host name, however that is spelt, or for an IP address.
func Covers(cert *x509.Certificate, host string) bool {
	if name, ok := dnsName(host); ok {
		host = name
	}
	return cert.VerifyHostname(host) == nil
}
