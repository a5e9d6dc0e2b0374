package as2

import (
	"encoding/asn1"
	"errors"

	"golang.org/x/crypto/cryptobyte"
	tags "golang.org/x/crypto/cryptobyte/asn1"
)

// Package pkcs7 keeps its BER reader to itself, and that one has no bound on depth. So all CMS is read here first.
const (
	maxDepth  = 32
	maxValues = 200_000 // enough for the largest body in pieces of 200 bytes

	constructed = 0x20
	context0    = 0xa0
	context1    = 0xa1
)

var errBER = errors.New("it is not CMS, or is damaged or cut off")

// value is an ASN.1 value, which has content or, if it is constructed, members.
type value struct {
	tag     byte
	content []byte
	members []value
}

// parseBER reads the first value of data.
func parseBER(data []byte) (value, error) {
	budget := maxValues
	if v, ok := readValue((*cryptobyte.String)(&data), maxDepth, &budget); ok {
		return v, nil
	}
	return value{}, errBER
}

func readValue(in *cryptobyte.String, depth int, budget *int) (v value, ok bool) {
	const indefinite, longTag = 0x80, 0x1f
	var first byte
	if *budget--; *budget < 0 || depth == 0 || !in.ReadUint8(&v.tag) || v.tag&longTag == longTag || !in.ReadUint8(&first) {
		return v, false
	}
	inner, atEnd := in, func() bool { return len(*in) >= 2 && (*in)[0] == 0 && (*in)[1] == 0 && in.Skip(2) }
	if first != indefinite {
		content, ok := readContent(in, first)
		if !ok || v.tag&constructed == 0 {
			v.content = content
			return v, ok
		}
		inner = &content
		atEnd = func() bool { return content.Empty() }
	}
	for !atEnd() {
		member, ok := readValue(inner, depth-1, budget)
		if !ok {
			return v, false
		}
		v.members = append(v.members, member)
	}
	return v, v.tag&constructed != 0
}

// readContent reads the rest of a definite length, and that many bytes.
func readContent(in *cryptobyte.String, first byte) (content cryptobyte.String, ok bool) {
	length := int64(first)
	if first > 0x80 {
		var digits []byte
		if first > 0x84 || !in.ReadBytes(&digits, int(first&0x7f)) {
			return nil, false
		}
		length = 0
		for _, digit := range digits {
			length = length<<8 | int64(digit)
		}
	}
	ok = length <= int64(len(*in)) && in.ReadBytes((*[]byte)(&content), int(length))
	return content, ok
}

// at follows the members with these indexes, of which a negative one counts from the end. It gives zero if one is absent.
func (v value) at(path ...int) value {
	for _, i := range path {
		if i < 0 {
			i += len(v.members)
		}
		if i < 0 || i >= len(v.members) {
			return value{}
		}
		v = v.members[i]
	}
	return v
}

// octets joins the pieces of an OCTET STRING.
func (v value) octets() []byte {
	if len(v.members) == 0 {
		return v.content
	}
	var all []byte
	for _, piece := range v.members {
		all = append(all, piece.octets()...)
	}
	return all
}

// oid is nil for any other value.
func (v value) oid() (oid asn1.ObjectIdentifier) {
	der := cryptobyte.String(v.der())
	der.ReadASN1ObjectIdentifier(&oid)
	return oid
}

// der writes the value with definite lengths.
func (v value) der() []byte {
	var b cryptobyte.Builder
	v.build(&b)
	der, _ := b.Bytes() // it fails only for a long tag, which is not read
	return der
}

func (v value) build(b *cryptobyte.Builder) {
	b.AddASN1(tags.Tag(v.tag), func(b *cryptobyte.Builder) {
		b.AddBytes(v.content)
		for _, member := range v.members {
			member.build(b)
		}
	})
}
