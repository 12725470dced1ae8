package xmlread

import (
	"bytes"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/runes"
	"golang.org/x/text/transform"
)

// Start is what the first bytes of a document say about the rest.
type Start struct {
	// Text is those bytes without a byte order mark, and as UTF-8 if they were UTF-16 or UTF-32.
	Text []byte
	// Mark is the length of the byte order mark.
	Mark int
	form form
}

// ReadStart looks at the first bytes of a document.
func ReadStart(head []byte) Start {
	s := Start{Text: head, form: formOf(head)}
	mark := len(byteOrderMark)
	if s.form.width > 1 {
		s.Text, _, _ = transform.Bytes(runeDecoder{decode: s.form.decode}, head) // a runeDecoder never fails
		mark = s.form.width
	}
	if text, marked := bytes.CutPrefix(s.Text, []byte(byteOrderMark)); marked {
		s.Text, s.Mark = text, mark
	}
	return s
}

var declaration = regexp.MustCompile(`^<\?xml\s+version\s*=\s*["']([\d.]+)["'](?:\s*encoding\s*=\s*["']([A-Za-z][\w.-]*)["'])?`)

// Declared returns the version and encoding in the XML declaration, where it gives them.
func (s Start) Declared() (version, label string) {
	if match := declaration.FindSubmatch(s.Text); match != nil {
		return string(match[1]), string(match[2])
	}
	return "", ""
}

// Unicode names the form of Unicode that the bytes themselves show, or is empty.
func (s Start) Unicode() string {
	if s.form.width == 1 && s.Mark == 0 {
		return ""
	}
	return fmt.Sprintf("UTF-%d", 8*s.form.width)
}

// UnicodeOf names the form of Unicode that an encoding's label stands for, or is empty.
func UnicodeOf(label string) string {
	switch label = squeeze(label); {
	case label == "utf8", label == "utf8sig":
		return "UTF-8"
	case strings.HasPrefix(label, "utf16"), strings.Contains(label, "ucs2"), label == "unicode":
		return "UTF-16"
	case strings.HasPrefix(label, "utf32"), strings.Contains(label, "ucs4"):
		return "UTF-32"
	}
	return ""
}

// Strict converts the bytes after the byte order mark to UTF-8. Unlike NewDecoder it hides no
// fault: what is not a character of the encoding comes out as something that XML forbids.
// It returns r itself if that needs no conversion. The only error is ErrUnknownEncoding.
func (s Start) Strict(r io.Reader, label string) (io.Reader, error) {
	const ebcdicDeclaration = "\x4C\x6F\xA7\x94"
	switch {
	case s.form.width > 1:
		return transform.NewReader(r, runeDecoder{decode: s.form.decode}), nil
	case bytes.HasPrefix(s.Text, []byte(ebcdicDeclaration)):
		return nil, fmt.Errorf("EBCDIC: %w", ErrUnknownEncoding)
	case s.Mark > 0 || label == "" || UnicodeOf(label) != "":
		return r, nil
	}
	known := lookUp(label)
	if page, ok := known.(*charmap.Charmap); ok {
		return transform.NewReader(r, runeDecoder{decode: codePage(page)}), nil
	}
	switch known {
	case nil, encoding.Replacement:
		return nil, fmt.Errorf("%s: %w", label, ErrUnknownEncoding)
	case simplifiedchinese.GB18030, unicode.UTF8: // these can hold a U+FFFD of their own
		return known.NewDecoder().Reader(r), nil
	}
	return transform.NewReader(r, transform.Chain(known.NewDecoder(), runes.Map(expose))), nil
}

func squeeze(label string) string {
	return strings.ToLower(strings.ReplaceAll(strings.ReplaceAll(label, "-", ""), "_", ""))
}

// lookUp also takes the labels that Python, Java and iconv write. It returns nil for an unknown one.
func lookUp(label string) encoding.Encoding {
	registered := map[string]string{"ascii": "US-ASCII", "cp932": "Shift_JIS", "cp936": "GBK", "cp949": "EUC-KR", "cp950": "Big5",
		"eucjp": "EUC-JP", "macroman": "macintosh", "maccyrillic": "x-mac-cyrillic"}
	if part, ok := strings.CutPrefix(squeeze(label), "iso8859"); ok {
		label = "ISO-8859-" + part
	}
	// The web's index comes last, because it reads ASCII and ISO-8859-1 as windows-1252.
	for _, index := range []func(string) (encoding.Encoding, error){ianaindex.IANA.Encoding, htmlindex.Get} {
		for _, name := range []string{registered[squeeze(label)], label, squeeze(label)} {
			if known, _ := index(name); known != nil {
				return known
			}
		}
	}
	return nil
}

// noCharacter is a code point that no document may hold.
const noCharacter = '\uFFFF'

func expose(r rune) rune {
	if r == utf8.RuneError {
		return noCharacter
	}
	return r
}

func codePage(page *charmap.Charmap) func([]byte) (rune, int) {
	// The tables of ISO 8859 leave out its control characters.
	hasControls := strings.HasPrefix(page.String(), "ISO")
	return func(p []byte) (rune, int) {
		if hasControls && p[0] < 0xA0 {
			return rune(p[0]), 1
		}
		return expose(page.DecodeByte(p[0])), 1
	}
}

// decode returns the first character and its length, which is 0 if p ends inside it.
func (f form) decode(p []byte) (rune, int) {
	if len(p) < f.width {
		return 0, 0
	}
	r := f.unit(p)
	if f.width == 2 && utf16.IsSurrogate(r) {
		if len(p) < 4 {
			return 0, 0
		}
		return expose(utf16.DecodeRune(r, f.unit(p[2:]))), 4
	}
	if !utf8.ValidRune(r) {
		r = noCharacter
	}
	return r, f.width
}

func (f form) unit(p []byte) (r rune) {
	for i, b := range p[:f.width] {
		if f.bigEndian {
			i = f.width - 1 - i
		}
		r |= rune(b) << (8 * i)
	}
	return r
}

// runeDecoder converts to UTF-8 one character at a time.
type runeDecoder struct {
	transform.NopResetter
	decode func([]byte) (rune, int)
}

func (d runeDecoder) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	for read < len(src) {
		r, n := d.decode(src[read:])
		switch {
		case n == 0 && !atEOF:
			return written, read, transform.ErrShortSrc
		case len(dst)-written < utf8.UTFMax:
			return written, read, transform.ErrShortDst
		case n == 0:
			r, n = noCharacter, len(src)-read
		}
		written, read = written+utf8.EncodeRune(dst[written:], r), read+n
	}
	return written, read, nil
}
