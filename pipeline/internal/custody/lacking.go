package custody

import (
	"context"
	"errors"
	"io/fs"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/storage/walk"
	"github.com/rollcall-archive/rollcall/pipeline/internal/digests"
	"github.com/rollcall-archive/rollcall/pipeline/internal/fixity"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/stream"
	"github.com/rollcall-archive/rollcall/sink"
)

// Has reports whether the target has a copy of a source's file that needs no work. The catalogue's
// word is not enough: the file must be there, with the size and time on record. A file that has
// been replaced needs no copy.
func (t *Target) Has(ctx context.Context, h *sink.Holding) (bool, error) {
	if !h.Also {
		return h.SupersededBy != uuid.Nil, nil
	}
	suspect, err := t.suspectCopy(ctx, h)
	return suspect == nil, err
}

// suspectCopy returns the target's copy of an object if it is gone, or does not look like its
// record. Other damage that is known is for repair.
func (t *Target) suspectCopy(ctx context.Context, h *sink.Holding) (*sink.Holding, error) {
	copies, err := t.catalogue.CopiesOf(ctx, h.Object)
	for _, c := range copies {
		if c.Drive != t.Drive.ID || c.State == sink.Moved || t.Drive.IsAway(c.Path) {
			continue
		}
		info, err := t.Drive.Volume.Stat(c.Path)
		differs := err != nil || info.Size != c.Size || !info.Modified.Equal(c.Modified)
		if info.Linked && !differs {
			other, err := fixity.LinkedTo(ctx, t.run, t.catalogue, t.Drive, c)
			if differs = other != ""; err != nil {
				return nil, err
			}
		}
		if c.State == sink.Missing || errors.Is(err, fs.ErrNotExist) || differs && c.State == sink.OK {
			return &sink.Holding{Copy: c, Parent: h.Parent, Fixity: h.Fixity}, nil
		}
	}
	return nil, err
}

// beginAgain checks the target's copy of an object if that is suspect, and starts to make it anew
// if it is gone. It returns nil if there is nothing to write.
func (t *Target) beginAgain(ctx context.Context, slot *stream.Slot, e *history.Entry, h *sink.Holding) (*Copying, error) {
	suspect, err := t.suspectCopy(ctx, h)
	if suspect == nil {
		return nil, err
	}
	held := fixity.Copy{Run: t.run, Drive: t.Drive, Holding: suspect, Catalogue: t.catalogue}
	check, err := held.Compare(ctx, slot, digests.Cheapest(held.Recorded()), nil)
	if err != nil {
		return nil, err
	}
	if check.Unread() && t.Drive.Gone() {
		return nil, t.Drive.ErrGone()
	}
	result := held.Note(e, check)
	e.Updates = append(e.Updates, suspect.Copy)
	switch check.Status {
	case job.Missing:
		link := sink.Problem{Code: query.HardLink, Path: suspect.Path}
		e.Resolutions = append(e.Resolutions, sink.Resolution{Drive: t.Drive.ID, Code: link.Code, Key: link.Key(), Before: e.At})
		return &Copying{target: t, from: t.source, path: suspect.Path, again: suspect.ID, draft: t.writer.Create(suspect.Path)}, nil
	case job.OK:
		if link, linked, err := fixity.LinkProblem(ctx, t.run, t.catalogue, t.Drive, suspect.Path, suspect.Copy); err != nil {
			return nil, err
		} else if linked.Status != "" {
			t.run.Report(job.Raise(e, t.Drive.Drive, link, linked))
			return nil, nil
		}
		t.run.Count(func(s *job.Summary) { s.AlreadyCopied++ })
	}
	if query.IsGood(&suspect.Copy) && result.Status != job.OK {
		t.run.Report(result) // ReportKnown has the copies that are not good
	}
	return nil, nil
}

// markUnfinished comes before the first copy, so that a run that is killed leaves the problem.
func (t *Target) markUnfinished(ctx context.Context) error {
	t.marking.Do(func() {
		e := t.run.NewEntry()
		job.Raise(e, t.Drive.Drive, sink.Problem{Code: query.CopyUnfinished, Source: t.source.Name},
			job.Result{Message: UnfinishedCopy(t.source.Name)})
		t.marked, t.markErr = true, t.run.CommitProblems(ctx, t.catalogue, e)
	})
	return t.markErr
}

// UnfinishedCopy is the message of that problem.
func UnfinishedCopy(source string) string {
	return "the copying of drive " + source + " was stopped, or left files out"
}

// Settle fetches the source's re-scans from other drives. It closes the problem of an unfinished copy
// once the target has every recorded file that was asked for, now or before. The run's records must be committed.
func (t *Target) Settle(ctx context.Context, asked walk.Filter) error {
	if t.wasUnfinished {
		asked = walk.Filter{}
	}
	if complete, err := t.fetchRescans(ctx, asked); !complete || !t.marked && !t.wasUnfinished {
		return err
	}
	for h, err := range t.catalogue.Copies(ctx, sink.CopyQuery{Drive: t.source.ID, AlsoOn: []int64{t.Drive.ID}, Lacking: true}) {
		if err != nil || !h.Also && h.SupersededBy == uuid.Nil && !walk.Excludes(asked, h.Path) {
			return err
		}
	}
	e := t.run.NewEntry()
	e.Resolutions = []sink.Resolution{{Drive: t.Drive.ID, Code: query.CopyUnfinished, Source: t.source.Name, Before: history.Now()}}
	return t.run.CommitProblems(ctx, t.catalogue, e)
}

// ReportKnown keeps in view the damage that the target still has. The run's records must be committed.
func (t *Target) ReportKnown(ctx context.Context) error {
	return query.Each(t.catalogue.Copies(ctx, sink.CopyQuery{Drive: t.Drive.ID, Troubled: true}), func(h *sink.Holding) error {
		result := fixity.Known(t.Drive.Name, &h.Copy)
		result.Known = !h.Checked.Equal(t.Drive.CheckTime)
		t.run.Report(result)
		return nil
	})
}
