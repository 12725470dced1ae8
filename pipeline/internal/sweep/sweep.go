// Package sweep checks recorded copies against their digests. This file has a sweep from its
// start to its end.
package sweep

import (
	"context"
	"errors"
	"iter"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/rollcall-archive/rollcall/hashing"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/pipeline/internal/fixity"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/stream"
	"github.com/rollcall-archive/rollcall/sink"
)

// Options are those of pipeline.VerifyOptions that a sweep on one machine uses.
type Options struct {
	Drives []string
	Search drives.Search
	Plan   Plan
}

// Plan says which copies are due, and how to check them.
type Plan struct {
	Started           time.Time
	OlderThan, Budget time.Duration
	Algorithms        hashing.Set
}

// Due returns the time before which a last check is too old.
func (p Plan) Due() time.Time { return p.Started.Add(-p.OlderThan) }

// For returns the plan for one drive. A drive's own interval takes the place of the sweep's, except
// that a shelved drive is not let off: it may not be at hand again soon.
func (p Plan) For(d sink.Drive) Plan {
	if every := query.Interval(d); every > 0 && p.OlderThan > 0 && (every < p.OlderThan || !d.Settings.Shelved) {
		p.OlderThan = every
	}
	return p
}

// Sweep is the checking of one drive.
type Sweep struct {
	Run       *job.Run
	Catalogue sink.Catalogue
	Plan      Plan
	Drive     *drives.Drive
	Recorder  *job.Recorder

	// gone is set once the drive has left.
	gone atomic.Bool
	// lacking counts the files that have not every digest asked for.
	lacking atomic.Int64
	// unchecked counts the copies that could not be compared with anything.
	unchecked atomic.Int64
	missing   fixity.Missing
	// linked has the paths that have been reported as hard links.
	linked sync.Map
}

// Run is the work of pipeline.Verify.
func Run(ctx context.Context, run *job.Run, catalogue sink.Catalogue, options Options) error {
	chosen, err := Choose(ctx, run, catalogue, options.Drives)
	if err != nil {
		return err
	}
	if options.Search != (drives.Search{}) && len(chosen) > 1 {
		return errors.New("the catalogue has several drives: name the one to look for with --drive")
	}
	sweeps, err := attachAll(ctx, run, catalogue, chosen, options)
	if err == nil {
		err = checkAll(ctx, run, sweeps, options.Plan)
	}
	for _, s := range sweeps {
		if err = s.Recorder.Close(ctx, err); err == nil {
			err = s.Summarize(ctx, s.Recorder.Files(), s.Plan.Budget == 0 && !s.gone.Load() && !s.Drive.AnyAway() || s.unchecked.Load() > 0)
		}
		s.Drive.Close()
	}
	return err
}

// Choose returns the named drives, or all. A sweep of all cannot pass while files are on no drive.
func Choose(ctx context.Context, run *job.Run, catalogue sink.Catalogue, names []string) (chosen []sink.Drive, err error) {
	if len(names) == 0 {
		unplaced, err := catalogue.Unplaced(ctx)
		if err != nil {
			return nil, err
		}
		if unplaced > 0 {
			run.Report(job.Result{List: "the catalogue", Status: job.Unchecked, Message: "no location is on record for " +
				units.Plural(unplaced, "imported file") + ": import again with --root, or accept a deaccession by id"})
		}
	}
	all, err := query.SelectDrives(ctx, catalogue, names...)
	for _, d := range all {
		// A drive whose copies have all been let go fails no sweep.
		used, err := drives.HasCopies(ctx, catalogue, d.ID, "")
		if err != nil {
			return nil, err
		}
		if used || d.Settings.Partial {
			chosen = append(chosen, d)
		} else if len(names) > 0 {
			run.Remark("Drive %s has no copy on record, and is passed over.", d.Name)
		}
	}
	return chosen, err
}

// attachAll takes the locks in order of name, so that two sweeps cannot wait for each other. Even
// with an error, the caller must close the sweeps.
func attachAll(ctx context.Context, run *job.Run, catalogue sink.Catalogue, chosen []sink.Drive, options Options) (sweeps []*Sweep, err error) {
	for _, recorded := range chosen {
		s := &Sweep{Run: run, Catalogue: catalogue, Plan: options.Plan.For(recorded)}
		if s.Drive, err = drives.Attach(ctx, run, catalogue, recorded.Name, options.Search); err != nil {
			if err = drives.ReportAbsent(ctx, run, catalogue, recorded, len(options.Drives) > 0, err); err == nil {
				err = fixity.ReportKnown(ctx, run, catalogue, recorded, time.Time{})
			}
			if err != nil {
				return sweeps, err
			}
			continue
		}
		s.Drive.CheckTime = s.Plan.Started
		if s.Recorder, err = run.Record(ctx, catalogue, "verify", s.Drive.Drive); err != nil {
			s.Drive.Close()
			return sweeps, err
		}
		sweeps = append(sweeps, s)
		if run.Options.Count {
			tally, err := catalogue.Tally(ctx, recorded.ID, s.Plan.Due())
			if err != nil {
				return sweeps, err
			}
			run.Expect(tally.DueFiles, tally.DueBytes)
		}
	}
	return sweeps, nil
}

// checkAll works on the devices side by side.
func checkAll(ctx context.Context, run *job.Run, sweeps []*Sweep, plan Plan) error {
	byDevice := map[string][]*Sweep{}
	for _, s := range sweeps {
		byDevice[s.Drive.Volume.Device()] = append(byDevice[s.Drive.Volume.Device()], s)
	}
	devices, ctx := errgroup.WithContext(ctx)
	for _, sweeps := range byDevice {
		devices.Go(func() error { return checkDevice(ctx, run, sweeps, plan) })
	}
	return devices.Wait()
}

// checkDevice checks the due copies on one device, and then looks at the files that are not on
// record, among which the missing ones may be.
func checkDevice(ctx context.Context, run *job.Run, sweeps []*Sweep, plan Plan) error {
	// The first file may overrun the budget, so that one too large for it is not passed over for ever.
	budget := plan.NewBudget(1)
	if err := Check(ctx, run, budget, oldestFirst(ctx, sweeps)); err != nil {
		return err
	}
	for _, s := range sweeps {
		if err := Check(ctx, run, budget, s.Retries(ctx)); err != nil {
			return err
		}
	}
	for _, s := range sweeps {
		var err error
		if !budget.Spent() || s.NeedsSearch() {
			err = s.Search(ctx)
		}
		if err == nil {
			err = s.Drive.ReportPresent(run, s.Recorder)
		}
		if err := drives.ReportUnavailable(ctx, run, s.Catalogue, err); err != nil {
			return err
		}
	}
	return nil
}

// Check reads copies in the order given, for as long as the budget lasts.
func Check(ctx context.Context, run *job.Run, budget *Budget, copies iter.Seq2[DueCopy, error]) error {
	readers, ctx := run.Pool.Group(ctx)
	limited, release := budget.context(ctx)
	defer release()
	for due, err := range copies {
		if err != nil || budget.Spent() {
			return readers.Wait(err)
		}
		reading := limited
		if budget.mayOverrun(due.Holding) {
			reading = ctx
		}
		err := readers.Go(due.Sweep.Drive.Volume.Device(), func(slot *stream.Slot) error { return due.Sweep.check(reading, slot, due.Holding) })
		if err != nil {
			return readers.Wait(err)
		}
	}
	return readers.Wait(ctx.Err())
}

// check reads one copy and stores the outcome. A missing one waits for Search.
func (s *Sweep) check(ctx context.Context, slot *stream.Slot, h *sink.Holding) error {
	if ctx.Err() != nil || s.gone.Load() || s.Drive.IsAway(h.Path) {
		return nil
	}
	s.Recorder.StartReading()
	held := fixity.Copy{Run: s.Run, Drive: s.Drive, Holding: h, Catalogue: s.Catalogue}
	algorithms, complete := s.Plan.algorithmsFor(held.Recorded())
	check, err := held.Compare(ctx, slot, algorithms, nil)
	if err != nil && ctx.Err() != nil {
		return nil //nolint:nilerr // the budget or the job has ended, and the copy stays due
	}
	if err != nil {
		return err
	}
	s.missing.NoteCheck(h)
	switch {
	case check.Unread() && !s.Drive.Volume.Attached():
		s.gone.Store(true)
		return nil
	case check.Status == job.Missing && s.missing.Add(held, check):
		return nil
	case check.Status == job.Missing && s.Drive.Gone():
		s.gone.Store(true)
		return nil
	case check.Status == job.Unchecked:
		s.unchecked.Add(1)
	case check.Status == job.OK && !complete:
		s.lacking.Add(1)
	}
	if err := held.Store(s.Recorder, check); err != nil || !check.Read.Info.Linked {
		return err
	}
	return s.checkLink(h.Path, h.Copy)
}
