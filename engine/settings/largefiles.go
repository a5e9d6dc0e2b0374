package settings

import (
	"regexp"

	"leitpult/engine/ucri"
)

// LargeFiles is how files beside a case are moved. A zero is the default.
type LargeFiles struct {
	MaxSizeMiB int    `toml:"max_size_mib,omitempty"`
	OfferDays  int    `toml:"offer_days,omitempty"`
	CRLFile    string `toml:"crl_file,omitempty"`
}

// FilePartner says where a partner's files lie and how its certificate is known, as far as its [[peer]] does not.
// Its OID is a participant's, or a UCRM's for all of that one's participants.
type FilePartner struct {
	OID     ucri.OID `toml:"oid"`
	Hosts   []string `toml:"hosts,omitempty"`
	OIN     string   `toml:"oin,omitempty"`
	CAFile  string   `toml:"ca_file,omitempty"`
	CRLFile string   `toml:"crl_file,omitempty"`
}

var (
	oinPattern  = regexp.MustCompile(`^[0-9]{20}$`)
	hostPattern = regexp.MustCompile(`^([A-Za-z0-9._-]+|\[[0-9A-Fa-f:.]+\])(:[0-9]{1,5})?$`)
)

func (c *checker) largeFiles(s Settings) {
	c.within("files.max_size_mib", s.LargeFiles.MaxSizeMiB, 1, 1<<20)
	c.within("files.offer_days", s.LargeFiles.OfferDays, 1, 365)
	seen := map[ucri.OID]bool{}
	for i, p := range s.FilePartners {
		at := Path("file_partner").Item(i)
		switch {
		case !p.OID.Valid():
			c.add(at.Key("oid"), Malformed, "is not an OID")
		case seen[p.OID]:
			c.add(at.Key("oid"), Conflict, "has another [[file_partner]] already")
		}
		if seen[p.OID] = true; p.OIN != "" && !oinPattern.MatchString(p.OIN) {
			c.add(at.Key("oin"), Malformed, "must be 20 digits in quotes, with its leading zeros")
		}
		for j, host := range p.Hosts {
			if !hostPattern.MatchString(host) {
				c.add(at.Key("hosts").Item(j), Malformed, "must be HOST or HOST:PORT")
			}
		}
	}
}
