package distribute

import (
	"cmp"
	"context"
	"iter"
	"time"

	"github.com/rollcall-archive/rollcall/hashing"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/sweep"
	"github.com/rollcall-archive/rollcall/sink"
)

// sweepTask is a stretch of a sweep's order. A copy that has been checked since the plan was
// made has left the stretch, so overlapping sweeps share the work and do not repeat it.
type sweepTask struct {
	Started, Due      time.Time
	OlderThan, Budget time.Duration
	Algorithms        hashing.Set
	After, Until      *position
}

// position is where a copy stands in a sweep's order.
type position struct {
	Checked time.Time
	ID      int64
}

func positionOf(c *sink.Copy) *position {
	if c == nil {
		return nil
	}
	return &position{Checked: c.Checked, ID: c.ID}
}

// Verify is sweep.Run with other machines doing the reading. It plans from the catalogue alone:
// this machine need not reach any drive.
func Verify(ctx context.Context, run *job.Run, catalogue sink.Catalogue, options sweep.Options, spreader Spreader) error {
	chosen, err := sweep.Choose(ctx, run, catalogue, options.Drives)
	if err != nil {
		return err
	}
	var slicers []*slicer
	for _, d := range chosen {
		recorder, err := run.Record(ctx, catalogue, "verify", d)
		if err != nil {
			return err
		}
		s := &slicer{run: run, spreader: spreader, drive: d, runID: recorder.ID(), named: len(options.Drives) > 0}
		if err := recorder.Close(ctx, s.planSweep(ctx, catalogue, options.Plan.For(d))); err != nil {
			return err
		}
		slicers = append(slicers, s)
	}
	err = follow(ctx, run, catalogue, spreader, slicers...)
	for _, s := range slicers {
		if err == nil {
			err = (&sweep.Sweep{Run: run, Catalogue: catalogue, Plan: options.Plan.For(s.drive), Drive: &drives.Drive{Drive: s.drive}}).Summarize(ctx, s.finished, s.unfinished)
		}
	}
	return err
}

func (s *slicer) planSweep(ctx context.Context, copies sink.CopyReader, plan sweep.Plan) error {
	t := sweepTask{Started: plan.Started, OlderThan: plan.OlderThan, Budget: plan.Budget, Algorithms: plan.Algorithms}
	overdue, future := plan.Queries(s.drive.ID)
	for _, due := range []sink.CopyQuery{overdue, future} {
		t.Due, t.After = due.CheckedBefore, positionOf(due.After)
		for h, err := range copies.Copies(ctx, due) {
			t.Until = positionOf(&h.Copy)
			s.run.Expect(1, h.Size)
			if full := s.add(h.Size); err == nil && full {
				err = s.send(ctx, task{Sweep: &t})
				t.After = t.Until
			}
			if err != nil {
				return err
			}
		}
		if err := s.send(ctx, task{Sweep: &t}); err != nil {
			return err
		}
	}
	s.current.Last = true
	return s.send(ctx, task{Sweep: &t})
}

// run checks a stretch. New files are left to the last slice, which also tries again the
// copies whose last read failed.
func (t *sweepTask) run(ctx context.Context, run *job.Run, catalogue sink.Catalogue, d *drives.Drive, last bool) (err error) {
	d.CheckTime = t.Started
	s := &sweep.Sweep{Run: run, Catalogue: catalogue, Drive: d,
		Plan: sweep.Plan{Started: t.Started, OlderThan: t.OlderThan, Budget: t.Budget, Algorithms: t.Algorithms}}
	if s.Recorder, err = run.Record(ctx, catalogue, "verify", d.Drive); err != nil {
		return err
	}
	// Only the first slice may overrun the budget, so that each sweep finishes at least one file.
	budget := s.Plan.NewBudget(0)
	if t.After == nil {
		budget = s.Plan.NewBudget(1)
	}
	due := t.copies(ctx, s)
	if last {
		due = s.Retries(ctx)
	}
	err = sweep.Check(ctx, run, budget, due)
	s.ReportLacking()
	switch {
	case err == nil && last && !budget.Spent():
		err = s.Search(ctx)
	case err == nil && s.NeedsSearch():
		err = s.FindMoved(ctx)
	}
	if err == nil && last {
		err = d.ReportPresent(run, s.Recorder)
	}
	return s.Recorder.Close(ctx, err)
}

func (t *sweepTask) copies(ctx context.Context, s *sweep.Sweep) iter.Seq2[sweep.DueCopy, error] {
	return func(yield func(sweep.DueCopy, error) bool) {
		stretch := sink.CopyQuery{Drive: s.Drive.ID, CheckedBefore: t.Due}
		if t.After != nil {
			stretch.After = &sink.Copy{Checked: t.After.Checked, ID: t.After.ID}
		}
		for h, err := range s.Catalogue.Copies(ctx, stretch) {
			beyond := err == nil && t.Until != nil && cmp.Or(h.Checked.Compare(t.Until.Checked), cmp.Compare(h.ID, t.Until.ID)) > 0
			if beyond || !yield(sweep.DueCopy{Sweep: s, Holding: &h}, err) {
				return
			}
		}
	}
}
