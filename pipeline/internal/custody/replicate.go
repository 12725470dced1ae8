package custody

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/pipeline/internal/fixity"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/stream"
	"github.com/rollcall-archive/rollcall/sink"
)

// ReplicateOptions say which drive to copy, and where to.
type ReplicateOptions struct {
	job.Options
	Drive string
	To    Destination
}

// Replicate is the work of pipeline.Replicate.
func Replicate(ctx context.Context, run *job.Run, catalogue sink.Catalogue, options ReplicateOptions) error {
	if options.To.Root == "" {
		return errors.New("no destination is named")
	}
	source, err := drives.Attach(ctx, run, catalogue, options.Drive, drives.Search{})
	if err != nil {
		return err
	}
	defer source.Close()
	if err := CheckDestination(options.To, source.Root); err != nil {
		return err
	}
	t, err := OpenTarget(ctx, run, catalogue, source, options.To)
	if err != nil {
		return err
	}
	defer t.Close()
	tally, err := catalogue.Tally(ctx, source.ID, history.Now())
	if err := cmp.Or(err, fixity.ReportKnown(ctx, run, catalogue, t.Drive.Drive, time.Time{})); err != nil {
		return err
	}
	run.Expect(tally.Files, tally.Bytes)
	if source.Settings.Partial {
		run.Report(job.Result{Drive: source.Name, Status: job.Unchecked,
			Message: "its ingest did not finish, and only recorded files are copied: run `rollcall ingest` on it again"})
	}
	recorder, err := run.Record(ctx, catalogue, "replicate", source.Drive)
	if err != nil {
		return err
	}
	group, groupCtx := run.Pool.Group(ctx)
	return recorder.Close(ctx, group.Wait(t.copyAll(groupCtx, group, recorder)))
}

func (t *Target) copyAll(ctx context.Context, group *stream.Group, recorder *job.Recorder) error {
	for h, err := range t.copies.Copies(ctx, sink.CopyQuery{Drive: t.source.ID, AlsoOn: []int64{t.Drive.ID}}) {
		if err != nil {
			return err
		}
		if h.Also {
			t.run.Advance(1, h.Size)
			t.run.Count(func(s *job.Summary) { s.AlreadyCopied++ })
			if !query.IsGood(&h.Copy) {
				t.run.Report(fixity.Known(t.source.Name, &h.Copy))
			}
			continue
		}
		err := group.Go(t.source.Volume.Device(), func(slot *stream.Slot) error {
			e := t.run.NewEntry()
			check, result, err := CheckAndCopy(ctx, slot, e, fixity.Copy{Run: t.run, Drive: t.source, Holding: &h}, 0, t)
			if err != nil {
				return err
			}
			e.Updates = append(e.Updates, h.Copy)
			return recorder.Finish(e, result, check.Read.Info.Size)
		})
		if err != nil {
			return err
		}
	}
	return nil
}
