// Package textfile reads the text files that people bring, however their editor saved them.
// Every result is UTF-8 without a byte-order mark and with LF line ends.
// All functions are safe for concurrent use.
package textfile

import (
	"errors"
	"fmt"
	"io"
	"os"
)

var (
	// ErrTooLarge means that the input is past the caller's limit.
	ErrTooLarge = errors.New("the input is too large")
	// ErrBinary means that the input is not text.
	ErrBinary = errors.New("this is not a text file")
	// ErrEncoding means that the text is damaged or mixes encodings, so that any reading would be a guess.
	ErrEncoding = errors.New("the text encoding is mixed or damaged")
)

// Read decodes the file at path, which may hold at most limit bytes.
func Read(path string, limit int64) ([]byte, error) {
	raw, err := ReadRaw(path, limit)
	if err != nil {
		return nil, err
	}
	text, err := Decode(raw)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return text, nil
}

// ReadFrom decodes all of r, which may yield at most limit bytes.
func ReadFrom(r io.Reader, limit int64) ([]byte, error) {
	raw, err := readLimited(r, limit)
	if err != nil {
		return nil, err
	}
	return Decode(raw)
}

// ReadRaw is Read without the decoding, for formats that also have a binary form, such as certificates.
func ReadRaw(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	raw, err := readLimited(file, limit)
	if errors.Is(err, ErrTooLarge) {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return raw, err
}

func readLimited(r io.Reader, limit int64) ([]byte, error) {
	raw, err := io.ReadAll(io.LimitReader(r, max(limit, limit+1))) // max guards against overflow
	if err != nil {
		return nil, err
	}
	if int64(len(raw)) > limit {
		return nil, fmt.Errorf("%w: the limit is %d bytes", ErrTooLarge, limit)
	}
	return raw, nil
}
