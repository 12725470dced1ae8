package decisions

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/page"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/storage"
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
	// files are in the order of the drive, and arrived also has those that a run which was stopped has withdrawn.
	files   []uuid.UUID
	arrived map[uuid.UUID]bool
	force   bool
	// others names the drives of copies that lose some.
	others map[string]bool
}

func (p *decider) withdraw(ctx context.Context, d *drives.Drive, force bool) error {
	if d.Settings.Ended == sink.DriveWithdrawn {
		p.run.Remark("Drive %s has been withdrawn already.", d.Name)
		return nil
	}
	w := &withdrawal{by: p, drive: d, arrived: map[uuid.UUID]bool{}, force: force, others: map[string]bool{}}
	all, err := p.catalogue.Drives(ctx)
	if err != nil {
		return err
	}
	if later := sink.Delivery(all, d.Drive); d.Settings.Replaces == uuid.Nil && len(later) > 1 {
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
	if len(w.others) > 0 {
		p.run.Remark("The copies of its files on %s leave too. They stay there, as files that are not on record.", page.JoinAnd(slices.Sorted(maps.Keys(w.others))))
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
		err = p.closeEmptied(ctx, query.CopyUnfinished)
	}
	if err == nil {
		err = p.end(ctx, d, sink.DriveWithdrawn)
	}
	p.run.Count(func(s *job.Summary) { s.Recorded = int64(len(w.files)) })
	return err
}

// findFiles finds those whose first copy is, or was, on the drive. A drive of copies brought none.
func (w *withdrawal) findFiles(ctx context.Context) error {
	if w.drive.Settings.Layout != "" {
		return nil
	}
	for _, retired := range []bool{true, false} {
		err := query.Each(w.by.catalogue.Copies(ctx, sink.CopyQuery{Drive: w.drive.ID, Retired: retired}), func(h *sink.Holding) error {
			records, err := w.by.catalogue.Records(ctx, h.Object)
			if err == nil && records[0].Copies[0].Drive == w.drive.ID && !w.arrived[h.Object] {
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
		switch on := p.locked[c.Drive]; {
		case on.ID == w.drive.ID:
		case on.Settings.Layout == "":
			return nil, fmt.Errorf("drive %s has copies of its files, such as %s: withdraw that first, or retire this one", on.Name, file.Name())
		case copies[0].Drive != w.drive.ID && !w.force && stored[0].SupersededBy == uuid.Nil:
			return nil, fmt.Errorf("%s lives on only in its copies, as on drive %s, which would leave the collection: say so with --force", file.Name(), on.Name)
		default:
			w.others[on.Name] = true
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
	old, _ := uuid.Parse(file.Related(premis.Supersedes)) // it is nil for a first scan
	if old == uuid.Nil || w.drive.Settings.Replaces == uuid.Nil {
		return e, nil
	}
	// One without copies has given its place back already.
	if stored[0].SupersededBy == uuid.Nil && len(copies) > 0 {
		err = w.takeBack(ctx, e, file, id, copies)
	}
	if err == nil && !slices.ContainsFunc(e.Revisions, func(o sink.Object) bool { return o.ID == old }) {
		// No later re-scan may be led to the withdrawn one.
		var replaced *premis.Object
		if replaced, err = query.Object(ctx, p.catalogue, old); err == nil && replaced.Related(premis.IsSupersededBy) == id.String() && !w.arrived[old] {
			e.Reinstate(history.Relative{ID: old, Object: replaced}, id)
		}
	}
	return e, err
}

// takeBack returns a frame to its earlier scan. A mirror that has lost that to the re-scan has a
// copy to finish.
func (w *withdrawal) takeBack(ctx context.Context, e *history.Entry, file *premis.Object, id uuid.UUID, copies []sink.Copy) error {
	back, err := w.by.giveBack(ctx, e, id, func(c sink.Copy) bool { return w.arrived[c.Object] })
	if err != nil || len(back) == 0 {
		return cmp.Or(err, fmt.Errorf("the scan that %s replaced has no copy on record. To bring it back from %s on a drive of copies, "+
			"put it in a folder at its path, and run `rollcall ingest FOLDER --replaces NAME --force`", file.Name(), storage.Replaced))
	}
	source := w.by.locked[back[0].Drive].Name
	for _, c := range copies {
		if on := w.by.locked[c.Drive]; on.Settings.Layout != "" && !slices.ContainsFunc(back, func(kept sink.Copy) bool { return kept.Drive == on.ID }) {
			job.Raise(e, on.Drive, sink.Problem{Code: query.CopyUnfinished, Source: source}, job.Result{Message: "it has a withdrawn re-scan in the place of a file of drive " + source})
		}
	}
	return nil
}
