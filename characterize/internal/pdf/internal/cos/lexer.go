package cos

import (
	"errors"
	"io"
	"strconv"

	"github.com/rollcall-archive/rollcall/characterize/internal/zeros"
)

const (
	windowSize = 4 << 10
	// maxWord is far above the 127 bytes that ISO 32000 allows a name.
	maxWord = 1 << 10
	eof     = -1
)

// errZeroed is for a sector or more of NUL between tokens. By the standard that is white
// space, but what was there is lost.
var errZeroed = errors.New("a long run of zeros stands in it")

// lexer reads tokens through a window on a file, or from bytes in memory when src is nil.
type lexer struct {
	src    io.ReaderAt
	window []byte
	start  int64 // of the window in src
	pos    int   // in the window
	// stop is the offset at which the input is made to end, and overran says that it was reached.
	stop    int64
	overran bool
	// zeroed says that skipSpace has passed a long run of zeros.
	zeroed  bool
	scratch []byte
}

func (l *lexer) offset() int64 { return l.start + int64(l.pos) }

func (l *lexer) seek(offset int64) {
	switch inside := offset - l.start; {
	case inside >= 0 && inside <= int64(len(l.window)):
		l.pos = int(inside)
	case l.src == nil:
		l.pos = len(l.window)
	default:
		l.start, l.pos, l.window = offset, 0, l.window[:0]
	}
}

func (l *lexer) peek() int {
	if l.pos < len(l.window) || l.fill() {
		return int(l.window[l.pos])
	}
	return eof
}

func (l *lexer) next() int {
	c := l.peek()
	if c != eof {
		l.pos++
	}
	return c
}

func (l *lexer) accept(c int) bool {
	if l.peek() != c {
		return false
	}
	l.pos++
	return true
}

func (l *lexer) fill() bool {
	if l.src == nil {
		return false
	}
	if l.offset() >= l.stop {
		l.overran = true
		return false
	}
	l.start, l.pos = l.offset(), 0
	n, _ := l.src.ReadAt(l.window[:cap(l.window)], l.start) // the budget remembers a failed read
	l.window = l.window[:n]
	return n > 0
}

func isSpace(c int) bool {
	return c == ' ' || c == '\n' || c == '\r' || c == '\t' || c == '\f' || c == 0
}

func isDigit(c int) bool { return c >= '0' && c <= '9' }

func isRegular(c int) bool {
	switch c {
	case eof, '(', ')', '<', '>', '[', ']', '{', '}', '/', '%':
		return false
	}
	return !isSpace(c)
}

// skipSpace passes white space and comments, and returns the byte after them.
func (l *lexer) skipSpace() int {
	for comment, nuls := false, 0; ; l.pos++ {
		c := l.peek()
		if nuls++; c != 0 {
			nuls = 0
		}
		switch {
		case nuls == zeros.MinRun:
			l.zeroed = true
		case c == '%':
			comment = true
		case c == '\n' || c == '\r':
			comment = false
		case c == eof || !comment && !isSpace(c):
			return c
		}
	}
}

// word returns a run of regular characters, which is good until the next call.
func (l *lexer) word() []byte {
	l.scratch = l.scratch[:0]
	for c := l.peek(); isRegular(c); c = l.peek() {
		if l.pos++; len(l.scratch) < maxWord {
			l.scratch = append(l.scratch, byte(c))
		}
	}
	return l.scratch
}

// keyword passes the given keyword if it comes next. No delimiter need follow, since
// writers do run one into a number or another keyword.
func (l *lexer) keyword(keyword string) bool {
	l.skipSpace()
	start := l.offset()
	for i := range len(keyword) {
		if !l.accept(int(keyword[i])) {
			l.seek(start)
			return false
		}
	}
	return true
}

// unsigned passes an unsigned integer if one comes next.
func (l *lexer) unsigned() (n int64, ok bool) {
	for c := l.skipSpace(); isDigit(c); c = l.peek() {
		if n >= 1<<58 {
			return 0, false
		}
		n, ok = 10*n+int64(c-'0'), true
		l.pos++
	}
	return n, ok
}

// name reads a name after its slash.
func (l *lexer) name() Name {
	word := l.word()
	decoded := word[:0]
	for i := 0; i < len(word); i++ {
		c := word[i]
		if c == '#' && i+2 < len(word) {
			if code, err := strconv.ParseUint(string(word[i+1:i+3]), 16, 8); err == nil {
				c, i = byte(code), i+2
			}
		}
		decoded = append(decoded, c)
	}
	return Name(decoded)
}
