package entity_test

import (
	"bytes"
	"maps"
	"strings"
	"testing"

	"leitpult/engine/gateway/entity"
)

func multipart(body string) entity.Entity {
	return entity.Entity{Header: entity.Header{{Name: "content-type", Value: "multipart/mixed; boundary=b"}}, Body: []byte(body)}
}

func TestPartsAreCutExactly(t *testing.T) {
	for body, want := range map[string]string{
		"Date: preamble\r\n--b\r\nA: 1\r\n\t2\r\n\r\nx\n\r\n--b--\r\nepilogue": "A: 1\r\n\t2\r\n\r\nx\n",
		"--b\nA: 1\n\nx\r\n--b--":                  "A: 1\n\nx\r",
		"--b \t\r\n\r\n--bx\r\nx--b\r\n--b-- \r\n": "\r\n--bx\r\nx--b",
		"--b\r\n--b--":                             "",
	} {
		parts, err := multipart(body).Parts()
		if err != nil || len(parts) != 1 || string(parts[0].Raw) != want {
			t.Errorf("%q gives %q, %v; want %q", body, parts, err, want)
		}
	}
}

func TestFaultsAreNamed(t *testing.T) {
	for body, want := range map[string]string{
		"x":                     "not in the body",
		"--b\r\n\r\nx":          "cut off",
		"--b--":                 "no parts",
		"--b\n{\"a\":1}\n--b--": "no header line",
		strings.Repeat("--b\n\n", entity.MaxParts+1) + "--b--":         "more than 1000 parts",
		"--b\n" + strings.Repeat("A: 1\n", entity.MaxHeader) + "--b--": "larger than 64 KiB",
	} {
		if _, err := multipart(body).Parts(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.30q gives %v, want %q", body, err, want)
		}
	}
}

func TestCarelessMediaType(t *testing.T) {
	got := entity.ParseMediaType(`Multipart/Signed;; Protocol=application/pkcs7-signature;boundary=----=_Part_1; x = "a;\"b" ;`)
	want := map[string]string{"protocol": "application/pkcs7-signature", "boundary": "----=_Part_1", "x": `a;"b`}
	if got.Name != "multipart/signed" || !maps.Equal(got.Params, want) {
		t.Errorf("got %v", got)
	}
}

func TestTransferEncodings(t *testing.T) {
	for encoding, body := range map[string]string{"": "Kö", "BASE64": "S8\r\n O2", "quoted-printable": "K=C3=\r\n=B6"} {
		content, err := entity.New(entity.Header{{Name: "Content-Transfer-Encoding", Value: encoding}}, []byte(body)).Content()
		if err != nil || string(content) != "Kö" {
			t.Errorf("%s gives %q, %v", encoding, content, err)
		}
	}
}

func TestValueCannotAddAField(t *testing.T) {
	e, err := entity.Parse(entity.New(entity.Header{{Name: "A", Value: "1\r\nB: 2"}}, nil).Raw)
	if err != nil || len(e.Header) != 1 {
		t.Errorf("got %q, %v", e.Header, err)
	}
}

func TestSavedForms(t *testing.T) {
	for _, file := range []string{
		"A: 1\r\n\r\n--x\r\n", "A:\n 1\n\n--x\r\n", "\ufeff\nPOST /as2 HTTP/1.1\r\nA: 1 \r\n \r\n--x\r\n", "A:1\n--x\r\n",
		"HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 200 OK\r\nA: 1\r\n\r\n--x\r\n", "A: 1\nContent-Length: 5\n\n--x\r\n\n",
		"A: 1\nTransfer-Encoding: chunked\n\n5\r\n--x\r\n\r\n0\r\n\r\n", "A: 1\nTransfer-Encoding: chunked\n\n--x\r\n",
		"\xff\xfe" + strings.Join(strings.Split("A: 1\n\n--x\r\n", ""), "\x00") + "\x00",
	} {
		if e, err := entity.ReadSaved([]byte(file)); err != nil || e.Header.Get("a") != "1" || string(e.Body) != "--x\r\n" {
			t.Errorf("%q gives %q, %v", file, e, err)
		}
	}
}

// FuzzRead requires that parts are pieces of the input, and that any content comes back from a multipart as it went in.
func FuzzRead(f *testing.F) {
	f.Add([]byte("Content-Type: multipart/signed;\r\n boundary=--=b\r\n\r\n----=b\r\nContent-Transfer-Encoding: base64\r\n\r\neA==\r\n----=b--"))
	f.Add([]byte("POST / HTTP/1.1\nContent-Length: 1\nTransfer-Encoding: chunked\n\n1\r\n\r\r\n0\r\n\r\n"))
	f.Fuzz(func(t *testing.T, raw []byte) {
		_, _ = entity.ReadSaved(raw)
		e, _ := entity.Parse(raw)
		parts, _ := e.Parts()
		for _, part := range parts {
			if _, _ = part.Content(); !bytes.Contains(raw, part.Raw) || !bytes.HasSuffix(part.Raw, part.Body) {
				t.Fatalf("%q is not from the input", part.Raw)
			}
		}
		again, err := entity.Multipart("multipart/mixed", entity.New(nil, raw)).Parts()
		if err != nil || len(again) != 1 || !bytes.Equal(again[0].Body, raw) {
			t.Fatalf("came back as %q, %v", again, err)
		}
	})
}
