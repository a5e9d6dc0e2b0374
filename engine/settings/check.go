package settings

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"leitpult/engine/ucri"
)

// Check returns Problems if the settings are incomplete or contradict themselves, else nil.
// Whether the files and apps that they name exist is found out when a node opens.
func (s Settings) Check() error {
	c := checker{owners: map[ucri.OID]Path{}}
	c.node(s.Node)
	c.console(s.Console)
	c.listeners(s.ClientAPI, s.PeerAPI)
	if s.Remote != nil {
		c.remote("remote_ucrm", *s.Remote)
		if !slices.ContainsFunc(s.Participants, func(p Participant) bool { return p.Desk }) {
			c.add("remote_ucrm", Conflict, "needs a [[participant]] with desk = true to work through it")
		}
	}
	for i, p := range s.Participants {
		c.participant(Path("participant").Item(i), p)
	}
	for i, p := range s.Peers {
		at := Path("peer").Item(i)
		c.claim(at, p.OID)
		c.remote(at, p.Remote)
	}
	c.accounts(s.Accounts)
	c.largeFiles(s)
	c.gateway(s)
	c.as2Partners(s)
	c.ebmsPartners(s)
	c.care(s)
	for i, oid := range s.Encryption.Recipients {
		if !oid.Valid() {
			c.add(Path("encryption.recipients").Item(i), Malformed, "is not an OID")
		}
	}
	if len(c.problems) == 0 {
		return nil
	}
	return c.problems
}

type checker struct {
	problems Problems
	owners   map[ucri.OID]Path // the table that declares each OID
}

func (c *checker) add(at Path, flaw Flaw, format string, args ...any) {
	c.problems = append(c.problems, Problem{Path: at, Flaw: flaw, Text: fmt.Sprintf(format, args...)})
}

// given reports whether a required value is there.
func (c *checker) given(at Path, value string) bool {
	if strings.TrimSpace(value) == "" {
		c.add(at, Missing, "is missing")
		return false
	}
	return true
}

// oneOf checks an optional value.
func oneOf[T ~string](c *checker, at Path, value T, allowed ...T) {
	if value != "" && !slices.Contains(allowed, value) {
		c.add(at, Malformed, "%q is not one of %q", value, allowed)
	}
}

// exactlyOne checks that one of a table's alternatives, which names lists, is set.
func (c *checker) exactlyOne(table Path, names string, set ...bool) {
	switch first := slices.Index(set, true); {
	case first < 0:
		c.add(table, Missing, "needs one of %s", names)
	case slices.Contains(set[first+1:], true):
		c.add(table, Conflict, "may have only one of %s", names)
	}
}

// claim checks the OID that a table declares.
func (c *checker) claim(table Path, oid ucri.OID) {
	at := table.Key("oid")
	switch owner, taken := c.owners[oid]; {
	case !c.given(at, string(oid)):
	case !oid.Valid():
		c.add(at, Malformed, "%q is not an OID: numbers joined by dots, such as 1.2.3.10, of at most %d characters",
			ucri.Shorten(string(oid), 60), ucri.MaxOIDLength)
	case taken:
		c.add(at, Duplicate, "%s is already the OID of %s", oid, owner)
	default:
		c.owners[oid] = table
	}
}

func (c *checker) node(n Node) {
	const at Path = "node"
	c.claim(at, n.OID)
	c.given(at.Key("system_name"), n.SystemName)
	c.given(at.Key("operator_name"), n.OperatorName)
	c.given(at.Key("operator_short_name"), n.OperatorShortName)
	c.given(at.Key("support_phone"), n.SupportPhone)
	c.given(at.Key("support_email"), n.SupportEmail)
	oneOf(c, at.Key("keystore"), n.Keystore, Keyring, File)
}

func (c *checker) participant(at Path, p Participant) {
	c.claim(at, p.OID)
	c.exactlyOne(at, "public_key_file, unsigned = true and desk = true", p.PublicKeyFile != "", p.Unsigned, p.Desk)
	if p.PrivateKeyFile != "" && !p.Desk {
		c.add(at.Key("private_key_file"), Conflict, "is for desks only: an outside system keeps its own private key")
	}
	c.signatureForm(at, p.SignatureForm)
	for i, name := range p.Apps {
		item := at.Key("apps").Item(i)
		if _, err := ucri.ParseApp(name); err != nil {
			c.add(item, Malformed, "%v", err)
		} else if slices.Contains(p.Apps[:i], name) {
			c.add(item, Duplicate, "%q is listed twice", name)
		}
	}
	for i, name := range p.UnsupportedMessages {
		item := at.Key("unsupported_messages").Item(i)
		switch t, err := ucri.ParseMessageType(name); {
		case err != nil:
			c.add(item, Malformed, "%v", err)
		case t.App == ucri.TransportApp:
			c.add(item, Conflict, "every participant must take %s", ucri.TransportApp)
		case p.Apps != nil && !slices.Contains(p.Apps, t.OfApp().String()):
			c.add(item, Unknown, "%q is not among this participant's apps", t.OfApp())
		}
	}
}

func (c *checker) signatureForm(table Path, form string) {
	oneOf(c, table.Key("signature_form"), form, AutoForm, "jcs", "jcs-quoted", "jcs-raw")
}

func (c *checker) accounts(accounts []Account) {
	names := map[string]Path{}
	for i, a := range accounts {
		at := Path("account").Item(i)
		switch first, taken := names[a.Name]; {
		case !c.login(at.Key("name"), a.Name):
		case taken:
			c.add(at.Key("name"), Duplicate, "%q is already the name of %s", a.Name, first)
		default:
			names[a.Name] = at
		}
		c.exactlyOne(at, "secret_file and secret_hash", a.SecretFile != "", a.SecretHash != "")
		c.exactlyOne(at, "oids and peer", len(a.OIDs) > 0, a.Peer != "")
		for j, oid := range a.OIDs {
			c.declared(at.Key("oids").Item(j), oid, "participant")
		}
		if a.Peer != "" {
			c.declared(at.Key("peer"), a.Peer, "peer")
		}
	}
}

// login reports whether name can be sent as the user of Basic credentials (RFC 7617, section 2).
func (c *checker) login(at Path, name string) bool {
	if strings.ContainsFunc(name, func(r rune) bool { return r == ':' || unicode.IsControl(r) }) {
		c.add(at, Malformed, "%q may hold no colon and no control character", name)
		return false
	}
	return c.given(at, name)
}

func (c *checker) declared(at Path, oid ucri.OID, list Path) {
	if c.owners[oid].Parent() != list {
		c.add(at, Unknown, "no [[%s]] has the OID %q", list, oid)
	}
}
