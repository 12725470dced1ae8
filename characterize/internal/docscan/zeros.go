package docscan

import (
	"cmp"
	"iter"
	"slices"

	"github.com/rollcall-archive/rollcall/characterize/internal/zeros"
)

const (
	// Block is the unit in which file systems lose data.
	Block = 4096
	// blockSlack is how many zeros of the data's own may adjoin a lost block.
	blockSlack = 16
)

// Suspicion says whether a run of zeros looks like damage.
type Suspicion func(zeros.Run) bool

// FollowsBlocks is the suspicion for data that may well hold zeros, such as pixels and fonts.
func FollowsBlocks(run zeros.Run) bool { return aligned(run, Block) }

// LongOrAligned is the suspicion for data in which zeros are rare, such as coded or encrypted data.
func LongOrAligned(run zeros.Run) bool { return run.Len() >= Block || aligned(run, zeros.MinRun) }

func aligned(run zeros.Run, unit int64) bool {
	before, after := (unit-run.Start%unit)%unit, run.End%unit
	return before <= blockSlack && after <= blockSlack && run.Len() >= unit
}

// Extent is the bytes of a part of the file, from Start up to End.
type Extent struct{ Start, End int64 }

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

// ZeroRuns yields the long runs of zeros that touch a part.
func (s *Scan) ZeroRuns(part Extent) iter.Seq[zeros.Run] {
	return func(yield func(zeros.Run) bool) {
		all := s.src.Zeros
		for _, run := range all.Touching(part.Start, part.End) {
			if all.Crowded && run == all.Runs[len(all.Runs)-1] {
				s.searchZeros(max(run.Start, part.Start), min(run.End, part.End), yield)
			} else if !yield(run) {
				return
			}
		}
	}
}

// searchZeros finds the runs that a crowded map had no room for.
func (s *Scan) searchZeros(start, end int64, yield func(zeros.Run) bool) {
	buf := make([]byte, min(end-start, 32<<10))
	run := zeros.Run{Start: start, End: start}
	for run.End < end {
		n, _ := s.ReadAt(buf[:min(int64(len(buf)), end-run.End)], run.End) // the budget remembers a failed read
		if n == 0 || s.Content.Spend(int64(n)) != nil {
			return
		}
		for _, b := range buf[:n] {
			if b != 0 {
				if run.Len() >= zeros.MinRun && !yield(run) {
					return
				}
				run.Start = run.End + 1
			}
			run.End++
		}
	}
	if run.Len() >= zeros.MinRun {
		yield(run)
	}
}

// WarnOfZeros records the first suspect run in a part that no decoder or checksum vouches for.
func (s *Scan) WarnOfZeros(name string, part Extent, suspect Suspicion) {
	for run := range s.ZeroRuns(part) {
		if suspect(run) {
			s.Warn("document-zeros", run.Start, "%d zero bytes in %s look like what a bad block or an interrupted copy leaves", run.Len(), name)
			return
		}
	}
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
			// A run may reach a little way out of a part, into a header that holds zeros.
			s.WarnOfZeros(name, gap, func(run zeros.Run) bool {
				return min(run.End, gap.End)-max(run.Start, gap.Start) >= zeros.MinRun && suspect(run)
			})
		}
	}
}
