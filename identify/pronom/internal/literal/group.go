package literal

import (
	"encoding/binary"
	"math/bits"
)

const (
	// window is the number of bytes of a needle that the vector filter looks at.
	window = 4
	// groupSize keeps the filter's eight buckets sparse enough to reject nearly every position.
	groupSize = 24
)

// tables map the low nibble of each byte of a window, and then each high nibble, to a bit for
// every bucket that allows it. A window passes if some bucket allows all eight nibbles.
type tables [2 * window][16]byte

// group is a set of needles that one pass of the filter looks for.
type group struct {
	tables  tables
	members []member
}

type member struct {
	id     int
	text   string
	at     int // of the window in text
	window uint32
}

// add puts a needle in the bucket where it lets the fewest further windows pass.
func (g *group) add(id int, text string) {
	at := rarestRun(text, window)
	m := member{id: id, text: text, at: at, window: binary.LittleEndian.Uint32([]byte(text[at : at+window]))}
	g.members = append(g.members, m)

	var allowed [8][2 * window]uint16
	for row := range g.tables {
		for nibble, buckets := range g.tables[row] {
			for ; buckets != 0; buckets &= buckets - 1 {
				allowed[bits.TrailingZeros8(buckets)][row] |= 1 << nibble
			}
		}
	}
	best, least := 0, int64(-1)
	for bucket, before := range allowed {
		after := before
		for row := range after {
			after[row] |= 1 << m.nibble(row)
		}
		if added := passRate(after) - passRate(before); least < 0 || added < least {
			best, least = bucket, added
		}
	}
	for row := range g.tables {
		g.tables[row][m.nibble(row)] |= 1 << best
	}
}

func (m member) nibble(row int) uint32 { return m.window >> (row%window*8 + row/window*4) & 0xF }

// passRate counts the windows that a bucket allows. One that lets all-black or all-white
// frames through is worse than any that does not.
func passRate(allowed [2 * window]uint16) int64 {
	rate, everywhere := int64(1), uint16(1<<0x0|1<<0xF)
	for _, nibbles := range allowed {
		rate *= int64(bits.OnesCount16(nibbles))
		everywhere &= nibbles
	}
	return rate + int64(everywhere)<<32
}

// search reports every occurrence of the group's needles in p. It gives up, and returns false, once
// the filter has let more than limit positions through.
func (g *group) search(k Kernel, p []byte, limit int, found func(id, at int)) bool {
	at := 0
	for len(p)-at >= int(k)+window-1 {
		i := k.filter(&g.tables, p[at:])
		if i < 0 {
			return true
		}
		if limit--; limit < 0 {
			return false
		}
		g.confirm(p, at+i, found)
		at += i + 1
	}
	// What is left is narrower than a vector.
	var padded [2 * (AVX512 + window)]byte
	copy(padded[:], p[at:])
	for skip := 0; at+skip+window <= len(p); skip++ {
		i := k.filter(&g.tables, padded[skip:skip+int(k)+window-1])
		if skip += i; i < 0 || at+skip+window > len(p) {
			break
		}
		g.confirm(p, at+skip, found)
	}
	return true
}

func (g *group) confirm(p []byte, at int, found func(id, at int)) {
	seen := binary.LittleEndian.Uint32(p[at:])
	for i := range g.members {
		m := &g.members[i]
		if m.window != seen {
			continue
		}
		start := at - m.at
		if end := start + len(m.text); start >= 0 && end <= len(p) && string(p[start:end]) == m.text {
			found(m.id, start)
		}
	}
}
