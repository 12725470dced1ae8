package decisions

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/pipeline/internal/custody"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// withdrawn is the status in the events of the files that came with a mistaken ingest.
const withdrawn = string(sink.DriveWithdrawn)

// withdrawal takes back the files that first came on one drive, with the copies that were made of them.
type withdrawal struct {
	by    *decider
	drive *drives.Drive
	all   []sink.Drive
	// files are in the order of the drive, and arrived also has those that a run which was stopped has withdrawn.
	files   []uuid.UUID
	arrived map[uuid.UUID]bool
}

func (p *decider) withdraw(ctx context.Context, d *drives.Drive, force bool) (err error) {
	if d.Settings.Ended == sink.DriveWithdrawn {
		p.run.Remark("Drive %s has been withdrawn already.", d.Name)
		return nil
	}
	w := &withdrawal{by: p, drive: d, arrived: map[uuid.UUID]bool{}}
	if w.all, err = p.catalogue.Drives(ctx); err != nil {
		return err
	}
	if later := sink.Delivery(w.all, d.Drive); d.Settings.Replaces == uuid.Nil && len(later) > 1 {
		return fmt.Errorf("drive %s has re-scans for it: withdraw that first", later[len(later)-1].Name)
	}
	if err := w.findFiles(ctx); err != nil {
		return err
	}
	for _, id := range w.files {
		if _, err := w.entryFor(ctx, id); err != nil {
			return fmt.Errorf("nothing was changed: %w", err)
		}
	}
	if err := p.guardLastCopies(ctx, d, w.arrived, force); err != nil {
		return err
	}
	err = p.record(ctx, d.Drive, func(recorder *job.Recorder) error {
		for _, id := range w.files {
			e, err := w.entryFor(ctx, id)
			if err == nil {
				err = recorder.Add(e)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
	if err == nil {
		err = p.closeEmptied(ctx)
	}
	if err == nil {
		err = p.end(ctx, d, sink.DriveWithdrawn)
	}
	p.run.Count(func(s *job.Summary) { s.Recorded = int64(len(w.files)) })
	return err
}

// findFiles finds those whose first copy is, or was, on the drive. A drive of copies brought none.
func (w *withdrawal) findFiles(ctx context.Context) error {
	for _, retired := range []bool{true, false} {
		err := query.Each(w.by.catalogue.Copies(ctx, sink.CopyQuery{Drive: w.drive.ID, Retired: retired}), func(h *sink.Holding) error {
			records, err := w.by.catalogue.Records(ctx, h.Object)
			if err == nil && w.drive.Settings.Layout == "" && records[0].Copies[0].Drive == w.drive.ID && !w.arrived[h.Object] {
				w.arrived[h.Object] = true
				if !slices.ContainsFunc(records[0].Events, custody.IsWithdrawal) {
					w.files = append(w.files, h.Object)
				}
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// entryFor withdraws one file, or says what other records rest on it.
func (w *withdrawal) entryFor(ctx context.Context, id uuid.UUID) (*history.Entry, error) {
	p := w.by
	copies, err := p.lockCopies(ctx, id)
	stored, storedErr := p.catalogue.Objects(ctx, id)
	if err := cmp.Or(err, storedErr); err != nil {
		return nil, err
	}
	file, err := stored[0].Decode()
	if err != nil {
		return nil, err
	}
	if successor := stored[0].SupersededBy; successor != uuid.Nil && !w.arrived[successor] {
		return nil, fmt.Errorf("%s has been replaced in turn, on another drive: withdraw that first, or retire this one", file.Name())
	}
	e := p.run.NewEntry()
	for _, c := range copies {
		if on := p.locked[c.Drive]; on.ID != w.drive.ID && on.Settings.Layout == "" {
			return nil, fmt.Errorf("drive %s has copies of its files, such as %s: withdraw that first, or retire this one", on.Name, file.Name())
		}
		p.letGo(e, c, withdrawn)
	}
	if len(copies) == 0 {
		e.Event(id, p.event(e, premis.Deaccession, premis.Detail{Drive: w.drive.Name, Status: withdrawn}))
	}
	if w.drive.Settings.Replaces != uuid.Nil {
		// It leaves the delivery's roll, so that exports of that do not have it.
		e.Places = append(e.Places, sink.Place{ID: id, Parent: w.drive.Entity, Sequence: stored[0].Sequence})
	}
	if old, _ := uuid.Parse(file.Related(premis.Supersedes)); old != uuid.Nil && !w.arrived[old] {
		err = w.reinstate(ctx, e, old, id)
	}
	return e, err
}

// reinstate gives a file back the place that a withdrawn re-scan took.
func (w *withdrawal) reinstate(ctx context.Context, e *history.Entry, id, replacement uuid.UUID) error {
	copies, err := w.by.lockCopies(ctx, id)
	old, oldErr := query.Object(ctx, w.by.catalogue, id)
	if err := cmp.Or(err, oldErr); err != nil {
		return err
	}
	if len(copies) == 0 {
		return fmt.Errorf("%s, which it replaced, has no copy left: bring in the right scan with `rollcall ingest --replaces`", old.Name())
	}
	e.Reinstate(history.Relative{ID: id, Object: old}, replacement)
	e.Event(id, w.by.event(e, premis.MetadataModification, premis.Detail{Drive: w.drive.Name, Status: "its replacement is withdrawn"}))
	for _, c := range copies {
		c.Dispute, c.Waived = c.Waived, ""
		e.Updates = append(e.Updates, c)
	}
	return nil
}
