// Package ingest takes in a drive. This file has the way of a new file, from the walk to its
// commit; recorded.go has what happens to a file that is on record already.
package ingest

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/internal/storage/walk"
	"github.com/rollcall-archive/rollcall/pipeline/internal/analyze"
	"github.com/rollcall-archive/rollcall/pipeline/internal/checklist"
	"github.com/rollcall-archive/rollcall/pipeline/internal/custody"
	"github.com/rollcall-archive/rollcall/pipeline/internal/digests"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/stream"
	"github.com/rollcall-archive/rollcall/sink"
)

// Options are those of pipeline.IngestOptions that an ingest on one machine uses.
type Options struct {
	Analysis    analyze.Analysis
	Filter      walk.Filter
	Drive       string
	Manifest    checklist.List
	CopyTo      custody.Destination
	Arrangement []Label
	Replaces    string
	Force       bool
}

// Run is the work of pipeline.Ingest.
func Run(ctx context.Context, run *job.Run, catalogue sink.Catalogue, path string, options Options) error {
	source, err := Open(ctx, run, catalogue, path, options)
	if err != nil {
		return err
	}
	defer source.Close()
	if err := takeIn(ctx, run, catalogue, source); err != nil || source.target == nil {
		return err
	}
	return source.target.ReportKnown(ctx)
}

func takeIn(ctx context.Context, run *job.Run, catalogue sink.Catalogue, source *Source) error {
	defer run.ExpectTree(ctx, source.Drive.Volume, source.Options.Filter)()
	wasPartial := source.Drive.Settings.Partial
	in, reading, err := Begin(ctx, run, catalogue, source)
	if err != nil {
		return err
	}
	if err = in.Wait(in.addAll(reading)); err == nil && ctx.Err() == nil {
		err = cmp.Or(in.ReportUnusedPolicy(), in.reportScannerGone(), in.Resolve(in.began), in.ResolveLists(ctx))
		source.Drive.Settings.Partial = !in.Complete() || wasPartial && !in.SeesAll()
	}
	if err := in.Recorder.Close(ctx, err); err != nil {
		return err
	}
	if err := catalogue.UpdateDrive(ctx, source.Drive.Drive); err != nil || source.target == nil {
		return err
	}
	return source.target.Settle(ctx, source.Options.Filter)
}

// Ingest is the taking in of one source.
type Ingest struct {
	Analyzer *analyze.Analyzer
	Recorder *job.Recorder

	run       *job.Run
	catalogue sink.Catalogue
	source    *Source
	drive     *drives.Drive
	readers   *stream.Group
	identify  *analyze.Queue[*NewFile]
	// incomplete is set if a new file or a folder could not be read, unless a person has accepted
	// that, and unlisted if any folder could not be listed.
	incomplete, unlisted atomic.Bool
	// unvalidated and unscanned are set once the problem of such a file has been opened.
	unvalidated, unscanned atomic.Bool
	began                  time.Time
	// movedTo are the paths that hold a recorded file under a name not yet accepted, and movedFrom
	// those of the files that this run found moved. That is nil until it has looked.
	movedTo, movedFrom map[string]bool
	// related are the delivery's other drives: the first, and those with re-scans.
	related []sink.Drive
	// foundNew is set once the walk has met a file that is not on record.
	foundNew bool
}

// Begin starts the stages: readers, identification and the recorder. The context that it returns
// is for feeding them, and ends with the first error. The caller must call Wait, and then close
// the recorder.
func Begin(ctx context.Context, run *job.Run, catalogue sink.Catalogue, source *Source) (in *Ingest, reading context.Context, err error) {
	in = &Ingest{run: run, catalogue: catalogue, source: source, drive: source.Drive, began: history.Now()}
	if in.Analyzer, err = analyze.New(run, source.Options.Analysis); err != nil {
		return nil, nil, err
	}
	all, err := catalogue.Drives(ctx)
	if err != nil {
		return nil, nil, err
	}
	in.related = slices.DeleteFunc(sink.Delivery(all, in.drive.Drive), func(d sink.Drive) bool { return d.ID == in.drive.ID })
	if in.Recorder, err = run.Record(ctx, catalogue, "ingest", source.Drive.Drive); err != nil {
		return nil, nil, err
	}
	in.identify = analyze.NewQueue(ctx, in.Analyzer, in.record)
	in.readers, reading = run.Pool.Group(ctx)
	return in, reading, nil
}

// Wait waits for each stage in turn, until all that was read is with the recorder.
func (in *Ingest) Wait(err error) error { return in.identify.Close(in.readers.Wait(err)) }

// Began returns when the ingest began.
func (in *Ingest) Began() time.Time { return in.began }

// Complete reports whether nothing was found that could not be recorded.
func (in *Ingest) Complete() bool { return !in.incomplete.Load() }

// addAll sends each new file to be read, and then accounts for the rest of the vendor's list.
func (in *Ingest) addAll(ctx context.Context) error {
	for roll, err := range in.Rolls(ctx) {
		if err != nil {
			return err
		}
		for file := range roll.NewFiles() {
			if err := in.Add(ctx, file); err != nil {
				return err
			}
		}
		if err := in.release(roll); err != nil {
			return err
		}
	}
	return in.FinishLists(ctx)
}

// NewFile is a file that is not on record, on its way through the stages.
type NewFile struct {
	Path  string
	Place sink.Place

	// roll is nil where the file's roll is checked by other means.
	roll    *Roll
	listing checklist.Listing
	copying *custody.Copying
	// replaces is the file that the delivery has at the same path, or uuid.Nil.
	replaces uuid.UUID
}

// Add waits for a free reader, and gives it the file.
func (in *Ingest) Add(ctx context.Context, f *NewFile) error {
	device := in.drive.Volume.Device()
	if f.roll != nil {
		device = f.roll.folder.Device
		f.roll.pending.Add(1)
	}
	visit := in.source.lists.VisitNew
	if f.replaces != uuid.Nil {
		visit = in.source.lists.Visit
	}
	f.Place.ID, f.listing = history.NewID(), visit(f.Path)
	return in.readers.Go(device, func(slot *stream.Slot) error { return in.read(ctx, slot, f) })
}

// read makes the one pass over a file: digests, signature scan and copy. Then it parses the file,
// and proves the copy.
func (in *Ingest) read(ctx context.Context, slot *stream.Slot, f *NewFile) (err error) {
	request := stream.Request{Volume: in.drive.Volume, Path: f.Path, Algorithms: in.Analyzer.Algorithms | f.listing.Algorithms()}
	if f.listing.Listed() {
		request.Mode = storage.Refreshed // the vendor's list vouches for the medium, not for the cache
	}
	var old *custody.Frame
	if f.replaces != uuid.Nil {
		if old, err = custody.LoadFrame(ctx, in.catalogue, f.replaces); err != nil {
			return err
		}
		request.Algorithms |= digests.Of(old.Fixity).Algorithms()
	}
	if in.source.target != nil {
		if err := in.beginCopy(ctx, f); err != nil {
			return err
		}
		defer f.copying.Discard()
		request.Tee = f.copying
	}
	examined, err := in.Analyzer.Examine(ctx, slot, request)
	if err == nil {
		if err := in.recallVirus(ctx, examined); err != nil {
			return err
		}
	}
	if examined.Infected() {
		f.copying.Refuse()
	}
	switch {
	case err != nil && ctx.Err() != nil:
		return ctx.Err()
	case err != nil && !in.drive.Volume.Attached():
		return in.drive.ErrGone()
	case err != nil:
		return cmp.Or(in.noteUnread(f.Path, err), in.release(f.roll))
	case old != nil:
		return in.replace(ctx, slot, examined, f, old)
	}
	if err := f.copying.Finish(ctx, slot, examined.Read); err != nil {
		return err
	}
	return in.identify.Add(ctx, examined, f)
}

// beginCopy derives the id from the file where it becomes part of the copy's name. A run that
// was killed between the copy and the commit then finds that copy again, and leaves no orphan.
func (in *Ingest) beginCopy(ctx context.Context, f *NewFile) (err error) {
	if in.source.target.Drive.Settings.Layout == custody.UUIDLayout {
		info, _ := in.drive.Volume.Stat(f.Path) // the read reports a file that is gone
		id := uuid.NewSHA1(in.drive.Entity, fmt.Appendf(nil, "file %d %d %s", info.Size, info.Modified.UnixNano(), f.Path))
		taken, err := in.catalogue.Objects(ctx, id)
		if err != nil {
			return err
		}
		if len(taken) == 0 {
			f.Place.ID = id
		}
	}
	f.copying, err = in.source.target.Begin(ctx, f.Place.ID, f.replaces, f.Path)
	return err
}

// record turns an identified file into one entry: its object, its events, the comparison with
// the vendor's list, and its copies. The recorder commits that whole.
func (in *Ingest) record(examined *analyze.File, f *NewFile) error {
	_ = in.run.CPU.Acquire(context.Background(), 1) // fails only with its context
	e := in.run.NewEntry()
	described, result := in.Analyzer.Describe(examined)
	original := e.Accession(in.drive.Drive, f.Path, f.Place, described)
	in.run.CPU.Release(1)
	in.run.Count(func(s *job.Summary) { s.Added++ })
	if first := in.source.first; first != nil && result.Status == job.OK {
		result.Status, result.Message = job.Recorded, "drive "+first.Name+" has no file at that path, so it is a late one"
	}
	return in.finish(e, f, original, examined, result)
}

// finish completes the entry that has a file's copy on this drive.
func (in *Ingest) finish(e *history.Entry, f *NewFile, original *sink.Copy, examined *analyze.File, result job.Result) error {
	read := examined.Read
	in.noteUnexamined(e, examined)
	result = f.listing.Compare(e, original, read, result)
	f.copying.Note(e, *original)
	if f.listing.Listed() && read.Bypass == storage.NotBypassed {
		in.run.Count(func(s *job.Summary) { s.Cached++ })
	}
	if err := in.Recorder.Finish(e, result, read.Info.Size); err != nil {
		return err
	}
	f.roll.setFrame(f.Place.Sequence, read.Info.Size, read.Digests)
	return in.release(f.roll)
}
