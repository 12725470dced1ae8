package cos

import (
	"errors"
	"fmt"
	"math"

	"github.com/rollcall-archive/rollcall/characterize/internal/budget"
)

const (
	maxSections = 10_000
	// RowWidth is the size of an entry in a table, with its line end (ISO 32000-1, 7.5.4).
	RowWidth = 20
)

// Listing describes the cross-reference sections of all revisions together.
type Listing struct {
	// Count is one more than the highest number that is listed, whether in use or free.
	Count int64
	// CountWithStreams also covers the cross-reference streams, which not all writers list.
	CountWithStreams int64
	// Supersedes says that an update replaces or frees an object, whose bytes stay in the file.
	Supersedes bool
	// OddRow and OddWidth are the offset and size of the first entry that is not RowWidth bytes, or 0.
	OddRow, OddWidth int64
}

// list notes an entry, unless a newer section has one for the same number.
func (f *File) list(number int64, at location) error {
	if number > MaxObjectNumber || f.table.get(Ref(number)) == unlisted {
		return f.table.set(number, at)
	}
	if at.inUse() && at != f.table.get(Ref(number)) {
		f.Listing.Supersedes = true
	}
	return nil
}

func (l *Listing) count(first, count int64) {
	if count > 0 {
		l.Count = max(l.Count, first+count)
		l.CountWithStreams = max(l.CountWithStreams, l.Count)
	}
}

// measure notes a row's width. White space may follow the last of a subsection.
func (l *Listing) measure(row, width int64, last bool) {
	if l.OddRow == 0 && (width < RowWidth || width > RowWidth && !last) {
		l.OddRow, l.OddWidth = row, width
	}
}

// ReadXref reads the chain of cross-reference sections that starts at the given offset.
func (f *File) ReadXref(start int64) error {
	if !f.startsSection(f.base + start) {
		f.base = 0 // bytes before the header may or may not have been counted
	}
	seen := map[int64]bool{}
	for {
		if seen[start] {
			return fmt.Errorf("the sections form a loop at byte %d", start)
		}
		if seen[start] = true; len(seen) > maxSections {
			return budget.Exceeded("there are more than %d revisions", maxSections)
		}
		trailer, err := f.readSection(f.base + start)
		if err != nil {
			return fmt.Errorf("the section at byte %d: %w", f.base+start, err)
		}
		if f.Trailer == nil {
			f.Trailer = trailer
		}
		// Some writers say "no earlier section" with a zero.
		if start = f.Int(trailer.Get("Prev"), 0); start == 0 {
			return nil
		}
	}
}

func (f *File) startsSection(offset int64) bool {
	if f.at(offset).keyword("xref") {
		return true
	}
	_, o, _ := f.ObjectAt(offset)
	stream, ok := o.(*Stream)
	return ok && stream.Dict.Get("Type") == Name("XRef")
}

func (f *File) readSection(offset int64) (Dict, error) {
	if offset < 0 || offset >= f.budget.Size() {
		return nil, errors.New("it lies outside the file")
	}
	if !f.at(offset).keyword("xref") {
		return f.readXrefStream(offset)
	}
	// A hybrid file's table calls free what its stream lists, so free entries come last.
	entries := f.lexer.offset()
	if err := f.readTable(entries, inFile); err != nil {
		return nil, err
	}
	trailer, err := f.trailerAt(f.lexer.offset())
	if err != nil {
		return nil, err
	}
	if hidden, ok := trailer.Get("XRefStm").(Int); ok {
		if _, err := f.readXrefStream(f.base + int64(hidden)); err != nil {
			return nil, fmt.Errorf("its XRefStm: %w", err)
		}
	}
	if trailer.Get("Prev") == nil {
		return trailer, nil // there is nothing older for a free entry to hide
	}
	return trailer, f.readTable(entries, free)
}

func (f *File) trailerAt(offset int64) (Dict, error) {
	p := parser{lexer: f.at(offset), budget: f.budget}
	o, err := p.parse()
	if err != nil {
		return nil, fmt.Errorf("its trailer: %w", err)
	}
	trailer, ok := o.(Dict)
	if !ok {
		return nil, errors.New("its trailer is not a dictionary")
	}
	return trailer, nil
}

// readTable lists a table's entries of one kind, and stops after the trailer keyword.
func (f *File) readTable(offset int64, wanted location) error {
	l := f.at(offset)
	l.stop = math.MaxInt64
	for !l.keyword("trailer") {
		first, hasFirst := l.unsigned()
		count, hasCount := l.unsigned()
		if !hasFirst || !hasCount {
			return fmt.Errorf("neither entries nor a trailer at byte %d", l.offset())
		}
		f.Listing.count(first, count)
		l.skipSpace()
		for number := first; number < first+count; number++ {
			row := l.offset()
			at, ok := f.tableEntry(l)
			if !ok {
				return fmt.Errorf("the entry of object %d is unreadable", number)
			}
			l.skipSpace()
			f.Listing.measure(row, l.offset()-row, number == first+count-1)
			if at.place() != wanted {
				continue
			}
			if err := f.list(number, at); err != nil {
				return err
			}
		}
	}
	if l.zeroed {
		return errZeroed
	}
	return f.budget.Structure.Spend(l.offset() - offset)
}

func (f *File) tableEntry(l *lexer) (at location, ok bool) {
	offset, hasOffset := l.unsigned()
	_, hasGeneration := l.unsigned()
	l.skipSpace()
	switch kind := l.next(); {
	case !hasOffset || !hasGeneration || kind != 'n' && kind != 'f':
		return unlisted, false
	case kind == 'f':
		return free, true
	}
	return f.inFileAt(offset), true
}

func (f *File) inFileAt(offset int64) location {
	if offset == 0 {
		return free // how Quartz and others list a number that they did not use
	}
	return locate(inFile, f.base+offset)
}
