package textfile

import (
	"bytes"
	"fmt"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	byteOrderMark = "\uFEFF"
	// padding is what DOS tools and block copies leave at the end of a file.
	padding = "\x00\x1a"
)

// Decode turns UTF-8, UTF-16 (each with or without a byte-order mark), UTF-32 with a mark, or Windows-1252
// into UTF-8 with LF line ends. Trailing Ctrl-Z and NUL characters are dropped.
// It fails with ErrBinary or ErrEncoding rather than guess.
func Decode(raw []byte) ([]byte, error) {
	text, err := widen(raw)
	if err != nil {
		return nil, err
	}
	text = bytes.TrimRight(text, padding)
	text = bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n"))
	text = bytes.ReplaceAll(text, []byte("\r"), []byte("\n"))
	for i, b := range text {
		if b < ' ' && b != '\n' && b != '\t' && b != '\f' {
			return nil, fmt.Errorf("%w: line %d holds the control character 0x%02X", ErrBinary, lineAt(text, i), b)
		}
	}
	if !utf8.Valid(text) {
		return fromWindows1252(text)
	}
	return bytes.TrimLeft(text, byteOrderMark), nil
}

// widen turns UTF-16 and UTF-32 into UTF-8, and leaves byte-wise encodings as they are.
func widen(raw []byte) ([]byte, error) {
	little := unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	big := unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	even, odd := mostlyZero(bytes.TrimRight(raw, padding))
	switch {
	case bytes.HasPrefix(raw, []byte("\xff\xfe\x00\x00")):
		return fromWide(raw, utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), 4)
	case bytes.HasPrefix(raw, []byte("\x00\x00\xfe\xff")):
		return fromWide(raw, utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), 4)
	case bytes.HasPrefix(raw, []byte("\xff\xfe")):
		return fromWide(raw, little, 2)
	case bytes.HasPrefix(raw, []byte("\xfe\xff")):
		return fromWide(raw, big, 2)
	case odd:
		return fromWide(raw, little, 2)
	case even:
		return fromWide(raw, big, 2)
	}
	return raw, nil
}

// mostlyZero reports whether at least half of the bytes at even and at odd offsets are zero,
// which gives away Latin text in UTF-16 without a mark.
func mostlyZero(raw []byte) (even, odd bool) {
	var zeros [2]int
	for i, b := range raw {
		if b == 0 {
			zeros[i%2]++
		}
	}
	half := max(1, (len(raw)/2+1)/2)
	return zeros[0] >= half, zeros[1] >= half
}

func fromWide(raw []byte, wide encoding.Encoding, unit int) ([]byte, error) {
	whole := len(raw) - len(raw)%unit
	if len(bytes.TrimRight(raw[whole:], padding)) > 0 {
		return nil, fmt.Errorf("%w: the UTF-%d text ends in the middle of a character", ErrEncoding, unit*8)
	}
	text, err := wide.NewDecoder().Bytes(raw[:whole])
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrEncoding, err)
	}
	// The decoders replace what they cannot read, so only the way back shows a loss.
	if back, err := wide.NewEncoder().Bytes(text); err != nil || !bytes.Equal(back, raw[:whole]) {
		return nil, fmt.Errorf("%w: it is not valid UTF-%d", ErrEncoding, unit*8)
	}
	return text, nil
}

func fromWindows1252(raw []byte) ([]byte, error) {
	text := make([]byte, 0, len(raw)+len(raw)/8)
	for i, b := range raw {
		if startsUTF8(raw[i:]) {
			return nil, fmt.Errorf("%w: it mixes UTF-8 (line %d) with another encoding (line %d); save the file as UTF-8",
				ErrEncoding, lineAt(raw, i), lineAt(raw, firstInvalid(raw)))
		}
		r := charmap.Windows1252.DecodeByte(b)
		if r == utf8.RuneError {
			return nil, fmt.Errorf("%w: line %d is neither UTF-8 nor Windows-1252; save the file as UTF-8",
				ErrEncoding, lineAt(raw, i))
		}
		text = utf8.AppendRune(text, r)
	}
	return text, nil
}

// startsUTF8 reports whether raw starts with a multi-byte UTF-8 character. A letter before punctuation,
// as in „Gruß“ or „MENÜ“, is ordinary Windows-1252 and happens to be UTF-8 for a rare character, so of the
// two-byte characters only those of the Latin-1 and Latin Extended-A blocks count.
func startsUTF8(raw []byte) bool {
	const lastLatinExtendedA = 0x17F
	r, size := utf8.DecodeRune(raw)
	return size > 2 || size == 2 && r <= lastLatinExtendedA
}

func firstInvalid(raw []byte) int {
	for i := 0; i < len(raw); {
		r, size := utf8.DecodeRune(raw[i:])
		if r == utf8.RuneError && size == 1 {
			return i
		}
		i += size
	}
	return len(raw)
}

func lineAt(text []byte, offset int) int {
	return 1 + bytes.Count(text[:offset], []byte("\n"))
}
