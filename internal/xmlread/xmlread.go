// Package xmlread sets up XML decoders, so that all of them treat encodings alike.
package xmlread

import (
	"bufio"
	"encoding/xml"
	"errors"
	"io"
	"strings"

	"golang.org/x/text/encoding"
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
	var wide encoding.Encoding
	switch {
	case len(head) < 4:
		return buffered, false
	case head[0] == 0 && head[1] == 0:
		wide = utf32.UTF32(utf32.BigEndian, utf32.UseBOM)
	case head[2] == 0 && head[3] == 0:
		wide = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case head[0] == 0 || head[0] == 0xFE && head[1] == 0xFF:
		wide = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case head[1] == 0 || head[0] == 0xFF && head[1] == 0xFE:
		wide = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case strings.HasPrefix(string(head), "\uFEFF"):
		_, _ = buffered.Discard(len("\uFEFF")) // what was peeked can be discarded
		return buffered, true
	default:
		return buffered, false
	}
	return wide.NewDecoder().Reader(buffered), true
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
