package xmlread

import (
	"encoding/xml"
	"errors"
	"io"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func document(label, text string) string {
	return `<?xml version="1.0" encoding="` + label + `"?><a>` + text + `</a>`
}

// The bytes are those of iconv -t LABEL. XML 1.0 asks for labels to match in any case and for
// UTF-16 to be read (4.3.3), and lets a mark or outside knowledge settle the encoding (appendix F).
func TestDeclaredEncoding(t *testing.T) {
	bigEndian := func(ascii string) string { return "\x00" + strings.Join(strings.Split(ascii, ""), "\x00") }
	for name, c := range map[string]struct {
		document string
		isUTF8   bool
		want     string
	}{
		"no declaration":   {"<a>Č</a>", false, "Č"},
		"ISO-8859-2":       {document("ISO-8859-2", "\xc8\xe9"), false, "Čé"},
		"mixed case":       {document("WinDows-1250", "\xc8\x80"), false, "Č€"},
		"Shift_JIS":        {document("Shift_JIS", "\x93\xfa\x96\x7b"), false, "日本"},
		"UTF-16":           {"\xfe\xff" + strings.Replace(bigEndian(document("UTF-16", "#")), "\x00#", "\x01\x0c", 1), false, "Č"},
		"once UTF-16":      {document("UTF-16", "Č"), false, "Č"},
		"once UTF-32":      {document("utf-32", "Č"), false, "Č"},
		"a mark overrules": {"\xef\xbb\xbf" + document("ISO-8859-2", "Č"), false, "Č"},
		"known as UTF-8":   {document("no-such", "Č"), true, "Č"},
	} {
		var got string
		if err := NewDecoder(strings.NewReader(c.document), c.isUTF8).Decode(&got); got != c.want || err != nil {
			t.Errorf("%s: got %q and %v, want %q", name, got, err, c.want)
		}
	}
	if _, err := NewDecoder(strings.NewReader(document("no-such", "")), false).Token(); !errors.Is(err, ErrUnknownEncoding) {
		t.Errorf("an unknown encoding gave %v", err)
	}
}

func TestToUTF8(t *testing.T) {
	const want = "<č😀/>"
	for _, e := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM,
		unicode.UTF16(unicode.BigEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.BigEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM),
	} {
		encoded, _ := e.NewEncoder().String(want)
		text, _ := ToUTF8(strings.NewReader(encoded))
		if got, err := io.ReadAll(text); string(got) != want || err != nil {
			t.Errorf("%v: got %q, %v", e, got, err)
		}
	}
}

func TestAttrIsNoNamespaceDeclaration(t *testing.T) {
	token, err := NewDecoder(strings.NewReader(`<a xmlns:href="urn:x" href:href="page"/>`), false).Token()
	if element, _ := token.(xml.StartElement); Attr(element, "href") != "page" {
		t.Errorf("got %v and %v", token, err)
	}
}
