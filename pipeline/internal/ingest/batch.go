package ingest

import (
	"context"
	"maps"
	"path/filepath"
	"slices"

	"github.com/rollcall-archive/rollcall/internal/paths"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/pipeline/internal/custody"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/sink"
)

// Transfer is one row of a batch: a folder to take in, where to copy it, and where it belongs.
type Transfer struct {
	Source, Destination string
	Arrangement         []Label
}

// RunBatch is the work of pipeline.IngestBatch.
func RunBatch(ctx context.Context, run *job.Run, catalogue sink.Catalogue, transfers []Transfer, options Options) error {
	sharing, targets := map[string]int{}, map[string]*custody.Target{}
	for _, t := range transfers {
		sharing[paths.Resolved(t.Destination)]++
	}
	err := EachTransfer(ctx, run, catalogue, transfers, options, func(path string, options Options) error {
		s, err := Open(ctx, run, catalogue, path, options)
		if err != nil {
			return err
		}
		defer s.Close()
		if s.target != nil && sharing[paths.Resolved(options.CopyTo.Root)] > 1 {
			if err := s.target.Share(ctx, filepath.Base(paths.Resolved(path))); err != nil {
				return err
			}
		}
		if s.target != nil {
			targets[s.target.Drive.Name] = s.target
		}
		return takeIn(ctx, run, catalogue, s)
	})
	for _, name := range slices.Sorted(maps.Keys(targets)) {
		if err == nil {
			err = targets[name].ReportKnown(ctx)
		}
	}
	return err
}

// EachTransfer calls ingest for each row. A row that fails is one open problem.
func EachTransfer(ctx context.Context, run *job.Run, store drives.Store, transfers []Transfer, options Options, ingest func(string, Options) error) error {
	for _, t := range transfers {
		options.Drive, options.Arrangement = "", t.Arrangement
		options.CopyTo = custody.Destination{Root: t.Destination, Layout: options.CopyTo.Layout}
		err := drives.ReportUnavailable(ctx, run, store, ingest(t.Source, options))
		if ctx.Err() != nil {
			return err
		}
		if err == nil {
			continue
		}
		e := run.NewEntry()
		run.Report(job.Raise(e, sink.Drive{}, sink.Problem{Code: query.SourceUnreadable, Path: paths.Resolved(t.Source)},
			job.Result{Path: t.Source, Status: job.Unreadable, Message: err.Error()}))
		if err := run.CommitProblems(ctx, store, e); err != nil {
			return err
		}
	}
	return nil
}
