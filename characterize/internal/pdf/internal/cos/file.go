package cos

import (
	"errors"
	"fmt"

	"github.com/rollcall-archive/rollcall/characterize/internal/budget"
)

// Errors that callers tell apart.
var (
	ErrMisplaced = errors.New("it is not where the cross-reference says")
	ErrLocked    = errors.New("it is encrypted")
)

// loadWork is what finding an object costs, in bytes of plain reading.
const loadWork = 32

// File is a PDF.
type File struct {
	// Trailer is the trailer of the newest revision.
	Trailer Dict
	// Encryption is nil unless Unlock found the file to be encrypted.
	Encryption *Encryption
	// Listing is what ReadXref noticed.
	Listing Listing

	budget *budget.Budget
	lexer  lexer
	base   int64 // what offsets count from
	table  table
	packs  packCache
}

// NewFile returns a file with no objects yet: see ReadXref and Rebuild.
func NewFile(b *budget.Budget) *File {
	return &File{budget: b, table: table{budget: b}, lexer: lexer{src: b, window: make([]byte, 0, windowSize)}}
}

// at positions the file's one lexer. Nothing may be resolved while it is in use.
func (f *File) at(offset int64) *lexer {
	f.lexer.seek(offset)
	f.lexer.stop, f.lexer.overran, f.lexer.zeroed = offset+maxObjectBytes, false, false
	return &f.lexer
}

// Load reads an object. One that is not in use is null.
func (f *File) Load(ref Ref) (Object, error) {
	switch at := f.table.get(ref); at.place() {
	case inFile:
		found, o, err := f.ObjectAt(at.value())
		if found != ref && f.budget.Err() == nil {
			return nil, ErrMisplaced
		}
		return o, err
	case inStream:
		return f.loadPacked(Ref(at.value()), ref)
	}
	return nil, nil
}

// ObjectAt reads the indirect object at an offset. Its number is 0 when there is none.
func (f *File) ObjectAt(offset int64) (Ref, Object, error) {
	l := f.at(offset)
	number, hasNumber := l.unsigned()
	generation, hasGeneration := l.unsigned()
	isObject := hasNumber && hasGeneration && number <= MaxObjectNumber && l.keyword("obj")
	if err := f.budget.Structure.Spend(loadWork + l.offset() - offset); err != nil {
		return 0, nil, err
	}
	if !isObject {
		return 0, nil, fmt.Errorf("there is no object at byte %d", offset)
	}
	ref := Ref(number)
	o, err := f.body(l, ref, int(generation))
	return ref, o, err
}

func (f *File) body(l *lexer, ref Ref, generation int) (Object, error) {
	l.zeroed = false // zeros before the object are not in it
	if l.keyword("endobj") && !l.zeroed {
		return nil, nil
	}
	p := parser{lexer: l, budget: f.budget}
	if e := f.Encryption; e != nil && e.key != nil {
		p.decrypt = func(raw []byte) []byte { return e.decryptString(raw, ref, generation) }
	}
	o, err := p.parse()
	if err != nil {
		return nil, err
	}
	end := l.offset()
	if dict, ok := o.(Dict); ok && l.keyword("stream") {
		o = &Stream{Dict: dict, Ref: ref, Start: dataStart(l), generation: generation}
	} else if !l.keyword("endobj") && !startsNextPart(l) {
		o, err = nil, errors.New("it is followed by stray bytes instead of endobj")
	}
	if spent := f.budget.Structure.Spend(l.offset() - end); spent != nil {
		return nil, spent
	}
	return o, err
}

// startsNextPart tells a writer that leaves endobj out from bytes that were overwritten.
func startsNextPart(l *lexer) bool {
	if _, ok := l.unsigned(); ok {
		_, ok = l.unsigned()
		return ok && l.keyword("obj")
	}
	return l.keyword("xref")
}

// dataStart passes the line end after the stream keyword.
func dataStart(l *lexer) int64 {
	start := l.offset()
	for l.peek() == ' ' {
		l.next()
	}
	if cr, lf := l.accept('\r'), l.accept('\n'); cr || lf {
		return l.offset()
	}
	return start
}
