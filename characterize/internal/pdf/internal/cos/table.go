package cos

import (
	"iter"

	"github.com/rollcall-archive/rollcall/characterize/internal/budget"
)

// MaxObjectNumber is the limit of ISO 32000-1, annex C.
const MaxObjectNumber = 1<<23 - 1

// location says where an object is, in eight bytes: a place in the top two bits, then an
// offset in the file or the number of an object stream.
type location uint64

const (
	unlisted location = iota << 62
	free
	inFile
	inStream
)

func (l location) place() location { return l & inStream }
func (l location) value() int64    { return int64(l &^ inStream) }
func (l location) inUse() bool     { return l >= inFile }

func locate(place location, value int64) location { return place | location(value)&^inStream }

const chunkSize = 512

// table is the cross-reference table, in chunks so that sparse numbers cost little.
type table struct {
	budget *budget.Budget
	chunks []*[chunkSize]location
}

func (t *table) get(ref Ref) location {
	if i := int(ref) / chunkSize; ref > 0 && i < len(t.chunks) && t.chunks[i] != nil {
		return t.chunks[i][ref%chunkSize]
	}
	return unlisted
}

func (t *table) set(number int64, at location) error {
	if number < 0 || number > MaxObjectNumber {
		return budget.Exceeded("an object's number is above %d", MaxObjectNumber)
	}
	i := int(number / chunkSize)
	if i >= len(t.chunks) {
		t.chunks = append(t.chunks, make([]*[chunkSize]location, i+1-len(t.chunks))...)
	}
	if t.chunks[i] == nil {
		if err := t.budget.Keep(chunkSize * 8); err != nil {
			return err
		}
		t.chunks[i] = new([chunkSize]location)
	}
	t.chunks[i][number%chunkSize] = at
	return nil
}

// Objects yields the objects in use, by number.
func (f *File) Objects() iter.Seq[Ref] {
	return func(yield func(Ref) bool) {
		for i, chunk := range f.table.chunks {
			for j := 0; chunk != nil && j < chunkSize; j++ {
				if ref := Ref(i*chunkSize + j); f.Has(ref) && !yield(ref) {
					return
				}
			}
		}
	}
}

// Has reports whether an object is in use. A reference to any other is null.
func (f *File) Has(ref Ref) bool { return f.table.get(ref).inUse() }

// Offset returns where an object, or the object stream that holds it, is said to be; or -1.
func (f *File) Offset(ref Ref) int64 {
	at := f.table.get(ref)
	if at.place() == inStream {
		at = f.table.get(Ref(at.value()))
	}
	if at.place() != inFile {
		return -1
	}
	return at.value()
}

// MaxRef is a number that no object exceeds.
func (f *File) MaxRef() Ref { return Ref(len(f.table.chunks) * chunkSize) }
