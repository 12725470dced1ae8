package docscan

import (
	"cmp"
	"iter"
	"slices"

	"github.com/rollcall-archive/rollcall/characterize/internal/pixels"
	"github.com/rollcall-archive/rollcall/characterize/internal/zeros"
)

const (
	// Block is the unit in which file systems lose data.
	Block = zeros.Block
	// blockSlack is how many zeros of the data's own may adjoin a lost block.
	blockSlack = 16
)

// Suspicion says whether a run of zeros looks like damage.
type Suspicion func(zeros.Run) bool

// FollowsBlocks is the suspicion for data that may well hold zeros, such as fonts.
func FollowsBlocks(run zeros.Run) bool {
	return run.Len() >= Block && -run.Start&(Block-1) <= blockSlack && run.End%Block <= blockSlack
}

// LongOrAligned is the suspicion for data in which zeros are rare, such as coded or encrypted data.
func LongOrAligned(run zeros.Run) bool { return run.Len() >= Block || run.FollowsSectors() }

// Extent is the bytes of a part of the file, from Start up to End.
type Extent struct{ Start, End int64 }

// Padding returns the number of zeros that end the file.
func (s *Scan) Padding() int64 { return s.src.Zeros.Tail }

// HasZeros reports whether the file has any long run of zeros.
func (s *Scan) HasZeros() bool { return len(s.src.Zeros.Runs) > 0 }

// ClaimZeros reports whether long runs of zeros touch a part. If so they are the caller's to
// judge, and WarnOfUnclaimedZeros leaves them out.
func (s *Scan) ClaimZeros(part Extent) bool {
	const extentCost = 32
	if part.End <= part.Start || len(s.src.Zeros.Touching(part.Start, part.End)) == 0 || s.Keep(extentCost) != nil {
		return false
	}
	s.claimed = append(s.claimed, part)
	return true
}

// ZeroRuns yields the long runs of zeros within a part.
func (s *Scan) ZeroRuns(part Extent) iter.Seq[zeros.Run] {
	return func(yield func(zeros.Run) bool) {
		if s.src.Zeros.Crowded && s.Content.Spend(part.End-part.Start) != nil {
			return
		}
		src, wanted := s.src, true
		src.ReaderAt = s.Budget // which remembers a failed read
		var run zeros.Run
		flush := func() { wanted = wanted && (run.Len() < zeros.MinRun || yield(run)) }
		_ = src.EachZeroRun(part.Start, part.End, func(piece zeros.Run) {
			if piece.Start != run.End {
				flush()
				run.Start = piece.Start
			}
			run.End = piece.End
		})
		flush()
	}
}

// WarnOfZeros records the first suspect run in a part that no decoder or checksum vouches for.
func (s *Scan) WarnOfZeros(name string, part Extent, suspect Suspicion) {
	for run := range s.ZeroRuns(part) {
		if suspect(run) {
			s.warnOfRun(name, run.Start, run.Len())
			return
		}
	}
}

// WarnOfZerosInPixels is WarnOfZeros for uncompressed rows, where a lost block may merge with a black border.
func (s *Scan) WarnOfZerosInPixels(name string, plane pixels.Plane) {
	if s.Content.Spend(plane.Size) != nil {
		return
	}
	src := s.src
	src.ReaderAt = s.Budget // which remembers a failed read
	var first pixels.Run
	end, _ := plane.Judge(src, func(run pixels.Run) { first = cmp.Or(first, run) })
	if end.Cut {
		first = cmp.Or(first, end.Run)
	}
	if first.Len > 0 {
		s.warnOfRun(name, first.Offset, first.Len)
	}
}

func (s *Scan) warnOfRun(name string, offset, length int64) {
	s.Warn("document-zeros", offset, "%d zero bytes in %s look like what a bad block or an interrupted copy leaves", length, name)
}

// WarnOfUnclaimedZeros looks at what lies between the claimed parts, up to end. A document that
// is known to be damaged is spared it, since its parts could not all be found.
func (s *Scan) WarnOfUnclaimedZeros(name string, end int64, suspect Suspicion) {
	if s.report.Validity.Damaged() {
		return
	}
	slices.SortFunc(s.claimed, func(a, b Extent) int { return cmp.Compare(a.Start, b.Start) })
	var from int64
	for _, part := range append(s.claimed, Extent{end, end}) {
		gap := Extent{from, min(part.Start, end)}
		if from = max(from, part.End); gap.Start < gap.End {
			s.WarnOfZeros(name, gap, suspect)
		}
	}
}
