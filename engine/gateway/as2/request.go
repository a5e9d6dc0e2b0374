package as2

import (
	"cmp"
	"slices"
	"strings"

	"leitpult/engine/gateway/entity"
)

// request is what a message's HTTP header says. None of it is signed.
type request struct {
	from, to  string
	id        string // as it came
	wantsMDN  bool
	returnURL string // of an asynchronous MDN

	protocols, digests option // for a signed MDN
}

// option is a parameter of Disposition-Notification-Options (RFC 4130, section 7.3).
type option struct {
	required bool
	values   []string
}

func requestOf(h entity.Header) request {
	r := request{
		from: unquoteName(h.Get("AS2-From")), to: unquoteName(h.Get("AS2-To")), id: h.Get("Message-ID"),
		wantsMDN: len(h.Values("Disposition-Notification-To")) > 0,
	}
	if !r.wantsMDN {
		return r
	}
	r.returnURL = h.Get("Receipt-Delivery-Option")
	for parameter := range strings.SplitSeq(h.Get("Disposition-Notification-Options"), ";") {
		switch name, list, _ := strings.Cut(parameter, "="); strings.ToLower(strings.TrimSpace(name)) {
		case "signed-receipt-protocol":
			r.protocols = optionOf(list)
		case "signed-receipt-micalg":
			r.digests = optionOf(list)
		}
	}
	return r
}

func optionOf(list string) (o option) {
	for word := range strings.SplitSeq(list, ",") {
		switch word = strings.Trim(word, " \t\""); strings.ToLower(word) {
		case "required":
			o.required = true
		case "optional", "":
		default:
			o.values = append(o.values, word)
		}
	}
	return o
}

func (r request) wantsSignature() bool { return len(r.protocols.values) > 0 }

// digestWhere returns the first digest asked for that suits, with the partner's spelling; or "".
func (r request) digestWhere(suits func(Digest) bool) (_ Digest, spelling string) {
	for _, name := range r.digests.values {
		if d := digestNamed(name); d != "" && suits(d) {
			return d, name
		}
	}
	return "", ""
}

// signingDigest returns the one for the MDN's signature, or "" if none that is asked for may be used.
func (r request) signingDigest(legacy bool) (_ Digest, spelling string) {
	return r.digestWhere(func(d Digest) bool { return d != SHA1 || legacy })
}

// unmet says what is required of the MDN and cannot be had.
func (r request) unmet(legacy bool) *Fault {
	isCMS := func(name string) bool { // RFC 4130 itself has pkcs-7-signature once
		return strings.HasSuffix(strings.ToLower(strings.ReplaceAll(name, "-", "")), "pkcs7signature")
	}
	if r.protocols.required && r.wantsSignature() && !slices.ContainsFunc(r.protocols.values, isCMS) {
		return faultf(UnsupportedFormat, "receipts are signed with pkcs7-signature only")
	}
	if d, _ := r.signingDigest(legacy); d == "" && r.digests.required && len(r.digests.values) > 0 {
		return faultf(UnsupportedMIC, "none of the digests is agreed; ask for sha-256")
	}
	return nil
}

// micField returns Received-Content-MIC: in the digest of the signature, or else the first that is asked for, or else SHA-1.
func (r request) micField(m *Message) string {
	asked, spelling := r.digestWhere(func(d Digest) bool { return m.Digest == "" || d == m.Digest })
	digest := cmp.Or(m.Digest, asked, SHA1)
	return m.MIC(digest) + ", " + cmp.Or(spelling, string(digest))
}
