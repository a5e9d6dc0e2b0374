package training

import (
	"leitpult/engine"
	"leitpult/engine/settings"
	"leitpult/engine/ucri"
)

// The desks of the practice set-up. Sector 99 marks an OID as one for tests.
const (
	North ucri.OID = practiceUCRM + ".1"
	South ucri.OID = practiceUCRM + ".2"

	practiceUCRM = "1.2.3.1.276.0.99.1"
)

// practiceKeyBits makes the first start quick; these keys protect nothing.
const practiceKeyBits = 2048

// Practice returns the options of a node with two desks, which keeps its data and keys in dir.
func Practice(dir string) engine.Options {
	return engine.Options{
		Home:        dir,
		KeyBits:     practiceKeyBits,
		NoListeners: true,
		Settings: settings.Settings{
			Node: settings.Node{OID: practiceUCRM, Keystore: settings.File, Contact: settings.Contact{
				SystemName: "UCRM", OperatorName: "Übungsnetz", OperatorShortName: "ÜB",
				SupportPhone: "+49 30 23125 000", SupportEmail: "uebung@example.org",
			}},
			Participants: []settings.Participant{
				practiceDesk(North, "Leitstelle Nordkreis", "NORD", "+49 30 23125 001"),
				practiceDesk(South, "Leitstelle Südstadt", "SÜD", "+49 30 23125 002"),
			},
		},
	}
}

func practiceDesk(oid ucri.OID, name, shortName, phone string) settings.Participant {
	return settings.Participant{OID: oid, Desk: true, Contact: settings.Contact{
		SystemName: "Leitpult", OperatorName: name, OperatorShortName: shortName, SupportPhone: phone,
	}}
}
