package decisions

import (
	"cmp"
	"context"
	"fmt"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/page"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

func (p *decider) retireDrive(ctx context.Context, d *drives.Drive, force bool) error {
	if d.Settings.Ended != "" {
		p.run.Remark("Drive %s has been %s already.", d.Name, d.Settings.Ended)
		return nil
	}
	if err := p.guardLastCopies(ctx, d, nil, force); err != nil {
		return err
	}
	return p.end(ctx, d, sink.DriveRetired)
}

// guardLastCopies refuses to let a drive go that has the last good copy of a file, apart from those
// that are to leave the collection. With force it warns of each.
func (p *decider) guardLastCopies(ctx context.Context, d *drives.Drive, leaving map[uuid.UUID]bool, force bool) error {
	var count int64
	var first string
	err := query.Each(p.catalogue.Copies(ctx, sink.CopyQuery{Drive: d.ID}), func(h *sink.Holding) error {
		if leaving[h.Object] {
			return nil
		}
		last, err := p.isLast(ctx, h, func(c sink.Copy) bool { return c.Drive == d.ID })
		if last && err == nil {
			count, first = count+1, cmp.Or(first, h.Path)
			p.run.Report(job.Result{Drive: d.Name, Path: h.Path, Findings: lastCopy})
		}
		return err
	})
	if count > 0 && force {
		p.reason += " (" + units.Plural(count, "file") + " lost the last good copy)"
	}
	if err != nil || count == 0 || force {
		return err
	}
	return fmt.Errorf("nothing was changed: no other drive has a good copy of %s, such as %s. Copy them with "+
		"`rollcall replicate --drive %s --to FOLDER`, or give them up with --force", units.Plural(count, "file"), premis.NameText(first), page.ShellWord(d.Name))
}

// end lets a drive's copies go, and only then marks the drive, so that a run which is stopped can be
// given again.
func (p *decider) end(ctx context.Context, d *drives.Drive, how sink.DriveEnd) error {
	return p.record(ctx, d.Drive, func(recorder *job.Recorder) error {
		err := query.Each(p.catalogue.Copies(ctx, sink.CopyQuery{Drive: d.ID}), func(h *sink.Holding) error {
			e := p.run.NewEntry()
			if err := p.leave(ctx, e, h, func(c sink.Copy) bool { return c.Drive == d.ID }); err != nil {
				return err
			}
			p.run.Count(func(s *job.Summary) { s.Recorded++ })
			return recorder.Add(e)
		})
		e := p.run.NewEntry()
		if err == nil {
			_, err = p.closeProblems(ctx, e, d, func(query.Problem) (bool, error) { return true, nil })
		}
		if err == nil {
			err = p.closeCopiesOf(ctx, e, d.Name)
		}
		if err != nil {
			return err
		}
		e.Event(d.Entity, p.event(e, premis.Deaccession, premis.Detail{Source: premis.NameText(d.Root), Drive: d.Name, Status: string(how)}))
		d.Settings.Ended = how
		e.Drives = []sink.Drive{d.Drive}
		return recorder.Add(e)
	})
}

// closeCopiesOf ends the unfinished copying of a drive that has left, which nothing could finish.
func (p *decider) closeCopiesOf(ctx context.Context, e *history.Entry, source string) error {
	all, err := p.catalogue.Drives(ctx)
	for _, d := range all {
		e.Resolutions = append(e.Resolutions, sink.Resolution{Drive: d.ID, Code: query.CopyUnfinished, Source: source,
			Before: history.Now(), Decision: p.person + ": " + p.reason})
	}
	return err
}
