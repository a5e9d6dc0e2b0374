package ucri_test

import (
	"errors"
	"testing"

	"leitpult/engine/ucri"
)

func TestTheOIDOfAMunicipality(t *testing.T) {
	const ratingen = "1.2.3.1.276.5.1.1.58.28.1.1"
	for key, want := range map[string]ucri.OID{
		"05158028": ratingen, " 05 1 58\u00a0028\n": ratingen, "5158028": ratingen,
		"11000000": "1.2.3.1.276.11.1.0.0.0.1.1", "02 0 00 000": "1.2.3.1.276.2.1.0.0.0.1.1", "04012000": "1.2.3.1.276.4.1.0.12.0.1.1",
	} {
		if m, err := ucri.ParseMunicipality(key); err != nil || m.UCRM("1.2.3.", ucri.NonPolice, 1).Below(1) != want {
			t.Errorf("%q gives %+v, %v", key, m, err)
		}
	}
	for key, want := range map[string]error{
		"": ucri.ErrKeyDigits, "10115": ucri.ErrKeyDigits, "0515802": ucri.ErrKeyDigits, "+5158028": ucri.ErrKeyDigits,
		"051580280": ucri.ErrKeyDigits, "0515802B": ucri.ErrKeyDigits, "17000000": ucri.ErrKeyState, "00158028": ucri.ErrKeyState,
	} {
		if _, err := ucri.ParseMunicipality(key); !errors.Is(err, want) {
			t.Errorf("%q gives %v", key, err)
		}
	}
}
