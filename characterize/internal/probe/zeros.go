package probe

import (
	"slices"

	"github.com/rollcall-archive/rollcall/characterize/internal/zeros"
)

// ZeroTail returns the zeros that end the source, however few.
func (s *Source) ZeroTail() zeros.Run { return zeros.Run{Start: s.Size - s.Zeros.Tail, End: s.Size} }

// Zeroed returns the longest part of a range that lies in a long run of zeros or in the
// zeros that end the source. It is empty if there is none.
func (s *Source) Zeroed(start, end int64) (longest zeros.Run) {
	if tail := s.ZeroTail().Within(start, end); tail.Len() > 0 {
		longest = tail
	}
	for _, run := range s.Zeros.Touching(start, end) {
		if part := run.Within(start, end); part.Len() > longest.Len() {
			longest = part
		}
	}
	return longest
}

// EachZeroRun visits, in order, the parts of a range that Zeroed chooses from. Where the map
// is crowded it reads the source again, and may then visit one run in several pieces.
func (s *Source) EachZeroRun(start, end int64, visit func(zeros.Run)) error {
	runs := s.Zeros.Touching(start, end)
	for _, run := range runs {
		part := run.Within(start, end)
		if !s.Zeros.Crowded || run != s.Zeros.Runs[len(s.Zeros.Runs)-1] {
			visit(part)
		} else if err := s.rescan(part, visit); err != nil {
			return err
		}
	}
	if tail := s.ZeroTail().Within(start, end); tail.Len() > 0 && s.Zeros.Tail < zeros.MinRun {
		visit(tail)
	}
	return nil
}

func (s *Source) rescan(part zeros.Run, visit func(zeros.Run)) error {
	// A margin on both sides shows which runs that leave a piece are long.
	const margin, piece = zeros.MinRun, MaxTake - 2*zeros.MinRun
	buffer := buffers.Get().(*[MaxTake]byte)
	defer buffers.Put(buffer)
	for start := part.Start; start < part.End; start += piece {
		from, end := max(0, start-margin), min(start+piece, part.End)
		data := buffer[:min(end+margin, s.Size)-from]
		if err := ReadFull(s, data, from); err != nil {
			return err
		}
		for _, run := range zeros.Of(data).Touching(start-from, end-from) {
			visit(zeros.Run{Start: from + run.Start, End: from + run.End}.Within(start, end))
		}
	}
	return nil
}

// LostSectors reports whether a range reaches into zeros that begin and end with disk sectors.
func (s *Source) LostSectors(start, end int64) bool {
	// A directory ends in up to 15 zeros of its own, which padding to a sector may follow.
	const ownZeros = 15
	return slices.ContainsFunc(s.Zeros.Touching(start, end), func(run zeros.Run) bool {
		return run.FollowsSectors() && run.Within(start, end).Len() > ownZeros
	})
}
