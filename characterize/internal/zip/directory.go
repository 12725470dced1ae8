package zip

import (
	"bytes"
	"math"

	"github.com/rollcall-archive/rollcall/characterize/internal/budget"
	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
)

const (
	endMark, endSize         = "PK\x05\x06", 22
	locatorMark, locatorSize = "PK\x06\x07", 20
	end64Mark, end64Size     = "PK\x06\x06", 56
	listedMark, listedSize   = "PK\x01\x02", 46
)

// directory is where the list of entries lies.
type directory struct {
	start, end int64
	// base is added to every offset. It is the length of what was put before the archive, such as a program that unpacks it.
	base    int64
	entries uint64
}

// findEnd returns the place of the last end record, and that record with all of its comment.
func (r *reader) findEnd() (int64, []byte, error) {
	// Padding may be longer than any comment.
	from := max(0, r.src.Size-r.src.Zeros.Tail-endSize-math.MaxUint16)
	tail := make([]byte, min(r.src.Size-from, 2*(endSize+math.MaxUint16)))
	if err := probe.ReadFull(r.budget, tail, from); err != nil {
		return 0, nil, err
	}
	for at := len(tail); ; {
		if at = bytes.LastIndex(tail[:at], []byte(endMark)); at < 0 {
			return 0, nil, probe.Broken(r.src.Size, "the record that ends a ZIP file is missing, as when it is cut short or its end is zeroed")
		}
		if record := tail[at:]; len(record) >= endSize && len(record) >= endSize+int(le.Uint16(record[20:])) {
			return from + int64(at), record[:endSize+int(le.Uint16(record[20:]))], nil
		}
	}
}

func (r *reader) readEnd() error {
	at, record, err := r.findEnd()
	if err != nil {
		return err
	}
	if after := at + int64(len(record)); after < r.src.Size {
		r.report.Warn("trailing-data", after, "%d bytes follow the end of the archive", r.src.Size-after)
	}
	if bytes.HasSuffix(record[endSize:], []byte{0, 0}) {
		r.report.Warn("ends-in-zeros", at+endSize, "the archive's comment ends in zeros")
	}
	disk, size, offset := uint32(le.Uint16(record[4:])), uint64(le.Uint32(record[12:])), uint64(le.Uint32(record[16:]))
	d := directory{end: at, entries: uint64(le.Uint16(record[10:]))}
	if at64, record64, err := r.findEnd64(at); err != nil {
		return err
	} else if record64 != nil {
		size64, offset64 := le.Uint64(record64[40:]), le.Uint64(record64[48:])
		if size != math.MaxUint32 && size != uint64(uint32(size64)) || offset != math.MaxUint32 && offset != uint64(uint32(offset64)) {
			return probe.Broken(at, "the two end records disagree")
		}
		disk, size, offset = le.Uint32(record64[16:]), size64, offset64
		d = directory{end: at64, entries: le.Uint64(record64[32:])}
	}
	switch {
	case disk != 0:
		return budget.Exceeded("it is one part of an archive that is split over several files")
	case size > uint64(d.end) || offset > uint64(d.end)-size:
		return probe.Broken(at, "the directory is said to lie past the record that ends it: bytes are missing")
	}
	d.start = d.end - int64(size)
	d.base = d.start - int64(offset)
	r.directory = d
	return r.checkBase()
}

// findEnd64 returns the ZIP64 end record before the plain one, or nil.
func (r *reader) findEnd64(end int64) (int64, []byte, error) {
	if end < locatorSize+end64Size {
		return 0, nil, nil
	}
	locator, err := r.take(end-locatorSize, locatorSize)
	if err != nil || !bytes.HasPrefix(locator, []byte(locatorMark)) {
		return 0, nil, err
	}
	// The stated place is wrong where something has been put before the archive.
	last := end - locatorSize - end64Size
	for _, at := range []int64{last, int64(min(le.Uint64(locator[8:]), uint64(last)))} {
		if record, err := r.take(at, end64Size); err != nil || bytes.HasPrefix(record, []byte(end64Mark)) {
			return at, record, err
		}
	}
	return 0, nil, probe.Broken(end-locatorSize, "the ZIP64 end record is missing")
}

// checkBase keeps an archive that was cut just after another inside it from passing for that one.
func (r *reader) checkBase() error {
	first, err := r.take(0, len(localMark))
	switch d := r.directory; {
	case err != nil || d.base == 0:
		return err
	case d.base%(1<<32) == 0:
		return budget.Exceeded("it is larger than 4 GiB, but lacks the ZIP64 records that say where its entries are")
	case string(first) == localMark || d.entries == 0:
		return probe.Broken(d.end, "the end record does not fit the file, which is cut short, zeroed or added to")
	}
	return nil
}

// take returns bytes that are valid until the next read.
func (r *reader) take(offset int64, n int) ([]byte, error) {
	r.in.Reset(offset, r.src.Size)
	return r.in.Take(n)
}

func (r *reader) eachEntry(visit func(*entry) error) error {
	const signatureMark = "PK\x05\x05"
	list := probe.NewCursor(r.budget, r.directory.start, r.directory.end)
	defer list.Close()
	var count uint64
	for ; list.Remaining() > 0; count++ {
		if next, _ := list.Peek(len(signatureMark)); bytes.HasPrefix(next, []byte(signatureMark)) {
			break
		}
		e, err := readListed(list)
		if err == nil {
			err = visit(&e)
		}
		if err != nil {
			return err
		}
	}
	// Without ZIP64, writers let the count run over or stop at its top.
	if stated := r.directory.entries; stated != count && stated != count%(1<<16) && stated != min(count, math.MaxUint16) {
		return probe.Broken(r.directory.start, "the directory has %d entries, but should have %d", count, stated)
	}
	return nil
}

func readListed(list *probe.Cursor) (entry, error) {
	at := list.Offset()
	fixed, err := list.Take(listedSize)
	if err != nil {
		return entry{}, err
	}
	if !bytes.HasPrefix(fixed, []byte(listedMark)) {
		return entry{}, probe.Broken(at, "the directory holds something that is not an entry")
	}
	e := entry{header: parseHeader(fixed[8:]), offset: uint64(le.Uint32(fixed[42:]))}
	commentSize := int64(le.Uint16(fixed[32:]))
	if err := e.readRest(list, &e.size, &e.packedSize, &e.offset); err != nil {
		return entry{}, err
	}
	return e, list.Skip(commentSize)
}
