package tar

import (
	"context"
	"io"
	"math/bits"

	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/characterize/internal/zeros"
	"github.com/rollcall-archive/rollcall/premis"
)

// Examine judges a member of an archive as a file of its own.
type Examine func(ctx context.Context, name string, src probe.Source) (*probe.Report, error)

// Read checks an archive that is a file. The members that long runs of zeros touch are examined.
func (examine Examine) Read(ctx context.Context, src probe.Source, report *probe.Report) error {
	var last member
	end, err := walk(io.NewSectionReader(src, 0, src.Size), report, func(m member) error {
		last = m
		return examine.checkZeros(ctx, src, m, report)
	})
	if err != nil || end < 0 {
		return err
	}
	switch padding := src.Size - end - endSize; {
	case src.Size%BlockSize != 0:
		report.Warn("tar-padding-short", src.Size, "the file ends inside a block of its padding; no member is affected")
		if padding < usualRecord {
			break
		}
		fallthrough
	case padding >= max(usualRecord, largestRecord(src.Size)):
		report.Malformed("tar-broken", end, "%d zeros follow %s, which is more than padding: the end is zeroed", src.Size-end, last.name)
		return nil
	case padding >= usualRecord:
		report.Unchecked("tar-not-checked", end, "%d zeros follow %s: they are unusually long padding, or the end is zeroed", src.Size-end, last.name)
		return nil
	}
	return checkLast(src, last, report)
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
func checkLast(src probe.Source, last member, report *probe.Report) error {
	const fewest = 16 // files often end in a number that is zero
	size := last.end - last.start
	if size < fewest {
		return nil
	}
	n := max(fewest, (size-1)%BlockSize+1)
	_, more, err := SkipZeros(io.NewSectionReader(src, last.end-n, n))
	if err == nil && !more {
		report.Unchecked("tar-not-checked", last.end-n, "the last member, %s, ends in zeros: they are its own, or the end is zeroed", last.name)
	}
	return err
}

func (examine Examine) checkZeros(ctx context.Context, src probe.Source, m member, report *probe.Report) error {
	if m.end > src.Size || m.end <= m.start {
		return nil // the walk will find it cut short
	}
	own := probe.Source{ReaderAt: io.NewSectionReader(src, m.start, m.end-m.start), Size: m.end - m.start, Deep: src.Deep}
	for _, run := range src.Zeros.Touching(m.start, m.end) {
		run = zeros.Run{Start: max(run.Start, m.start) - m.start, End: min(run.End, m.end) - m.start}
		if run.Len() < zeros.MinRun && run.Len() < own.Size {
			continue
		}
		own.Zeros.Runs, own.Zeros.Crowded = append(own.Zeros.Runs, run), src.Zeros.Crowded
		if run.End == own.Size && !src.Zeros.Crowded {
			own.Zeros.Tail = run.Len()
		}
	}
	if own.Zeros.Runs == nil {
		return nil
	}
	found, err := examine(ctx, m.name, own)
	if err != nil || found.Validity != premis.Malformed {
		return err
	}
	for _, finding := range found.Findings {
		if finding.Severity == premis.SeverityError {
			report.Malformed("tar-member-damaged", m.start+own.Zeros.Runs[0].Start, "%s has a long run of zeros, and is damaged: %s", m.name, finding.Message)
			break
		}
	}
	return nil
}
