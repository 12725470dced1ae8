package ingest

import (
	"context"
	"errors"
	"iter"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/storage/walk"
	"github.com/rollcall-archive/rollcall/pipeline/internal/analyze"
	"github.com/rollcall-archive/rollcall/pipeline/internal/checklist"
	"github.com/rollcall-archive/rollcall/pipeline/internal/custody"
	"github.com/rollcall-archive/rollcall/pipeline/internal/digests"
	"github.com/rollcall-archive/rollcall/pipeline/internal/fixity"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/stream"
	"github.com/rollcall-archive/rollcall/sink"
)

// recordedIn selects the drive's copies, and asks whether the target has each.
func (in *Ingest) recordedIn(ctx context.Context, scope sink.Scope, path string) iter.Seq2[sink.Holding, error] {
	selection := sink.CopyQuery{Drive: in.drive.ID, Scope: scope, Path: path}
	if in.source.target != nil {
		selection.AlsoOn = []int64{in.source.target.Drive.ID}
	}
	return in.catalogue.Copies(ctx, selection)
}

// revisitAll deals with a roll's recorded files, and renumbers those that new ones have displaced.
func (in *Ingest) revisitAll(ctx context.Context, roll *Roll) error {
	renumbering := in.run.NewEntry()
	for i, m := range roll.members {
		if f := m.related; f != nil && f.Parent == roll.entity.id && f.Sequence != i+1 {
			renumbering.Places = append(renumbering.Places, sink.Place{ID: f.ID, Parent: f.Parent, Sequence: i + 1})
		}
	}
	err := in.eachRecorded(ctx, roll, func(sequence int, h *sink.Holding) error {
		if h.Parent == roll.entity.id && h.Sequence != sequence {
			renumbering.Places = append(renumbering.Places, sink.Place{ID: h.Object, Parent: h.Parent, Sequence: sequence})
		}
		switch m := roll.members[sequence-1]; {
		case m.present:
			return in.revisit(ctx, roll.folder.Device, h)
		case roll.folder.Err == nil:
			return in.absent(ctx, h)
		}
		return nil
	})
	if err != nil {
		return err
	}
	return in.Recorder.Add(renumbering)
}

// Revisit deals with the recorded file at a path.
func (in *Ingest) Revisit(ctx context.Context, path string) error {
	for h, err := range in.recordedIn(ctx, sink.Exactly, path) {
		if err != nil {
			return err
		}
		return in.revisit(ctx, in.drive.Volume.Device(), &h)
	}
	return nil
}

// revisit reads a recorded file only if there is a reason.
func (in *Ingest) revisit(ctx context.Context, device string, h *sink.Holding) (err error) {
	listing, recorded := in.source.lists.Visit(h.Path), digests.Of(h.Fixity)
	if h.Failed || in.Analyzer.Reviews() {
		if h.Premis, err = query.Object(ctx, in.catalogue, h.Object); err != nil {
			return err
		}
	}
	info, err := in.drive.Volume.Stat(h.Path)
	suspect := err != nil || info.Size != h.Size || !info.Modified.Equal(h.Modified) || h.State != sink.OK
	lacks, err := in.lacksAnything(ctx, h, listing)
	if err != nil {
		return err
	}
	if suspect || lacks {
		return in.recheck(ctx, device, h, listing)
	}

	e, dispute := in.run.NewEntry(), h.Dispute
	result := listing.Compare(e, &h.Copy, stream.Outcome{Digests: recorded}, fixity.WithDispute(in.Analyzer.Review(e, h, nil), &h.Copy))
	if h.Dispute != dispute {
		e.Updates = append(e.Updates, h.Copy)
		if err := custody.ShareDispute(ctx, in.catalogue, e, &h.Copy); err != nil {
			return err
		}
	}
	result.Drive = in.drive.Name
	result.Known = result.Status != job.OK && result.Status != job.Unrecorded && len(e.Revisions) == 0 && h.Dispute == dispute
	in.run.Advance(1, h.Size)
	in.run.Count(func(s *job.Summary) {
		s.AlreadyRecorded++
		if h.Also {
			s.AlreadyCopied++
		}
	})
	if result.Status != job.OK || len(result.Findings) > 0 {
		in.run.Report(result)
	}
	return in.Recorder.Add(e)
}

// lacksAnything reports whether this run asks for something that takes a read of a recorded file.
func (in *Ingest) lacksAnything(ctx context.Context, h *sink.Holding, listing checklist.Listing) (bool, error) {
	if in.Analyzer.NeedsExamining(h) || listing.Algorithms()&^digests.Of(h.Fixity).Algorithms() != 0 {
		return true, nil
	}
	if t := in.source.target; t != nil {
		if has, err := t.Has(ctx, h); !has || err != nil {
			return true, err
		}
	}
	return listing.AwaitsMedium(ctx, in.catalogue, h)
}

// recheck holds a file to its record. If it passes, it also gets what it still lacks: a copy,
// the vendor's comparison, a deeper examination.
func (in *Ingest) recheck(ctx context.Context, device string, h *sink.Holding, listing checklist.Listing) error {
	return in.readers.Go(device, func(slot *stream.Slot) error {
		e, dispute := in.run.NewEntry(), h.Dispute
		reviewed := in.review(ctx, slot, e, h) // first, so that an infected file is not copied
		if ctx.Err() != nil {
			return ctx.Err()
		}
		held := fixity.Copy{Run: in.run, Drive: in.drive, Holding: h, Catalogue: in.catalogue, Listed: func(read stream.Outcome) bool {
			return listing.Matches(read) || dispute != "" && !listing.Listed() && in.source.lists.Awaits(h.Path, read)
		}}
		check, result, err := custody.CheckAndCopy(ctx, slot, e, held, listing.Algorithms(), in.source.target)
		if err != nil {
			return err
		}
		if check.Status == job.OK {
			if reviewed.Status == job.Unreadable || reviewed.Status == job.Unstable {
				in.noteUnvalidated(e, h.Path)
				in.noteUnscanned(e, h.Path, errors.New(reviewed.Message))
			}
			if reviewed.Status != job.OK || result.Status != job.Unchecked {
				result = fixity.WithDispute(reviewed, &h.Copy)
			}
			result = listing.Compare(e, &h.Copy, check.Read, result)
		}
		e.Updates = append(e.Updates, h.Copy)
		if h.Dispute != dispute {
			if err := custody.ShareDispute(ctx, in.catalogue, e, &h.Copy); err != nil {
				return err
			}
		}
		return in.Recorder.Finish(e, result, check.Read.Info.Size)
	})
}

// review brings a recorded file's verdict up to date, and examines the file if it lacks that. Only an
// examination of the recorded bytes counts.
func (in *Ingest) review(ctx context.Context, slot *stream.Slot, e *history.Entry, h *sink.Holding) job.Result {
	if !in.Analyzer.NeedsExamining(h) {
		return in.Analyzer.Review(e, h, nil)
	}
	request := stream.Request{Volume: in.drive.Volume, Path: h.Path, Algorithms: digests.Cheapest(digests.Of(h.Fixity))}
	examined, err := in.Analyzer.Examine(ctx, slot, request)
	if err == nil && !digests.Match(examined.Read.Digests, h.Fixity) {
		err = errors.New("it did not read as it was recorded")
	}
	if err == nil {
		in.noteUnexamined(e, examined)
		return in.Analyzer.Review(e, h, examined)
	}
	return job.Unread(in.drive.Name, h.Path, err)
}

func (in *Ingest) absentFolder(ctx context.Context, path string) error {
	for h, err := range in.recordedIn(ctx, sink.Below, path) {
		if err == nil {
			err = in.absent(ctx, &h)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// absent deals with a recorded file that the walk did not come across.
func (in *Ingest) absent(ctx context.Context, h *sink.Holding) error {
	if walk.Excludes(in.source.Options.Filter, h.Path) || in.drive.IsAway(h.Path) {
		return nil
	}
	listing := in.source.lists.Visit(h.Path)
	if err := in.findMoved(ctx); err != nil || in.movedFrom[h.Path] {
		return err
	}
	if h.State == sink.Missing || h.State == sink.Moved {
		in.run.Report(fixity.Known(in.drive.Name, &h.Copy))
		return nil
	}
	// The file is tried all the same: a file system that folds case may still know the name.
	return in.recheck(ctx, in.drive.Volume.Device(), h, listing)
}

// findMoved keeps a renamed file from being taken for a new one. It looks at the whole drive, once,
// when the walk meets the first file that is new or gone.
func (in *Ingest) findMoved(ctx context.Context) error {
	if in.movedFrom != nil {
		return nil
	}
	in.movedFrom = map[string]bool{}
	moved, err := fixity.RecordMoved(ctx, in.run, in.catalogue, in.drive, in.Recorder)
	for _, c := range moved {
		in.movedFrom[c.Path], in.movedTo[c.MovedTo] = true, true
	}
	return err
}

// recallVirus keeps an infected file that was let go, but not deleted, from coming back as a clean new one.
func (in *Ingest) recallVirus(ctx context.Context, f *analyze.File) error {
	if !analyze.ScansForViruses(in.drive.Settings.Standard) || f.Infected() {
		return nil
	}
	retired := sink.CopyQuery{Drive: in.drive.ID, Scope: sink.Exactly, Path: f.Path, Retired: true, WithObject: true}
	return query.Each(in.catalogue.Copies(ctx, retired), func(h *sink.Holding) error {
		if digests.Match(f.Read.Digests, h.Fixity) {
			f.Recall(h.Premis)
		}
		return nil
	})
}
