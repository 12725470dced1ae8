package cos

import (
	"bytes"
	"errors"
)

const (
	// headerSearch is how far into a file viewers look for the header.
	headerSearch = 1024
	// tailSearch is how much may follow the end, apart from the zeros that end the file.
	tailSearch = 1 << 20
)

// ReadHeader returns the declared version, and the number of bytes before the header.
func (f *File) ReadHeader() (version string, offset int64, ok bool) {
	const marker = "%PDF-"
	head := make([]byte, headerSearch+len(marker)+8)
	n, _ := f.budget.ReadAt(head, 0) // the budget remembers a failed read
	before, after, ok := bytes.Cut(head[:n], []byte(marker))
	if !ok {
		return "", 0, false
	}
	after = after[:min(len(after), len("1.7"))]
	f.base = int64(len(before))
	return string(bytes.TrimSpace(after)), f.base, true
}

// Tail is the end of a file.
type Tail struct {
	// StartXref is the offset that the file gives for its newest cross-reference section.
	StartXref int64
	// Extra is the offset of bytes other than spaces and line ends after the end marker, or 0.
	Extra int64
	// Zeros says that those bytes are zeros.
	Zeros bool
}

// ReadTail finds the end of the newest revision. An error means that the file was cut short.
// padding is the number of zeros that the file is known to end in.
func (f *File) ReadTail(padding int64) (Tail, error) {
	const keyword = "startxref"
	end := f.budget.Size() - padding
	at := f.findLast(keyword, end)
	if at < 0 {
		return Tail{}, errors.New("it does not end with startxref and %%EOF")
	}
	l := f.at(at + int64(len(keyword)))
	start, ok := l.unsigned()
	if !ok || !acceptEndMarker(l) {
		return Tail{}, errors.New("its last startxref is not followed by an offset and %%EOF")
	}
	for isSpace(l.peek()) && l.peek() != 0 {
		l.next()
	}
	if l.peek() == eof {
		return Tail{StartXref: start}, nil
	}
	extra := l.offset()
	for isSpace(l.peek()) {
		l.next()
	}
	if l.peek() == eof {
		return Tail{StartXref: start, Extra: extra, Zeros: true}, nil
	}
	if startsUpdate(l, end) {
		return Tail{}, errors.New("an update begins after its last %%EOF and does not end")
	}
	return Tail{StartXref: start, Extra: extra}, nil
}

// acceptEndMarker passes white space and comments up to and including %%EOF.
func acceptEndMarker(l *lexer) bool {
	const marker = "%%EOF"
	for {
		for isSpace(l.peek()) {
			l.next()
		}
		matched := 0
		for matched < len(marker) && l.accept(int(marker[matched])) {
			matched++
		}
		if matched == 0 || matched == len(marker) {
			return matched > 0
		}
		for c := l.peek(); c != eof && c != '\n' && c != '\r'; c = l.peek() {
			l.next()
		}
	}
}

// startsUpdate reports whether an object or a table comes next, or as much of one as fits before end.
func startsUpdate(l *lexer, end int64) bool {
	keyword := "xref"
	if _, ok := l.unsigned(); ok {
		if _, ok := l.unsigned(); !ok {
			return l.peek() == eof
		}
		keyword = "obj"
	} else if l.peek() == eof {
		return false
	}
	l.skipSpace()
	for _, c := range keyword {
		if !l.accept(int(c)) {
			return l.peek() == eof || l.offset() >= end
		}
	}
	return true
}

func (f *File) findLast(keyword string, size int64) int64 {
	buf := make([]byte, windowSize+len(keyword))
	for end := size; end > 0 && size-end < tailSearch; end -= windowSize {
		start := max(0, end-windowSize)
		n, _ := f.budget.ReadAt(buf, start) // the budget remembers a failed read
		if i := bytes.LastIndex(buf[:n], []byte(keyword)); i >= 0 {
			return start + int64(i)
		}
	}
	return -1
}
