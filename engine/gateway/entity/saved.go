package entity

import (
	"bytes"
	"errors"
	"io"
	"net/http/httputil"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"
)

// startLines matches a request line or a status line, also after an interim answer.
var startLines = regexp.MustCompile(`^(HTTP/[0-9.]+ 100[^\n]*\s+)*([A-Z]+ \S+ HTTP/[0-9.]+|HTTP/[0-9.]+ [0-9]{3})[^\n]*\n`)

// ReadSaved reads an HTTP message from a file: header lines, an empty line and the body, with or without a request or status
// line. It undoes what saving adds, but unlike package textfile never touches line ends, which signatures cover. Raw is nil.
func ReadSaved(file []byte) (Entity, error) {
	file = bytes.TrimLeft(fromUTF16(file), "\ufeff \t\r\n")
	header, body, err := parseHeader(file[len(startLines.Find(file)):], true)
	switch {
	case err != nil:
		return Entity{}, err
	case len(header) == 0:
		return Entity{}, errors.New("there are no header lines; save them with the body")
	case strings.Contains(header[0].Value, "\r"):
		return Entity{}, errors.New("the lines end in CR alone; save the message unchanged")
	}
	if strings.EqualFold(header.Get("Transfer-Encoding"), "chunked") { // most tools have undone it, and left the header
		if joined, err := io.ReadAll(httputil.NewChunkedReader(bytes.NewReader(body))); err == nil {
			body = joined
		}
	}
	length, err := strconv.Atoi(header.Get("Content-Length"))
	if err == nil && length >= 0 && length < len(body) && len(bytes.Trim(body[length:], " \t\r\n\x1a\x00")) == 0 {
		body = body[:length] // an editor's last line end
	}
	return Entity{Header: header, Body: body}, nil
}

// fromUTF16 knows UTF-16 by its mark, or by the zero byte in its first letter.
func fromUTF16(file []byte) []byte {
	var order unicode.Endianness
	switch {
	case len(file) < 2:
		return file
	case file[1] == 0 || bytes.HasPrefix(file, []byte("\xff\xfe")):
		order = unicode.LittleEndian
	case file[0] == 0 || bytes.HasPrefix(file, []byte("\xfe\xff")):
		order = unicode.BigEndian
	default:
		return file
	}
	if text, err := unicode.UTF16(order, unicode.UseBOM).NewDecoder().Bytes(file); err == nil {
		return text
	}
	return file
}
