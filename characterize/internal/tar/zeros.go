package tar

import (
	"context"
	"io"
	"math/bits"
	"slices"

	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/characterize/internal/zeros"
	"github.com/rollcall-archive/rollcall/premis"
)

// Examine judges a member of an archive as a file of its own.
type Examine func(ctx context.Context, name string, src probe.Source) (*probe.Report, error)

// Read checks an archive that is a file. The members that long runs of zeros touch are examined.
func (examine Examine) Read(ctx context.Context, src probe.Source, report *probe.Report) error {
	var last member
	end, err := walk(&counter{Reader: io.NewSectionReader(src, 0, src.Size)}, report, func(m member, _ io.Reader) error {
		if last = m; m.end > src.Size || m.end <= m.start {
			return nil // the walk will find it cut short
		}
		own := probe.Source{ReaderAt: io.NewSectionReader(src, m.start, m.size()), Size: m.size(), Deep: src.Deep, Zeros: m.zerosIn(src.Zeros)}
		return examine.checkZeros(ctx, own, m, report)
	})
	if err != nil || end < 0 {
		return err
	}
	lastBlock := make([]byte, min(last.size(), BlockSize))
	if _, err := src.ReadAt(lastBlock, last.end-int64(len(lastBlock))); err != nil {
		return err
	}
	checkEnd(end, src.Size, last, zeros.Of(lastBlock).Tail, report)
	return nil
}

// checkEnd judges the zeros from end to size, and those that the last member ends in.
func checkEnd(end, size int64, last member, lastZeros int64, report *probe.Report) {
	switch padding := size - end - endSize; {
	case size%BlockSize != 0:
		report.Warn("tar-padding-short", size, "the file ends inside a block of its padding; no member is affected")
		if padding < usualRecord {
			break
		}
		fallthrough
	case padding >= max(usualRecord, largestRecord(size)):
		report.Malformed("tar-broken", end, "%d zeros follow %s, which is more than padding: the end is zeroed", size-end, last.name)
		return
	case padding >= usualRecord:
		report.Unchecked("tar-not-checked", end, "%d zeros follow %s: they are unusually long padding, or the end is zeroed", size-end, last.name)
		return
	}
	checkLast(last, lastZeros, report)
}

// largestRecord is the largest of the record sizes in common use that a file could have been padded to.
func largestRecord(size int64) int64 {
	const most = 4 << 20
	largest := min(most, int64(1)<<bits.TrailingZeros64(uint64(size)))
	for _, blocks := range []int64{64, 96, 112, 126} {
		if size%(blocks*BlockSize) == 0 {
			largest = max(largest, blocks*BlockSize)
		}
	}
	return largest
}

// checkLast looks for zeros that begin inside the last member, and hide whether others followed it.
func checkLast(last member, lastZeros int64, report *probe.Report) {
	const fewest = 16 // files often end in a number that is zero
	if n := max(fewest, (last.size()-1)%BlockSize+1); lastZeros >= n {
		report.Unchecked("tar-not-checked", last.end-n, "the last member, %s, ends in zeros: they are its own, or the end is zeroed", last.name)
	}
}

// zerosIn returns the member's part of the archive's map.
func (m member) zerosIn(archive zeros.Map) (own zeros.Map) {
	for _, run := range archive.Touching(m.start, m.end) {
		run = zeros.Run{Start: max(run.Start, m.start) - m.start, End: min(run.End, m.end) - m.start}
		if run.Len() < zeros.MinRun && run.Len() < m.size() {
			continue
		}
		own.Runs, own.Crowded = append(own.Runs, run), archive.Crowded
		if run.End == m.size() && !archive.Crowded {
			own.Tail = run.Len()
		}
	}
	return own
}

func (examine Examine) checkZeros(ctx context.Context, own probe.Source, m member, report *probe.Report) error {
	if own.Zeros.Runs == nil {
		return nil
	}
	found, err := examine(ctx, m.name, own)
	if err != nil || found.Validity != premis.Malformed {
		return err
	}
	i := slices.IndexFunc(found.Findings, premis.Finding.Fails)
	if i < 0 {
		return nil
	}
	// Members begin on sectors. Zeros that meet none at either end are likely the member's own.
	record, code := report.Unchecked, "tar-not-checked"
	if slices.ContainsFunc(own.Zeros.Runs, func(r zeros.Run) bool { return r.StartsOnSector() || r.EndsOnSector() }) {
		record, code = report.Malformed, "tar-member-damaged"
	}
	record(code, m.start+own.Zeros.Runs[0].Start, "%s has a long run of zeros, and is damaged: %s", m.name, found.Findings[i].Message)
	return nil
}
