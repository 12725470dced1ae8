package ingest

import (
	"context"
	"path/filepath"

	"github.com/rollcall-archive/rollcall/internal/paths"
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
	sharing, reported := map[string]int{}, map[int64]bool{}
	for _, t := range transfers {
		sharing[paths.Resolved(t.Destination)]++
	}
	return EachTransfer(ctx, run, transfers, options, func(path string, options Options) error {
		s, err := Open(ctx, run, catalogue, path, options)
		if err != nil {
			return err
		}
		defer s.Close()
		if s.target != nil && sharing[paths.Resolved(options.CopyTo.Root)] > 1 {
			s.target.Under = filepath.Base(paths.Resolved(path))
		}
		if s.target != nil && !reported[s.target.Drive.ID] {
			reported[s.target.Drive.ID] = true
			if err := s.reportTarget(ctx, run, catalogue); err != nil {
				return err
			}
		}
		return takeIn(ctx, run, catalogue, s)
	})
}

// EachTransfer calls ingest for each row. A row that fails is one result.
func EachTransfer(ctx context.Context, run *job.Run, transfers []Transfer, options Options, ingest func(string, Options) error) error {
	for _, t := range transfers {
		options.Drive, options.Arrangement = "", t.Arrangement
		options.CopyTo = custody.Destination{Root: t.Destination, Layout: options.CopyTo.Layout}
		err := drives.ReportUnavailable(run, ingest(t.Source, options))
		if ctx.Err() != nil {
			return err
		}
		if err != nil {
			run.Report(job.Result{Path: t.Source, Status: job.Unreadable, Message: err.Error()})
		}
	}
	return nil
}
