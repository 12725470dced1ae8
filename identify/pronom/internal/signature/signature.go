// Package signature is the model of a PRONOM release, and the syntax of its byte patterns.
package signature

import (
	"encoding/binary"
	"math"
)

// Unlimited is the Max of a gap that may be of any length.
const Unlimited = 1 << 60

// Gap is a number of bytes between Min and Max, both included.
type Gap struct{ Min, Max int64 }

// Exactly returns the gap of n bytes.
func Exactly(n int) Gap { return Gap{int64(n), int64(n)} }

// Plus returns the length of two gaps in a row.
func (g Gap) Plus(h Gap) Gap { return Gap{g.Min + h.Min, min(g.Max+h.Max, Unlimited)} }

// Signature matches a file that holds all of its sequences.
type Signature []Sequence

// Sequence is a chain of segments, listed from the end of the file that they are measured from.
type Sequence struct {
	FromEnd  bool
	Segments []Segment
}

// Segment is a run of steps of bounded width.
type Segment struct {
	// Offset is the distance from the edge of the file, or from the segment listed before.
	// Only the first segment of a sequence can have a Max other than Unlimited.
	Offset Gap
	// Steps are in file order, whichever end the sequence is measured from.
	Steps []Step
}

// Step matches where any of its choices does.
type Step []Choice

// Choice is a pattern with the bytes that are skipped around it.
type Choice struct {
	Before  Gap
	Pattern Pattern
	After   Gap
}

// Gate is a quick test of up to four bytes at a fixed offset, which every file that matches a
// signature passes. The zero value lets all files pass.
type Gate struct{ Offset, Mask, Value uint32 }

// Passes reports whether a file that starts with head may match.
func (g Gate) Passes(head []byte) bool {
	return int64(g.Offset)+4 > int64(len(head)) || binary.LittleEndian.Uint32(head[g.Offset:])&g.Mask == g.Value
}

// FirstByte returns the byte that a file must start with, if the gate fixes it.
func (g Gate) FirstByte() (byte, bool) { return byte(g.Value), g.Offset == 0 && g.Mask != 0 }

func (s Signature) gate() Gate {
	for _, sequence := range s {
		if g := sequence.Segments[0].gate(); !sequence.FromEnd && g.Mask != 0 {
			return g
		}
	}
	return Gate{}
}

// gate takes the first literal that lies at a fixed offset.
func (s Segment) gate() Gate {
	at := s.Offset
	for _, step := range s.Steps {
		if at = at.Plus(step[0].Before); len(step) > 1 || at.Min != at.Max || at.Min > math.MaxInt32 {
			break
		}
		for _, term := range step[0].Pattern {
			if term.Literal() {
				var value, mask [4]byte
				copy(mask[:copy(value[:], term.A)], "\xFF\xFF\xFF\xFF")
				return Gate{uint32(at.Min), binary.LittleEndian.Uint32(mask[:]), binary.LittleEndian.Uint32(value[:])}
			}
			at = at.Plus(Exactly(term.Len()))
		}
		at = at.Plus(step[0].After)
	}
	return Gate{}
}
