package listfile

import (
	"fmt"
	"strings"

	"github.com/rollcall-archive/rollcall/hashing"
)

// Digest is one digest as listed.
type Digest struct {
	Method Method
	// Hex is empty when the algorithm cannot be computed.
	Hex string
}

// minDigestDigits is the length from which a run of hexadecimal digits is surely a digest,
// and not a date or a serial number.
const minDigestDigits = 32

// NewDigest checks a digest against the algorithm that its line or column states.
func NewDigest(m Method, text string) (Digest, error) {
	switch {
	case m.Candidates == 0:
		return Digest{Method: m}, nil
	case !isHex(text):
		return Digest{}, notHex(text)
	case len(text) != m.Digits:
		return Digest{}, fmt.Errorf("the digest has %d digits, but %s has %d", len(text), m.Candidates, m.Digits)
	}
	return Digest{Method: m, Hex: text}, nil
}

// unlabelled finds the algorithm of a digest whose line states none: from the user, then
// the list's header, then its name, and last from the length alone.
func (p *parser) unlabelled(text string) (Digest, error) {
	if !isHex(text) {
		return Digest{}, notHex(text)
	}
	guess, plausible := byLength(len(text))
	if !plausible {
		return Digest{}, fmt.Errorf("no known algorithm has a digest of %d digits", len(text))
	}
	for _, hints := range [...][]Method{p.userHints, p.headerHints, p.nameHints} {
		if m, ok := onlyFit(hints, len(text)); ok {
			return NewDigest(m, text)
		}
	}
	return NewDigest(guess, text)
}

// presumed is unlabelled for a form in which the length is proof enough of MD5 and SHA-1: the
// tools for their rivals of the same length, such as xxhsum, write only GNU's and BSD's forms.
func (p *parser) presumed(text string) (Digest, error) {
	digest, err := p.unlabelled(text)
	if c := digest.Method.Candidates; c == hashing.SetOf(hashing.MD5) || c == hashing.SetOf(hashing.SHA1) {
		digest.Method.Stated = true
	}
	return digest, err
}

// onlyFit returns the one hinted algorithm that can give a digest of this length.
func onlyFit(hints []Method, digits int) (fit Method, ok bool) {
	for _, m := range hints {
		if m.Digits != digits && m.Digits != 0 {
			continue
		}
		if ok && m.Candidates != fit.Candidates {
			return Method{}, false
		}
		fit, ok = m, true
	}
	return fit, ok
}

func notHex(text string) error {
	switch {
	case text == "":
		return fmt.Errorf("the digest is empty")
	case isCutShort(text):
		return fmt.Errorf("the digest %s was cut short for display: export the list with Export-Csv", excerpt(text))
	case strings.Contains(text, "E+"):
		return fmt.Errorf("a spreadsheet has turned the digest into the number %s: format the column as text", excerpt(text))
	}
	return fmt.Errorf("the digest %s is not hexadecimal", excerpt(text))
}

func isCutShort(s string) bool { return strings.HasSuffix(s, "...") || strings.HasSuffix(s, "…") }

func isHexDigit(c byte) bool { return c-'0' < 10 || (c|0x20)-'a' < 6 }

// hexPrefix returns the number of hexadecimal digits that s starts with.
func hexPrefix(s string) int {
	n := 0
	for n < len(s) && isHexDigit(s[n]) {
		n++
	}
	return n
}

func isHex(s string) bool { return s != "" && hexPrefix(s) == len(s) }

// holdsDigest reports whether text that is about to be passed over has a digest in it.
func holdsDigest(text string) bool {
	for i := 0; i < len(text); i++ {
		n := hexPrefix(text[i:])
		if n >= minDigestDigits {
			return true
		}
		i += n
	}
	return false
}

// joinBytes undoes the "d4 1d 8c" of old Windows and the "D4-1D-8C" of .NET.
func joinBytes(s string) string {
	if len(s) < 3*16-1 || len(s)%3 != 2 {
		return s
	}
	for i := 2; i < len(s); i += 3 {
		if s[i] != s[2] || !strings.Contains(" -:", s[i:i+1]) {
			return s
		}
	}
	return strings.ReplaceAll(s, s[2:3], "")
}

// excerpt quotes the start of s for a message.
func excerpt(s string) string {
	const most = 100
	if len(s) > most {
		return fmt.Sprintf("%q...", s[:most])
	}
	return fmt.Sprintf("%q", s)
}

// isSpoilt reports whether a cell that is no digest plainly was one: cut, or turned into a number.
func isSpoilt(cell string) bool {
	return !strings.Contains(cell, " ") && (hexPrefix(cell) >= 16 || strings.Contains(cell, "E+"))
}
