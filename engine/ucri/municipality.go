package ucri

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"
)

// Municipality is an official German municipality key (Amtlicher Gemeindeschlüssel). The parts that a state lacks,
// as the city states do, are 0.
type Municipality struct{ State, Region, District, Number int }

// Why a text is no municipality key.
var (
	ErrKeyDigits = errors.New("a municipality key has eight digits")
	ErrKeyState  = errors.New("a municipality key begins with its state, from 01 to 16")
)

// ParseMunicipality reads a key, with or without spaces. The leading zero, which spreadsheets drop, may be missing.
func ParseMunicipality(text string) (Municipality, error) {
	digits := strings.Join(strings.FieldsFunc(text, unicode.IsSpace), "")
	n, err := strconv.ParseUint(digits, 10, 31)
	if err != nil || len(digits) != 8 && (len(digits) != 7 || digits[0] == '0') {
		return Municipality{}, ErrKeyDigits
	}
	key := int(n)
	m := Municipality{State: key / 1_000_000, Region: key / 100_000 % 10, District: key / 1000 % 100, Number: key % 1000}
	if m.State < 1 || m.State > 16 {
		return Municipality{}, ErrKeyState
	}
	return m, nil
}

// Sector is the kind of service in a recommended OID.
type Sector int

// The sectors.
const (
	NonPolice  Sector = 1
	TestSector Sector = 99
)

// UCRM returns the recommended OID of the municipality's UCRM with the given number. Its participants are numbered below it.
func (m Municipality) UCRM(root OID, sector Sector, number int) OID {
	const singleAddress, germany = 1, 276
	return OID(fmt.Sprintf("%s.%d.%d.%d.%d.%d.%d.%d.%d", strings.TrimSuffix(string(root), "."),
		singleAddress, germany, m.State, sector, m.Region, m.District, m.Number, number))
}

// Below returns the OID with number n under o.
func (o OID) Below(n int) OID { return OID(strings.TrimSuffix(string(o), ".") + "." + strconv.Itoa(n)) }
