package sweep

import (
	"context"
	"fmt"
	"slices"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/pipeline/internal/fixity"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/sink"
)

// ReportLacking reports the files that could not be checked with every digest asked for.
func (s *Sweep) ReportLacking() {
	if lacking := s.lacking.Load(); lacking > 0 {
		s.Run.Report(job.Result{Drive: s.Drive.Name, Status: job.Unchecked, Message: fmt.Sprintf(
			"not all of %s is on record for %d of its files, which were checked with what is", s.Plan.Algorithms, lacking)})
	}
}

// Summarize reports what is still wrong and still due, once so many checks are stored.
// If the sweep should have got to every due copy, any that is left is an open problem.
func (s *Sweep) Summarize(ctx context.Context, checked int64, expectAll bool) error {
	d := s.Drive.Drive
	if err := fixity.ReportKnown(ctx, s.Run, s.Catalogue, d, s.Plan.Started); err != nil {
		return err
	}
	tally, err := s.Catalogue.Tally(ctx, d.ID, s.Plan.Due())
	if err != nil {
		return err
	}
	s.Run.Count(func(sum *job.Summary) {
		sum.Due, sum.DueBytes = sum.Due+tally.DueFiles, sum.DueBytes+tally.DueBytes
		sum.NotDue += max(0, tally.Files-tally.DueFiles-checked)
	})
	s.ReportLacking()
	switch {
	case d.Settings.Partial && tally.Files == 0:
		s.Run.Report(job.Result{Drive: d.Name, Status: job.Unchecked, Message: "no file of it is recorded yet: run `rollcall ingest` on it again"})
	case d.Settings.Partial:
		s.Run.Remark("The ingest or import of drive %s is unfinished: run it again to record the rest.", d.Name)
	}

	e := s.Run.NewEntry()
	if tally.DueFiles > 0 && expectAll {
		result := job.Raise(e, d, sink.Problem{Code: query.SweepUnfinished}, job.Result{Drive: d.Name, Status: job.Unchecked,
			Message: "the sweep left " + units.Plural(tally.DueFiles, "file") + " unchecked"})
		var explained bool
		if s.Run.Count(func(sum *job.Summary) { explained = sum.Unchecked > 0 }); !explained {
			result.Message += " for no known reason: run `rollcall audit`"
			s.Run.Report(result)
		}
	} else if tally.DueFiles == 0 && slices.ContainsFunc(tally.Problems, func(p sink.Problem) bool { return p.Code == query.SweepUnfinished }) {
		e.Resolutions = []sink.Resolution{{Drive: d.ID, Code: query.SweepUnfinished, Before: s.Plan.Started}}
	}
	return s.Run.CommitProblems(ctx, s.Catalogue, e)
}
