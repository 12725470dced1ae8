package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding"
)

// MaxLine is the longest line in bytes: eight times the longest Windows path in UTF-16.
const MaxLine = 512 << 10

// Scanner yields the lines of a text as UTF-8. A byte-order mark overrules the encoding
// that the caller names. With neither, bytes that are not UTF-8 pass through unchanged.
type Scanner struct {
	in       *bufio.Reader
	layout   layout
	codePage *encoding.Decoder
	endings  string
	marked   bool
	ended    bool
	pending  []byte // the current line before any code page is applied
	text     string
	line     int
	err      error
}

// NewScanner starts reading r. The encoding may be empty.
func NewScanner(r io.Reader, encodingName string) (*Scanner, error) {
	named, page, err := lookUp(encodingName)
	if err != nil {
		return nil, err
	}
	s := &Scanner{in: bufio.NewReaderSize(r, 16<<10), layout: named, endings: "\r\n"}
	if page != nil {
		s.codePage = page.NewDecoder()
	}
	head := s.peek(s.in.Size())
	if err := errors.Join(s.err, refuseBinary(head)); err != nil {
		return nil, err
	}
	if _, size := byteOrderMark(head); size > 0 {
		s.marked = true
	} else if wide, ok := sniffUTF16(head); ok {
		s.layout = wide
	} else if endsLinesWithNUL(head) {
		s.endings = "\x00"
	}
	return s, nil
}

// Text returns the current line, without its ending.
func (s *Scanner) Text() string { return s.text }

// Undecoded returns the current line without applying the code page, for a line that
// declares itself to be UTF-8.
func (s *Scanner) Undecoded() string { return string(s.pending) }

// Line returns the number of the current line, from 1.
func (s *Scanner) Line() int { return s.line }

// Ended reports whether the current line has a line ending.
func (s *Scanner) Ended() bool { return s.ended }

// Marked reports whether the text begins with a byte-order mark.
func (s *Scanner) Marked() bool { return s.marked }

// Err returns what stopped the scan early.
func (s *Scanner) Err() error { return s.err }

// Scan moves to the next line.
func (s *Scanner) Scan() bool {
	for {
		declared, size := byteOrderMark(s.peek(4))
		if size == 0 {
			break
		}
		s.layout, s.codePage = declared, nil
		s.skip(size)
	}
	ahead := s.peek(64)
	if s.err != nil || len(ahead) == 0 || string(ahead) == "\x1a" { // DOS's end-of-file mark
		return false
	}
	s.line++
	s.pending = s.pending[:0]
	if s.layout = switchLayout(s.layout, ahead); s.layout == narrow {
		s.readNarrow()
	} else {
		s.readWide()
	}
	if s.err == nil && len(s.pending) > MaxLine {
		s.err = fmt.Errorf("line %d is longer than %d KiB: this is not a text file", s.line, MaxLine>>10)
	}
	if s.err != nil {
		return false
	}
	s.skipEnding()
	s.text = string(s.pending)
	if s.codePage != nil && s.layout == narrow && s.err == nil {
		s.text, s.err = s.codePage.String(s.text)
	}
	return s.err == nil
}

func (s *Scanner) readNarrow() {
	for len(s.pending) <= MaxLine {
		chunk := s.peek(max(1, s.in.Buffered()))
		end := bytes.IndexAny(chunk, s.endings)
		if end >= 0 {
			chunk = chunk[:end]
		}
		s.pending = append(s.pending, chunk...)
		s.skip(len(chunk))
		if end >= 0 || len(chunk) == 0 {
			break
		}
	}
}

func (s *Scanner) readWide() {
	width := s.layout.width
	for len(s.pending) <= MaxLine {
		b := s.peek(2 * width)
		if len(b) < width {
			if len(b) > 0 && s.err == nil {
				s.err = fmt.Errorf("line %d ends in the middle of a character: the file was cut short", s.line)
			}
			return
		}
		r, size := s.layout.unit(b), width
		if r == '\r' || r == '\n' {
			return
		}
		if utf16.IsSurrogate(r) && len(b) == 2*width {
			if pair := utf16.DecodeRune(r, s.layout.unit(b[width:])); pair != utf8.RuneError {
				r, size = pair, 2*width
			}
		}
		s.pending = utf8.AppendRune(s.pending, r)
		s.skip(size)
	}
}

// skipEnding passes LF, CRLF, CR, NUL, or the CR CR LF of text converted twice.
func (s *Scanner) skipEnding() {
	width := s.layout.width
	b := s.peek(3 * width)
	s.ended = len(b) > 0
	is := func(i int, r rune) bool { return len(b) >= (i+1)*width && s.layout.unit(b[i*width:]) == r }
	switch {
	case is(0, '\r') && is(1, '\r') && is(2, '\n'):
		s.skip(3 * width)
	case is(0, '\r') && is(1, '\n'):
		s.skip(2 * width)
	default:
		s.skip(min(width, len(b)))
	}
}

func (s *Scanner) peek(n int) []byte {
	b, err := s.in.Peek(n)
	if err != nil && !errors.Is(err, io.EOF) {
		s.err = err
	}
	return b
}

// skip drops bytes that peek has returned, which cannot fail.
func (s *Scanner) skip(n int) { _, _ = s.in.Discard(n) }
