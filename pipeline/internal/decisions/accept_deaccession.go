package decisions

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

func (a *acceptance) deaccession(ctx context.Context, h *sink.Holding) error {
	e, leaving := a.run.NewEntry(), func(c sink.Copy) bool { return c.Drive == h.Drive && query.Below(a.place.Path, c.Path) }
	last, err := a.by.isLast(ctx, h, leaving)
	if err == nil {
		err = a.by.leave(ctx, e, h, leaving)
	}
	if err != nil {
		return err
	}
	return a.recorder.Finish(e, deaccessioned(h.Copy, last), 0)
}

func deaccessioned(c sink.Copy, last bool) job.Result {
	result := job.Result{Path: c.Path, Status: job.Accepted, Message: fmt.Sprintf("this copy is no longer checked; the history of object %s stays", c.Object)}
	if last {
		result.Findings = lastCopy
	}
	return result
}

// deaccessionFiles lets every copy of some files go. With whole, a folder's id is taken too, and a
// frame goes with all its scans.
func (p *decider) deaccessionFiles(ctx context.Context, s query.Subject, whole bool) (err error) {
	files := []uuid.UUID{s.Object}
	if whole {
		if files, err = p.scansOf(ctx, s); err != nil {
			return err
		}
	}
	if copies, err := p.catalogue.CopiesOf(ctx, files...); err != nil {
		return err
	} else if len(copies) == 0 {
		return p.deaccessionUnplaced(ctx, s.Object)
	}
	err = p.record(ctx, sink.Drive{}, func(recorder *job.Recorder) error {
		for _, id := range files {
			copies, err := p.lockCopies(ctx, id)
			e := p.run.NewEntry()
			for _, c := range copies {
				p.letGo(e, c, "")
			}
			if err == nil && !whole {
				var back []sink.Copy
				back, err = p.giveBack(ctx, e, id, func(c sink.Copy) bool { return c.Object == id })
				p.reportBack(back)
			}
			if err := cmp.Or(err, recorder.Add(e)); err != nil {
				return err
			}
			for i, c := range copies {
				result := deaccessioned(c, i == len(copies)-1)
				result.Drive = p.locked[c.Drive].Name
				p.run.Finish(result, 0)
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	return p.closeEmptied(ctx)
}

// deaccessionUnplaced is for an imported file that never had a copy.
func (p *decider) deaccessionUnplaced(ctx context.Context, id uuid.UUID) error {
	records, err := p.catalogue.Records(ctx, id)
	if err != nil {
		return err
	}
	if len(records) == 0 || records[0].Object.Category != premis.File || len(records[0].Copies) > 0 {
		return errors.New("nothing to accept: no copy of it is on record (name a folder or drive by its path)")
	}
	e := p.run.NewEntry()
	e.Event(id, p.event(e, premis.Deaccession, premis.Detail{}))
	return p.record(ctx, sink.Drive{}, func(recorder *job.Recorder) error {
		return recorder.Finish(e, job.Result{Path: id.String(), Status: job.Accepted}, 0)
	})
}
