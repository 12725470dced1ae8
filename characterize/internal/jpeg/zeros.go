package jpeg

import (
	"github.com/rollcall-archive/rollcall/characterize/internal/codec"
	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/characterize/internal/zeros"
)

// checkZeros looks at the long runs of zeros in the scan that has just ended. Zeros always
// decode, and now and then to just as many blocks as were lost.
func (d *Decoder) checkZeros(s *scan, start int64, decoded bool) {
	end := d.in.Offset()
	run := d.src.Zeroed(start, end)
	if run.Len() < zeros.MinRun {
		return
	}
	d.lastZeroed, d.zeroed = d.scans, run
	// Zeros after the last block are padding, and a crowded map does not say where runs are.
	if !decoded || s.padded || d.src.Zeros.Crowded {
		return
	}
	flat := s.zerosAreFlat()
	switch {
	case !flat && !d.frame.progressive():
		d.fault = &codec.Fault{Kind: codec.Corrupt, Detail: "a long run of zeros stands for blocks that no picture has"}
	case !flat, d.src.LostSectors(start, end):
		d.fault = &codec.Fault{Kind: codec.Zeroed, Detail: "a long run of zeros in it looks like lost disk sectors"}
	default:
		return
	}
	d.faultAt = run.Start
}

// zerosAreFlat reports whether zeros stand for blocks without detail, as they do in a blank area
// when the tables are made to fit the picture. A table's first symbol has the code of all zeros.
func (s *scan) zerosAreFlat() bool {
	for _, part := range s.parts {
		if !s.refining && ((s.first == 0 && part.dc.symbols[0] != 0) || (s.last > 0 && part.ac.symbols[0]&15 != 0)) {
			return false
		}
	}
	return true
}

// endsInZeros reports whether zeros stand where the stream's end-of-image marker should. One
// zero is not enough: it follows every FF in coded data.
func (d *Decoder) endsInZeros() bool {
	last := [2]byte{1}
	end := d.in.Offset() + d.in.Remaining()
	return probe.ReadFull(d.src, last[:], end-2) == nil && last == [2]byte{}
}
