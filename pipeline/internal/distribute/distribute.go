// Package distribute wraps an ingest or a sweep for several machines: one cuts the work into
// slices, and each of the others runs some with a Runner. Package cluster carries the slices.
package distribute

import (
	"bytes"
	"cmp"
	"context"
	"encoding/gob"
	"fmt"
	"slices"

	"github.com/rollcall-archive/rollcall/hashing"
	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/pipeline/internal/fixity"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/sink"
)

// Spreader takes a job's work to other machines, where a Runner does it. Package cluster has one.
type Spreader interface {
	// Add holds a slice back until Start.
	Add(ctx context.Context, slice Slice) error
	Start(ctx context.Context) error
	// Follow passes on each slice as it ends: with a Runner's outcome, or with why it has none.
	// It returns at once if the job is not to wait for them.
	Follow(ctx context.Context, each func(slice Slice, outcome []byte, failure string) error) error
}

// Slice is a part of one drive's work.
type Slice struct {
	Drive int64
	// Last must wait for the drive's other slices.
	Last         bool
	Files, Bytes int64
	// Task is for a Runner.
	Task []byte
}

// A slice fills the lanes of two hash workers at least once, and is otherwise kept to
// seconds of work, so that machines finish together and a lost one costs little.
const (
	sliceLeastFiles = 2 * hashing.MaxLanes
	sliceFiles      = 256
	sliceBytes      = 512 << 20
	sliceMostBytes  = 64 << 30
)

// task is a slice's work. Gob keeps names that are not UTF-8, and tolerates new fields.
type task struct {
	Version                string
	Operator, Organization string
	DriveName              string
	Run                    int64
	Ingest                 *ingestTask
	// ScannedIngest is Ingest with a virus scan. A worker of an earlier release, which would leave the
	// scan out, finds no work that it knows.
	ScannedIngest *ingestTask
	Sweep         *sweepTask
}

// sliceOutcome has only the results that need attention.
type sliceOutcome struct {
	Summary job.Summary
	Results []job.Result
}

func encodeGob[T any](value T) ([]byte, error) {
	var encoded bytes.Buffer
	err := gob.NewEncoder(&encoded).Encode(value)
	return encoded.Bytes(), err
}

func decodeGob[T any](encoded []byte) (value T, err error) {
	if err = gob.NewDecoder(bytes.NewReader(encoded)).Decode(&value); err != nil {
		err = fmt.Errorf("a slice cannot be read: %w", err)
	}
	return value, err
}

// slicer cuts one drive's work into slices.
type slicer struct {
	run      *job.Run
	spreader Spreader
	drive    sink.Drive
	runID    int64
	current  Slice
	// named is set if the drive was asked for by name.
	named bool
	// finished counts the files that workers have dealt with.
	finished int64
	// unfinished is set if a slice was given up, or had files that it could not check.
	unfinished bool
}

// add puts a file into the current slice.
func (s *slicer) add(size int64) (full bool) {
	c := &s.current
	c.Files, c.Bytes = c.Files+1, c.Bytes+size
	return c.Files >= sliceFiles || c.Files >= sliceLeastFiles && c.Bytes >= sliceBytes || c.Bytes >= sliceMostBytes
}

// send passes on the current slice with its task, unless it has nothing to do.
func (s *slicer) send(ctx context.Context, t task) (err error) {
	slice, options := s.current, s.run.Options
	if slice.Files == 0 && !slice.Last {
		return nil
	}
	t.Version, t.Operator, t.Organization = options.Version, options.Operator, options.Organization
	t.DriveName, t.Run = s.drive.Name, s.runID
	s.current, slice.Drive = Slice{}, s.drive.ID
	if slice.Task, err = encodeGob(t); err != nil {
		return err
	}
	s.run.Count(func(sum *job.Summary) { sum.Queued += slice.Files })
	return s.spreader.Add(ctx, slice)
}

// NoWorker is a Spreader's failure for the slices of a drive that no machine has.
const NoWorker = "no worker can reach the drive"

// follow starts the slices, and makes their outcomes the job's own.
func follow(ctx context.Context, run *job.Run, store drives.Store, spreader Spreader, slicers ...*slicer) error {
	if err := spreader.Start(ctx); err != nil {
		return err
	}
	type loss struct {
		of  *slicer
		why string
	}
	var losses []loss
	lost := map[loss]int64{}
	err := spreader.Follow(ctx, func(slice Slice, encoded []byte, failure string) error {
		s := slicers[slices.IndexFunc(slicers, func(s *slicer) bool { return s.drive.ID == slice.Drive })]
		run.Count(func(sum *job.Summary) { sum.Queued -= slice.Files })
		run.Advance(slice.Files, slice.Bytes)
		if failure != "" {
			l := loss{of: s, why: failure}
			if _, seen := lost[l]; !seen {
				losses = append(losses, l)
			}
			lost[l] += slice.Files
			s.unfinished = s.unfinished || failure != NoWorker
			return nil
		}
		outcome, err := decodeGob[sliceOutcome](encoded)
		s.finished += outcome.Summary.Files
		s.unfinished = s.unfinished || slices.ContainsFunc(outcome.Results, func(r job.Result) bool { return r.Message == fixity.NoDigest })
		run.Merge(outcome.Summary, outcome.Results)
		return err
	})
	for _, l := range losses {
		result := job.Result{Drive: l.of.drive.Name, Status: job.Unchecked, Message: fmt.Sprintf("%s not done: %s", units.Plural(lost[l], "file"), l.why)}
		if l.why == NoWorker {
			err = cmp.Or(err, drives.ReportAbsent(ctx, run, store, l.of.drive, l.of.named, drives.Offline(result.Drive, result.Message)))
		} else {
			run.Report(result)
		}
	}
	return err
}
