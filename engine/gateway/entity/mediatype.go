package entity

import (
	"mime"
	"strings"
)

// MediaType is the value of Content-Type or Content-Disposition. Its name and its parameters' names are in lower case.
type MediaType struct {
	Name   string
	Params map[string]string
}

// ParseMediaType reads what it can: products leave values such as application/pkcs7-signature or ----=_Part_1 unquoted.
func ParseMediaType(value string) MediaType {
	if name, params, err := mime.ParseMediaType(value); err == nil {
		return MediaType{name, params}
	}
	name, rest, _ := strings.Cut(value, ";")
	t := MediaType{Name: strings.ToLower(strings.TrimSpace(name)), Params: map[string]string{}}
	for {
		key, after, found := strings.Cut(rest, "=")
		if !found {
			return t
		}
		key = strings.ToLower(strings.TrimSpace(key[strings.LastIndexByte(key, ';')+1:]))
		var text string
		text, rest = cutValue(strings.TrimSpace(after))
		if _, repeated := t.Params[key]; !repeated {
			t.Params[key] = text
		}
	}
}

func cutValue(text string) (value, rest string) {
	if !strings.HasPrefix(text, `"`) {
		value, rest, _ = strings.Cut(text, ";")
		return strings.TrimSpace(value), rest
	}
	var unquoted strings.Builder
	for i := 1; i < len(text); i++ {
		if text[i] == '"' {
			return unquoted.String(), text[i+1:]
		}
		if text[i] == '\\' && i+1 < len(text) {
			i++
		}
		unquoted.WriteByte(text[i])
	}
	return unquoted.String(), ""
}

// String returns the header's value, quoted as needed, or "" if a name in it is no token.
func (t MediaType) String() string { return mime.FormatMediaType(t.Name, t.Params) }
