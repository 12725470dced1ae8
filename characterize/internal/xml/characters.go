package xml

import (
	"encoding/binary"
	"errors"
	"fmt"
	"unicode/utf8"
)

// class is a set of the roles that a byte can have.
type class uint8

const (
	space class = 1 << iota
	startsName
	// inName includes every byte outside ASCII, whose characters are then looked at one by one.
	inName
	endsText
	endsValue
	inPublicID
)

var classes = func() (table [256]class) {
	const letters, digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz", "0123456789"
	for role, members := range map[class]string{
		space: " \t\r\n", startsName: letters + ":_", inName: letters + digits + ":_.-",
		endsText: "<&]", endsValue: `<&"'`, inPublicID: letters + digits + " \r\n-'()+,./:=?;!*#@$_%",
	} {
		for _, b := range []byte(members) {
			table[b] |= role
		}
	}
	for b := utf8.RuneSelf; b < len(table); b++ {
		table[b] = inName
	}
	return table
}()

func isChar(r rune) bool {
	return r >= ' ' && utf8.ValidRune(r) && r != 0xFFFE && r != 0xFFFF || r == '\t' || r == '\n' || r == '\r'
}

// nameStarts are the ranges outside ASCII of production 4.
var nameStarts = [...][2]rune{
	{0xC0, 0xD6}, {0xD8, 0xF6}, {0xF8, 0x2FF}, {0x370, 0x37D}, {0x37F, 0x1FFF}, {0x200C, 0x200D},
	{0x2070, 0x218F}, {0x2C00, 0x2FEF}, {0x3001, 0xD7FF}, {0xF900, 0xFDCF}, {0xFDF0, 0xFFFD}, {0x10000, 0xEFFFF},
}

func isNameStart(r rune) bool {
	for _, bounds := range nameStarts {
		if r <= bounds[1] {
			return r >= bounds[0]
		}
	}
	return false
}

// isNameChar is for a character whose bytes are of the class inName.
func isNameChar(r rune) bool {
	return r < utf8.RuneSelf || isNameStart(r) || r == 0xB7 || r >= 0x300 && r <= 0x36F || r == 0x203F || r == 0x2040
}

// allowedPrefix returns how many bytes at the start of p are whole characters that XML allows.
// It turns the further line ends of XML 1.1 into spaces.
func allowedPrefix(p []byte, version11 bool) (n int) {
	const ones = 0x0101010101010101
	for n < len(p) {
		if len(p)-n >= 8 {
			// A byte outside 0x20 to 0x7E sets its top bit in one of the three terms.
			if word := binary.LittleEndian.Uint64(p[n:]); (word|(word-' '*ones)|(word+ones))&(0x80*ones) == 0 {
				n += 8
				continue
			}
		}
		for end := min(n+8, len(p)); n < end; {
			if b := p[n]; b >= ' ' && b < 0x7F || classes[b]&space != 0 {
				n++
				continue
			}
			r, size := utf8.DecodeRune(p[n:])
			switch {
			case !isChar(r), r == utf8.RuneError && size == 1:
				return n
			case version11 && (r == 0x85 || r == 0x2028):
				copy(p[n:n+size], "   ")
			case version11 && r <= 0x9F:
				return n
			}
			n += size
		}
	}
	return n
}

// forbidden says what is wrong with the bytes that allowedPrefix stopped at.
func forbidden(p []byte) error {
	switch r, _ := utf8.DecodeRune(p); r {
	case 0:
		return errors.New("there are zero bytes, as an interrupted copy or a bad block leaves")
	case utf8.RuneError:
		return fmt.Errorf("the byte 0x%02X is not UTF-8, and no other encoding applies", p[0])
	case 0xFFFF:
		return errors.New("there are bytes that are no character in the document's encoding")
	default:
		return fmt.Errorf("XML does not allow the character %U", r)
	}
}
