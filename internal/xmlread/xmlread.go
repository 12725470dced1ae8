// Package xmlread sets up XML decoders, so that all of them treat encodings alike.
package xmlread

import (
	"bufio"
	"encoding/xml"
	"errors"
	"io"
	"strings"

	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// ErrUnknownEncoding is wrapped by a decoder's error for a declaration that it cannot follow.
var ErrUnknownEncoding = errors.New("rollcall does not know this encoding")

// NewDecoder reads a document in the encoding that it declares. The declaration is ignored
// if the caller knows the text to be UTF-8, or if ToUTF8 recognizes a form of Unicode.
func NewDecoder(r io.Reader, isUTF8 bool) *xml.Decoder {
	if !isUTF8 {
		r, isUTF8 = ToUTF8(r)
	}
	decoder := xml.NewDecoder(r)
	decoder.CharsetReader = func(label string, r io.Reader) (io.Reader, error) {
		// A declaration of UTF-16 or UTF-32 that reads as ASCII is left over from a conversion.
		if label = strings.ToLower(label); isUTF8 || strings.HasPrefix(label, "utf-16") || strings.HasPrefix(label, "utf-32") {
			return r, nil
		}
		codePage, err := htmlindex.Get(label)
		if err != nil {
			return nil, ErrUnknownEncoding
		}
		return codePage.NewDecoder().Reader(r), nil
	}
	return decoder
}

// ToUTF8 drops a byte order mark, and converts UTF-16 and UTF-32, which it knows by that
// mark or by the zeros in the first character (XML 1.0, appendix F).
func ToUTF8(r io.Reader) (text io.Reader, recognized bool) {
	buffered := bufio.NewReader(r)
	head, err := buffered.Peek(4)
	if err != nil && !errors.Is(err, io.EOF) {
		return failedReader{err}, false
	}
	switch form := formOf(head); {
	case form.width == 4:
		return utf32.UTF32(utf32.Endianness(!form.bigEndian), utf32.UseBOM).NewDecoder().Reader(buffered), true
	case form.width == 2:
		return unicode.UTF16(unicode.Endianness(!form.bigEndian), unicode.UseBOM).NewDecoder().Reader(buffered), true
	case len(head) == 4 && strings.HasPrefix(string(head), byteOrderMark):
		_, _ = buffered.Discard(len(byteOrderMark)) // what was peeked can be discarded
		return buffered, true
	}
	return buffered, false
}

const byteOrderMark = "\uFEFF"

// form is how a text stores ASCII: in units of one, two or four bytes.
type form struct {
	width     int
	bigEndian bool
}

func formOf(head []byte) form {
	switch {
	case len(head) < 4:
	case head[0] == 0 && head[1] == 0:
		return form{4, true}
	case head[2] == 0 && head[3] == 0:
		return form{4, false}
	case head[0] == 0 || head[0] == 0xFE && head[1] == 0xFF:
		return form{2, true}
	case head[1] == 0 || head[0] == 0xFF && head[1] == 0xFE:
		return form{2, false}
	}
	return form{width: 1}
}

type failedReader struct{ err error }

func (r failedReader) Read([]byte) (int, error) { return 0, r.err }

// Attr returns the value of an element's attribute in any namespace, or "".
func Attr(element xml.StartElement, name string) string {
	for _, attr := range element.Attr {
		if attr.Name.Local == name && attr.Name.Space != "xmlns" {
			return attr.Value
		}
	}
	return ""
}
