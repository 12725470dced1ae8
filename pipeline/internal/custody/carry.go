package custody

import (
	"cmp"
	"context"
	"errors"
	"path"
	"slices"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/internal/storage/walk"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/stream"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// oldScan is a file on the target whose place a copy takes. It is kept aside.
type oldScan struct {
	sink.Copy
	// aside is set once it has been moved there.
	aside string
}

// findOldScan returns the target's copy of a file that an object has replaced, or nil. Where a file
// that is not on record is in the way, that may also be such a copy, or one of a file that was withdrawn
// or has given its place back.
func (t *Target) findOldScan(ctx context.Context, id, supersedes uuid.UUID, at string, inTheWay bool) (*oldScan, error) {
	if t.Drive.Settings.Layout != MirrorLayout {
		return nil, nil
	}
	earlier, err := query.Predecessors(ctx, t.catalogue, cmp.Or(supersedes, id))
	if supersedes != uuid.Nil {
		earlier = append(earlier, supersedes)
	}
	copies, copiesErr := t.catalogue.CopiesOf(ctx, earlier...)
	if i := slices.IndexFunc(copies, func(c sink.Copy) bool { return c.Drive == t.Drive.ID }); i >= 0 {
		return &oldScan{Copy: copies[i]}, err
	}
	if err := cmp.Or(err, copiesErr); err != nil || !inTheWay {
		return nil, err
	}
	var last *sink.Copy
	err = query.Each(t.catalogue.Copies(ctx, sink.CopyQuery{Drive: t.Drive.ID, Scope: sink.Exactly, Path: at, Retired: true}),
		func(h *sink.Holding) error { last = &h.Copy; return nil })
	if last == nil || err != nil {
		return nil, err
	}
	records, err := t.catalogue.Records(ctx, last.Object)
	before, beforeErr := query.Predecessors(ctx, t.catalogue, last.Object)
	if err := cmp.Or(err, beforeErr); err != nil {
		return nil, err
	}
	if !slices.Contains(earlier, last.Object) && !slices.Contains(before, id) && !slices.ContainsFunc(records[0].Events, IsWithdrawal) {
		return nil, nil
	}
	return &oldScan{Copy: *last}, nil
}

// IsWithdrawal reports whether an event says that its file was withdrawn with its drive.
func IsWithdrawal(e premis.Event) bool {
	return e.Type == premis.Deaccession && len(e.Details) > 0 && e.Details[0].Extension.Status == string(sink.DriveWithdrawn)
}

// replaceOld names the draft, unless a person or a run that was killed has put the new bytes there.
func (c *Copying) replaceOld(ctx context.Context, slot *stream.Slot, source stream.Outcome) (err error) {
	d := c.target.Drive
	if info, err := d.Volume.Stat(c.path); err == nil && info.Size == source.Info.Size && !info.Linked {
		if c.made, err = readBack(ctx, slot, d.Volume, c.path, source); err == nil {
			return c.target.writer.Adopt(c.path)
		}
	}
	if c.made, err = sealAndReadBack(ctx, slot, d.Volume, c.draft, source); err != nil {
		return err
	}
	aside := asidePath(storage.Replaced, d, c.path)
	kept, err := c.draft.Replace(aside)
	if kept {
		c.old.aside = aside
	}
	return err
}

// asidePath is where a run keeps what it replaces.
func asidePath(folder string, d *drives.Drive, file string) string {
	return path.Join(folder, d.CheckTime.Format("20060102T150405.000000Z"), file)
}

func (c *Copying) noteOld(e *history.Entry) {
	if c.old == nil {
		return
	}
	d := c.target.Drive
	detail, text := premis.Detail{Source: premis.NameText(d.Path(c.path)), Drive: d.Name}, "another file has taken its place"
	if c.old.aside != "" {
		detail.Destination, text = premis.NameText(d.Path(c.old.aside)), text+", and its bytes are kept"
	}
	e.Event(c.old.Object, premis.Event{Type: premis.Deaccession, Details: history.Details(text, detail)})
	e.Retire(c.old.Copy)
}

// AsCopyOf returns the copying of a new file that has turned out to be a frame on record. It is nil
// if the target has that frame.
func (c *Copying) AsCopyOf(f *Frame) *Copying {
	if c == nil {
		return nil
	}
	if slices.ContainsFunc(f.Copies, func(held sink.Copy) bool { return held.Drive == c.target.Drive.ID }) {
		c.target.run.Count(func(s *job.Summary) { s.AlreadyCopied++ })
		return nil
	}
	if c.target.Drive.Settings.Layout == UUIDLayout {
		c.failure = errors.New("the file is on record under another id, which the same command will copy it by")
	}
	return c
}

// lackingRescans returns the source's re-scans and late frames that neither it nor the target has.
// Without them the target would be no copy of the delivery as it is now.
func (t *Target) lackingRescans(ctx context.Context, asked walk.Filter) (lacking []*Frame, err error) {
	all, err := t.catalogue.Drives(ctx)
	queries := []sink.CopyQuery{{Drive: t.source.ID, Superseded: true}}
	for _, d := range sink.Delivery(all, t.source.Drive) {
		if d.Settings.Replaces == t.source.Entity {
			queries = append(queries, sink.CopyQuery{Drive: d.ID}, sink.CopyQuery{Drive: d.ID, Retired: true})
		}
	}
	seen := map[uuid.UUID]bool{}
	for i := 0; err == nil && i < len(queries); i++ {
		err = query.Each(t.catalogue.Copies(ctx, queries[i]), func(h *sink.Holding) error {
			f, err := LoadFrame(ctx, t.catalogue, h.Object)
			if err != nil || seen[f.Object] || len(f.Copies) == 0 || walk.Excludes(asked, h.Path) {
				return err
			}
			if seen[f.Object] = true; !slices.ContainsFunc(f.Copies, func(c sink.Copy) bool { return c.Drive == t.Drive.ID || c.Drive == t.source.ID }) {
				f.Path, f.Premis, lacking = h.Path, nil, append(lacking, f)
			}
			return nil
		})
	}
	return lacking, err
}

// fetchRescans copies those from whichever drive has them, and reports whether it got them all.
func (t *Target) fetchRescans(ctx context.Context, asked walk.Filter) (complete bool, err error) {
	lacking, err := t.lackingRescans(ctx, asked)
	if err != nil || len(lacking) == 0 {
		return err == nil, err
	}
	t.rescanPaths = map[uuid.UUID]string{}
	for _, f := range lacking {
		t.rescanPaths[f.Object] = f.Path
	}
	all, err := t.catalogue.Drives(ctx)
	// Ingested drives come first, since they have the originals.
	slices.SortStableFunc(all, func(a, b sink.Drive) int { return cmp.Compare(a.Settings.Layout, b.Settings.Layout) })
	for i := 0; err == nil && i < len(all); i++ {
		lacking, err = t.fetchFrom(ctx, all[i], lacking)
	}
	if err != nil || len(lacking) == 0 {
		return err == nil, err
	}
	for _, f := range lacking {
		t.run.Report(job.Result{Drive: t.source.Name, Path: f.Path, Status: job.NotCopied, Message: "its new scan is on another drive, and no good copy of that could be read"})
	}
	return false, t.markUnfinished(ctx)
}

// fetchFrom returns the frames that are still lacking.
func (t *Target) fetchFrom(ctx context.Context, recorded sink.Drive, frames []*Frame) (lacking []*Frame, err error) {
	copyOn := func(f *Frame) int {
		return slices.IndexFunc(f.Copies, func(c sink.Copy) bool { return c.Drive == recorded.ID && !c.State.Damaged() })
	}
	if !slices.ContainsFunc(frames, func(f *Frame) bool { return copyOn(f) >= 0 }) {
		return frames, nil
	}
	d, err := drives.Attach(ctx, t.run, t.catalogue, recorded.Name, drives.Search{})
	if errors.As(err, new(*drives.Unavailable)) {
		t.run.Remark("Re-scans cannot be copied from there: %v.", err)
		return frames, nil
	} else if err != nil {
		return nil, err
	}
	defer d.Close()
	recorder, err := t.run.Record(ctx, t.catalogue, "replicate", d.Drive)
	if err != nil {
		return nil, err
	}
	err = recorder.Close(ctx, t.run.Pool.Do(ctx, d.Volume.Device(), func(slot *stream.Slot) error {
		for _, f := range frames {
			copied := false
			if i := copyOn(f); i >= 0 {
				if copied, err = t.copyOne(ctx, slot, recorder, d, &sink.Holding{Copy: f.Copies[i], Parent: f.Parent, Fixity: f.Fixity, Failed: f.Failed}); err != nil {
					return err
				}
			}
			if !copied {
				lacking = append(lacking, f)
			}
		}
		return nil
	}))
	return lacking, err
}
