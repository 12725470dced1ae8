// Package zeros finds the long runs of zero bytes that an interrupted copy or a bad block leaves.
package zeros

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"sort"
)

const (
	// MinRun is one disk sector.
	MinRun = 512
	// MaxRuns bounds the memory for one file. Past it, the last run grows to cover all later ones.
	MaxRuns = 1 << 15
)

// Run is the bytes from Start up to End.
type Run struct{ Start, End int64 }

// Len returns the number of bytes in the run.
func (r Run) Len() int64 { return r.End - r.Start }

// Map is where a file's zeros are. The zero value has none.
type Map struct {
	// Runs are those of at least MinRun bytes, in order.
	Runs []Run
	// Crowded means that there were more than MaxRuns, so the last is not all zeros.
	Crowded bool
	// Tail is the number of zeros at the end of the file, however few.
	Tail int64
}

// Touching returns the runs that share a byte with the range from start up to end.
func (m Map) Touching(start, end int64) []Run {
	first := sort.Search(len(m.Runs), func(i int) bool { return m.Runs[i].End > start })
	rest := m.Runs[first:]
	return rest[:sort.Search(len(rest), func(i int) bool { return rest[i].Start >= end })]
}

// Scan builds a Map from the bytes that are written to it.
type Scan struct {
	found Map
	size  int64
}

// Write never fails. Where there are no zeros, it looks at one word in every half a sector.
func (s *Scan) Write(p []byte) (int, error) {
	base, at := s.size, leading(p)
	s.size += int64(len(p))
	if at == len(p) {
		s.found.Tail += int64(at)
		return len(p), nil
	}
	s.add(Run{base - s.found.Tail, base + int64(at)})
	end := len(p) - trailing(p)
	s.found.Tail = int64(len(p) - end)
	for ; at+8 <= end; at += MinRun / 2 {
		if binary.LittleEndian.Uint64(p[at:]) == 0 {
			start := at - trailing(p[:at])
			at += leading(p[at:end])
			s.add(Run{base + int64(start), base + int64(at)})
		}
	}
	return len(p), nil
}

func (s *Scan) add(r Run) {
	switch m := &s.found; {
	case r.Len() < MinRun:
	case len(m.Runs) == MaxRuns:
		m.Runs[MaxRuns-1].End, m.Crowded = r.End, true
	default:
		m.Runs = append(m.Runs, r)
	}
}

// Map returns what has been found. It is for after the last write.
func (s *Scan) Map() Map {
	ended := *s
	ended.add(Run{s.size - s.found.Tail, s.size})
	return ended.found
}

// Of returns the map of bytes in memory.
func Of(data []byte) Map {
	var s Scan
	_, _ = s.Write(data)
	return s.Map()
}

var blank [256]byte

// leading counts the zeros at the start of p.
func leading(p []byte) (n int) {
	for len(p)-n >= len(blank) && bytes.Equal(p[n:n+len(blank)], blank[:]) {
		n += len(blank)
	}
	for ; len(p)-n >= 8; n += 8 {
		if word := binary.LittleEndian.Uint64(p[n:]); word != 0 {
			return n + bits.TrailingZeros64(word)/8
		}
	}
	for n < len(p) && p[n] == 0 {
		n++
	}
	return n
}

// trailing counts the zeros at the end of p.
func trailing(p []byte) int {
	end := len(p)
	for end >= 8 && binary.LittleEndian.Uint64(p[end-8:]) == 0 {
		end -= 8
	}
	for end > 0 && p[end-1] == 0 {
		end--
	}
	return len(p) - end
}
