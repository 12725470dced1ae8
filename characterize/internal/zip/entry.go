package zip

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"

	"github.com/klauspost/compress/flate"

	"github.com/rollcall-archive/rollcall/characterize/internal/budget"
	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
)

const (
	localMark, localSize = "PK\x03\x04", 30
	descriptorMark       = "PK\x07\x08"

	flagEncrypted, flagDescriptor = 1 << 0, 1 << 3
	stored, deflated, bzipped     = 0, 8, 12
)

// header is what both the directory and an entry's own header say of it.
type header struct {
	flags, method       uint16
	crc                 uint32
	packedSize, size    uint64
	nameSize, extraSize int
	name                string
}

type entry struct {
	header
	offset uint64
}

// parseHeader takes the bytes from the flags on.
func parseHeader(p []byte) header {
	return header{
		flags: le.Uint16(p), method: le.Uint16(p[2:]), crc: le.Uint32(p[8:]),
		packedSize: uint64(le.Uint32(p[12:])), size: uint64(le.Uint32(p[16:])),
		nameSize: int(le.Uint16(p[20:])), extraSize: int(le.Uint16(p[22:])),
	}
}

// readRest reads the name and the extra fields. From these it fills in the numbers that need 64 bits.
func (h *header) readRest(in *probe.Cursor, numbers ...*uint64) error {
	const zip64Field = 1
	name, err := in.Take(h.nameSize)
	if err != nil {
		return err
	}
	h.name = string(name)
	extra, err := in.Take(h.extraSize)
	for len(extra) >= 4 {
		id, field := le.Uint16(extra), extra[4:min(len(extra), 4+int(le.Uint16(extra[2:])))]
		extra = extra[4+len(field):]
		for _, number := range numbers {
			if id == zip64Field && *number == math.MaxUint32 && len(field) >= 8 {
				*number, field = le.Uint64(field), field[8:]
			}
		}
	}
	return err
}

// checkEntry returns an error only if the other entries cannot be checked either.
func (r *reader) checkEntry(e *entry) error {
	at := r.directory.base + int64(min(e.offset, uint64(r.src.Size)))
	start, err := r.locate(e, at)
	if err == nil {
		// Entries that share their bytes are how a small archive unpacks to terabytes.
		if r.used += start + int64(e.packedSize) - at; r.used > r.directory.start {
			return probe.Broken(at, "the entries overlap")
		}
		err = r.checkData(e, start, start+int64(e.packedSize))
	}
	switch {
	case err == nil || r.budget.Err() != nil:
		return r.budget.Err()
	case budget.IsLimit(err):
		r.report.Unchecked("zip-not-checked", at, "%s: %v", e.name, err)
	default:
		r.report.Malformed("zip-entry-damaged", min(at, r.src.Size), "%s: %v", e.name, err)
	}
	return nil
}

// locate checks what stands before and after an entry's data, and returns where that starts.
func (r *reader) locate(e *entry, at int64) (int64, error) {
	r.in.Reset(at, r.directory.start)
	fixed, err := r.in.Take(localSize)
	if err != nil || !bytes.HasPrefix(fixed, []byte(localMark)) {
		return 0, errors.New("its header is not where the directory says")
	}
	own := parseHeader(fixed[6:])
	if err := own.readRest(r.in, &own.size, &own.packedSize); err != nil || e.packedSize > uint64(r.in.Remaining()) {
		return 0, errors.New("it runs into the directory")
	}
	start := r.in.Offset()
	if own.name != e.name {
		r.report.Warn("zip-name-differs", at, "the directory has %q for the entry %q", e.name, own.name)
	}
	described := own.flags&flagDescriptor != 0
	if own.method != e.method || !described && (own.crc != e.crc || own.size != e.size || own.packedSize != e.packedSize) {
		return 0, errors.New("its header and the directory disagree")
	}
	if described {
		r.in.Reset(start+int64(e.packedSize), r.directory.start)
		// The descriptor's mark is optional.
		crc := le.AppendUint32(nil, e.crc)
		if after, err := r.in.Take(8); err != nil || !bytes.HasPrefix(after, crc) && string(after) != descriptorMark+string(crc) {
			return 0, errors.New("the checksum after its data is missing, or is not the directory's")
		}
	}
	return start, nil
}

func (r *reader) checkData(e *entry, start, end int64) error {
	zeroed := len(r.src.Zeros.Touching(start, end)) > 0
	switch {
	case e.flags&flagEncrypted != 0:
		return budget.Exceeded("it is encrypted")
	case e.method != stored && e.method != deflated && e.method != bzipped:
		return budget.Exceeded("rollcall cannot unpack method %d", e.method)
	case !r.src.Deep && !zeroed && r.src.Size > alwaysUnpacked:
		return nil
	}
	if err := r.budget.Content.Afford(int64(e.size)); err != nil {
		return err
	}
	if r.buffer == nil {
		r.buffer, r.packed = make([]byte, 32<<10), bufio.NewReaderSize(nil, 32<<10)
		r.inflater = flate.NewReader(r.packed)
	}
	r.packed.Reset(io.NewSectionReader(r.budget, start, end-start))
	var data io.Reader = r.packed
	switch {
	case start == end: // some writers name a method for a folder, which has no data
	case e.method == deflated:
		_ = r.inflater.(flate.Resetter).Reset(r.packed, nil) // it never fails
		data = r.inflater
	case e.method == bzipped:
		data = bzip2.NewReader(r.packed)
	}
	sum := crc32.NewIEEE()
	switch n, err := io.CopyBuffer(sum, r.budget.Content.Reader(io.LimitReader(data, int64(e.size)+1)), r.buffer); {
	case err != nil:
		return fmt.Errorf("its data breaks off after %d of %d bytes: %w", n, e.size, err)
	case uint64(n) != e.size:
		return fmt.Errorf("it does not unpack to its %d bytes", e.size)
	case sum.Sum32() != e.crc:
		return errors.New("its checksum is wrong")
	}
	return nil
}
