package words

import "strings"

// PartnerCause says in a sentence why a partner outside UCRI2 has refused a message, given its protocol's words for that.
// The first mark in them counts, since free text follows the code.
func (w *Words) PartnerCause(detail string) string {
	detail = strings.ToLower(detail)
	kind, first := "other", len(detail)
	for mark, means := range map[string]string{
		"decryption-failed": "decryption", "authentication-failed": "signature", "securityfailure": "signature",
		"integrity-check-failed": "damaged", "decompression-failed": "damaged", "mimeproblem": "damaged",
		"insufficient-message-security": "protection", "unsupported format": "agreement", "unsupported mic": "agreement",
		"valuenotrecognized": "agreement", "notsupported": "agreement", "inconsistent": "agreement",
		"unexpected-processing-error": "content", "otherxml": "content", "deliveryfailure": "content", "timetoliveexpired": "late",
		"http 401": "access", "http 403": "access", "http 404": "address", "http 413": "size",
	} {
		if at := strings.Index(detail, mark); at >= 0 && at < first {
			kind, first = means, at
		}
	}
	return w.T("outside.refusal." + kind)
}
