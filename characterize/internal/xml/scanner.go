package xml

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"
)

type faultKind int

const (
	malformed faultKind = iota
	truncated
	overLimit
)

// fault is why a document is not well-formed, or cannot be checked.
type fault struct {
	error
	kind   faultKind
	offset int64
	line   int
}

// scanner moves through UTF-8 text. Its window holds only characters that XML allows, so the
// grammar can work on bytes. After the first error it acts as if the text had ended.
type scanner struct {
	src    io.Reader
	window []byte
	pos    int
	// partial counts the bytes after the window that begin a character.
	partial int
	// end says why nothing follows the window: io.EOF, a *fault, or a failed read.
	end error
	// passed and lines count what came before the window.
	passed    int64
	lines     int
	version11 bool
	err       error
}

// has reports whether n bytes are at hand. It invalidates slices of the window.
func (s *scanner) has(n int) bool { return len(s.window)-s.pos >= n || s.fill(n) }

func (s *scanner) fill(n int) bool {
	for len(s.window)-s.pos < n && s.end == nil {
		s.passed, s.lines = s.passed+int64(s.pos), s.lines+bytes.Count(s.window[:s.pos], []byte("\n"))
		buffer := s.window[:cap(s.window)]
		kept := copy(buffer, buffer[s.pos:len(s.window)+s.partial])
		checked := kept - s.partial
		read, err := s.src.Read(buffer[kept:])
		fresh := buffer[checked : kept+read]
		good := allowedPrefix(fresh, s.version11)
		s.window, s.pos, s.partial, s.end = buffer[:checked+good], 0, len(fresh)-good, err
		if rest := fresh[good:]; utf8.FullRune(rest) || len(rest) > 0 && errors.Is(err, io.EOF) {
			s.end = s.faultAt(len(s.window), malformed, forbidden(rest))
		}
	}
	return len(s.window)-s.pos >= n
}

func (s *scanner) faultAt(pos int, kind faultKind, cause error) *fault {
	return &fault{cause, kind, s.passed + int64(pos), s.lines + bytes.Count(s.window[:pos], []byte("\n")) + 1}
}

func (s *scanner) stop(err error) {
	if s.err == nil {
		s.err = err
	}
	s.pos, s.end = len(s.window), s.err
}

// fail records a broken rule, unless the true cause is that the text ends in the middle of some markup.
func (s *scanner) fail(format string, args ...any) {
	const longestKeyword = len("standalone")
	switch ends := !s.has(longestKeyword) && !bytes.Contains(s.window[s.pos:], []byte(">")); {
	case !ends:
		s.reject(format, args...)
	case errors.Is(s.end, io.EOF):
		s.stop(s.faultAt(len(s.window), truncated, errors.New("the text ends too soon: "+fmt.Sprintf(format, args...))))
	default:
		s.stop(s.end)
	}
}

// reject records a broken rule that no further text could mend.
func (s *scanner) reject(format string, args ...any) {
	s.stop(s.faultAt(s.pos, malformed, fmt.Errorf(format, args...)))
}

func (s *scanner) exceed(format string, args ...any) {
	s.stop(s.faultAt(s.pos, overLimit, fmt.Errorf(format, args...)))
}

// peek returns the next byte, or 0 at the end.
func (s *scanner) peek() byte {
	if s.pos < len(s.window) || s.fill(1) {
		return s.window[s.pos]
	}
	return 0
}

func (s *scanner) at(text string) bool {
	return s.has(len(text)) && string(s.window[s.pos:s.pos+len(text)]) == text
}

func (s *scanner) accept(text string) bool {
	found := s.at(text)
	if found {
		s.pos += len(text)
	}
	return found
}

func (s *scanner) expect(text string) {
	if !s.accept(text) {
		s.fail("%q is missing", text)
	}
}

// skipTo moves to the next byte of a class and returns it, or 0 at the end.
func (s *scanner) skipTo(stop class) byte {
	for s.has(1) {
		for i, b := range s.window[s.pos:] {
			if classes[b]&stop != 0 {
				s.pos += i
				return b
			}
		}
		s.pos = len(s.window)
	}
	return 0
}

// skipPast moves to just after the next occurrence of a text.
func (s *scanner) skipPast(text, inside string) {
	for s.has(len(text)) {
		if i := bytes.Index(s.window[s.pos:], []byte(text)); i >= 0 {
			s.pos += i + len(text)
			return
		}
		s.pos = len(s.window) - len(text) + 1
	}
	s.pos = len(s.window)
	s.fail("%s is not closed", inside)
}

// spaces skips white space, and reports whether there was any.
func (s *scanner) spaces() (found bool) {
	for classes[s.peek()]&space != 0 {
		s.pos++
		found = true
	}
	return found
}

func (s *scanner) expectSpaces() {
	if !s.spaces() {
		s.fail("a space is missing")
	}
}

// token reads the characters of a name, whatever the first is. They are valid until the next call.
func (s *scanner) token() []byte {
	var seen byte
	n := 0
	for more := true; more; more = n <= maxName && s.pos+n == len(s.window) && s.fill(n+1) {
		for _, b := range s.window[s.pos+n:] {
			if classes[b]&inName == 0 {
				break
			}
			seen |= b
			n++
		}
	}
	token := s.window[s.pos : s.pos+n]
	switch {
	case n > maxName:
		s.exceed("a name is longer than %d KiB", maxName>>10)
	case n == 0:
		s.fail("a name is missing")
	case seen >= utf8.RuneSelf && bytes.ContainsFunc(token, func(r rune) bool { return !isNameChar(r) }):
		s.reject("%.60q has a character that no name may have", token)
	default:
		s.pos += n
		return token
	}
	return nil
}

// name is token for a name proper.
func (s *scanner) name() []byte {
	name := s.token()
	if len(name) > 0 && classes[name[0]]&startsName == 0 {
		if first, _ := utf8.DecodeRune(name); !isNameStart(first) {
			s.reject("a name cannot begin with %q", first)
		}
	}
	return name
}

// quote reads the mark that opens a value.
func (s *scanner) quote() byte {
	mark := s.peek()
	if mark != '"' && mark != '\'' {
		s.fail("a quotation mark is missing")
		return '"'
	}
	s.pos++
	return mark
}

func (s *scanner) equals() {
	if s.peek() != '=' {
		if s.spaces(); s.peek() != '=' {
			s.fail(`"=" is missing`)
			return
		}
	}
	s.pos++
	s.spaces()
}
