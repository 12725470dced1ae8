// Package reidentify identifies recorded files again.
package reidentify

import (
	"context"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/pipeline/internal/analyze"
	"github.com/rollcall-archive/rollcall/pipeline/internal/digests"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/pipeline/internal/fixity"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/stream"
	"github.com/rollcall-archive/rollcall/sink"
)

// Options say which files to identify again, and with what.
type Options struct {
	job.Options
	// Analysis gives the engines. Its other fields are not used.
	analyze.Analysis
	// Drives are names. None is every drive.
	Drives []string
	// DryRun lists the changes and records none.
	DryRun bool
}

type reidentification struct {
	run       *job.Run
	catalogue sink.Catalogue
	analyzer  *analyze.Analyzer
	dryRun    bool
	// done are the drives that have been gone through. The rest is for the present one.
	done     []int64
	drive    *drives.Drive
	recorder *job.Recorder
	identify *analyze.Queue[*sink.Holding]
}

// Run is the work of pipeline.Reidentify.
func Run(ctx context.Context, run *job.Run, catalogue sink.Catalogue, options Options) error {
	chosen, err := query.SelectDrives(ctx, catalogue, options.Drives...)
	if err != nil {
		return err
	}
	r := &reidentification{run: run, catalogue: catalogue, dryRun: options.DryRun}
	r.analyzer, err = analyze.New(run, options.Analysis)
	for i := 0; err == nil && i < len(chosen); i++ {
		err = drives.ReportUnavailable(ctx, run, catalogue, r.onDrive(ctx, chosen[i].Name))
	}
	return err
}

func (r *reidentification) onDrive(ctx context.Context, name string) (err error) {
	if r.drive, err = drives.Attach(ctx, r.run, r.catalogue, name, drives.Search{ReadOnly: r.dryRun}); err != nil {
		return err
	}
	defer r.drive.Close()
	if r.recorder, err = r.run.Record(ctx, r.catalogue, "reidentify", r.drive.Drive); err != nil {
		return err
	}
	r.identify = analyze.NewQueue(ctx, r.analyzer, r.record)
	readers, reading := r.run.Pool.Group(ctx)
	err = r.identify.Close(readers.Wait(r.readAll(reading, readers)))
	r.done = append(r.done, r.drive.ID)
	return r.recorder.Close(ctx, err)
}

// readAll leaves out the objects that an earlier drive had.
func (r *reidentification) readAll(ctx context.Context, readers *stream.Group) error {
	for h, err := range r.catalogue.Copies(ctx, sink.CopyQuery{Drive: r.drive.ID, WithObject: true, AlsoOn: r.done}) {
		if err == nil && !h.Also && len(h.Premis.Characteristics) > 0 {
			err = readers.Go(r.drive.Volume.Device(), func(slot *stream.Slot) error { return r.read(ctx, slot, &h) })
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// read believes only a file that matches its digest.
func (r *reidentification) read(ctx context.Context, slot *stream.Slot, h *sink.Holding) error {
	recorded, result := digests.Of(h.Fixity), job.Result{Path: h.Path}
	file, err := r.analyzer.Scan(ctx, slot, stream.Request{Volume: r.drive.Volume, Path: h.Path, Algorithms: digests.Cheapest(recorded)})
	switch _, mismatch := file.Read.Digests.Compare(recorded); {
	case ctx.Err() != nil:
		return ctx.Err()
	case err != nil:
		result.Status, result.Message = job.ReadFailure(err)
	case mismatch != nil:
		result.Status, result.Message = job.Changed, mismatch.Error()
	default:
		return r.identify.Add(ctx, file, h)
	}
	if !r.dryRun {
		// A check that is not stored would be forgotten.
		held := fixity.Copy{Run: r.run, Drive: r.drive, Holding: h}
		check, err := held.Compare(ctx, slot, digests.Cheapest(recorded), nil)
		if err == nil && check.Unread() && r.drive.Gone() {
			err = r.drive.ErrGone()
		}
		if err != nil {
			return err
		}
		return held.Store(r.recorder, check)
	}
	return r.recorder.Finish(r.run.NewEntry(), result, file.Read.Info.Size)
}

func (r *reidentification) record(file *analyze.File, h *sink.Holding) error {
	e := r.run.NewEntry()
	result := analyze.Reidentify(e, h, file)
	if r.dryRun {
		e = r.run.NewEntry()
	}
	return r.recorder.Finish(e, result, file.Read.Info.Size)
}
