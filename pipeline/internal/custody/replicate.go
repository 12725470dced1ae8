package custody

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/storage/walk"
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
	if found, err := query.SelectDrives(ctx, catalogue, options.Drive); err == nil && found[0].Settings.Ended != "" {
		return fmt.Errorf("drive %s has been %s: copy from a drive that has its files", options.Drive, found[0].Settings.Ended)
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
	if err != nil {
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
	group, reading := run.Pool.Group(ctx)
	if err = group.Wait(t.copyAll(reading, group, recorder)); err == nil {
		err = t.reportUnrecorded(ctx, recorder)
	}
	if err := recorder.Close(ctx, err); err != nil {
		return err
	}
	if err := t.Settle(ctx, walk.Filter{}); err != nil {
		return err
	}
	return t.ReportKnown(ctx)
}

func (t *Target) copyAll(ctx context.Context, group *stream.Group, recorder *job.Recorder) error {
	if err := cmp.Or(t.source.ReportPresent(t.run, recorder), t.Drive.ReportPresent(t.run, recorder)); err != nil {
		return err
	}
	return query.Each(t.catalogue.Copies(ctx, sink.CopyQuery{Drive: t.source.ID, AlsoOn: []int64{t.Drive.ID}}), func(h *sink.Holding) error {
		has, err := t.Has(ctx, h)
		switch {
		case err != nil || !has && t.source.IsAway(h.Path):
			return err
		case has && !h.Also: // it has been replaced
			t.run.Advance(1, h.Size)
			return nil
		case has:
			t.run.Advance(1, h.Size)
			t.run.Count(func(s *job.Summary) { s.AlreadyCopied++ })
			if !query.IsGood(&h.Copy) {
				t.run.Report(fixity.Known(t.source.Name, &h.Copy))
			}
			return nil
		}
		return group.Go(t.source.Volume.Device(), func(slot *stream.Slot) error {
			_, err := t.copyOne(ctx, slot, recorder, t.source, h)
			return err
		})
	})
}

// copyOne reports whether it made a new copy.
func (t *Target) copyOne(ctx context.Context, slot *stream.Slot, recorder *job.Recorder, from *drives.Drive, h *sink.Holding) (bool, error) {
	e := t.run.NewEntry()
	check, result, err := CheckAndCopy(ctx, slot, e, fixity.Copy{Run: t.run, Drive: from, Holding: h, Catalogue: t.catalogue}, 0, t)
	if err != nil {
		return false, err
	}
	e.Updates = append(e.Updates, h.Copy)
	return len(e.Copies) > 0, recorder.Finish(e, result, check.Read.Info.Size)
}

// reportUnrecorded names what is on the source and was left behind.
func (t *Target) reportUnrecorded(ctx context.Context, recorder *job.Recorder) error {
	for folder, err := range t.source.Unrecorded(ctx, t.catalogue, nil) {
		if err == nil && folder.Err != nil {
			_, err = recorder.RaiseUnlisted(folder)
		}
		if err != nil {
			return err
		}
		for _, name := range folder.Files {
			t.run.Report(job.Result{Drive: t.source.Name, Path: folder.Join(name), Status: job.Unrecorded, Message: "it is not on record, and so was not copied"})
		}
	}
	return nil
}
