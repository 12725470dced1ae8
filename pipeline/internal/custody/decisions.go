package custody

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path"
	"path/filepath"
	"strings"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/pipeline/internal/analyze"
	"github.com/rollcall-archive/rollcall/pipeline/internal/fixity"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/stream"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

func (a *acceptance) deaccession(h *sink.Holding) error {
	e := a.run.NewEntry()
	e.Event(h.Object, a.event(e, premis.Deaccession, premis.Detail{Source: a.nameOf(h.Path), Status: string(h.State)}))
	h.State, h.MovedTo = sink.Retired, ""
	e.Updates = append(e.Updates, h.Copy)
	return a.recorder.Finish(e, job.Result{Path: h.Path, Status: job.Accepted,
		Message: fmt.Sprintf("this copy is no longer checked; the history of object %s stays", h.Object)}, 0)
}

// deaccessionUnplaced is for an imported file that never had a copy.
func (a *acceptance) deaccessionUnplaced(ctx context.Context) error {
	id := a.options.Subject.Object
	records, err := a.catalogue.Records(ctx, id)
	if err != nil {
		return err
	}
	if len(records) == 0 || records[0].Object.Category != premis.File || len(records[0].Copies) > 0 {
		return errors.New("nothing to accept: no copy of it is on record (name a folder or drive by its path)")
	}
	recorder, err := a.run.Record(ctx, a.catalogue, "accept", sink.Drive{})
	if err != nil {
		return err
	}
	e := a.run.NewEntry()
	e.Event(id, a.event(e, premis.Deaccession, premis.Detail{}))
	return recorder.Close(ctx, recorder.Finish(e, job.Result{Path: id.String(), Status: job.Accepted}, 0))
}

// writeOff ends the wait for a file that was listed and never came. The event goes first, so
// that nothing is written off without its reason.
func (a *acceptance) writeOff(ctx context.Context) error {
	e, path := a.run.NewEntry(), a.place.Path
	e.Event(a.drive.Entity, a.event(e, premis.Deaccession, premis.Detail{Source: path, Status: string(job.Missing)}))
	result := job.Result{Path: path, Status: job.Accepted, Message: "it is no longer expected from the vendor"}
	if err := a.recorder.Close(ctx, a.recorder.Finish(e, result, 0)); err != nil {
		return err
	}
	a.drive.Settings.WrittenOff = append(a.drive.Settings.WrittenOff, path)
	return a.catalogue.UpdateDrive(context.WithoutCancel(ctx), a.drive.Drive) // it has been reported as done
}

// newPath reads To as a path on this machine, as DRIVE/PATH, or as a path on the drive.
func (a *acceptance) newPath(h *sink.Holding) string {
	if a.options.To == "" {
		return h.MovedTo
	}
	below := strings.TrimPrefix(h.Path, a.place.Path)
	plain := path.Clean(filepath.ToSlash(a.options.To))
	onMachine, _ := query.OnDrive(a.drive.Root, a.options.To)
	for _, to := range []string{onMachine, strings.TrimPrefix(plain, a.drive.Name+"/")} {
		if _, err := a.drive.Volume.Stat(path.Join(to, below)); err == nil && to != "" {
			return path.Join(to, below)
		}
	}
	return path.Join(plain, below)
}

// move takes nobody's word for the bytes: the file under the new name must match the record.
func (a *acceptance) move(ctx context.Context, slot *stream.Slot, h *sink.Holding) error {
	e, moved := a.run.NewEntry(), *h
	moved.Path = a.newPath(h)
	refuse := func(why string) error {
		result := job.Result{Path: h.Path, Status: job.Unchecked, Message: "not accepted: " + premis.NameText(moved.Path) + " " + why}
		if h.State.Damaged() {
			result.Status = job.Status(h.State)
		}
		return a.recorder.Finish(e, result, 0)
	}
	if other, err := query.CopyAt(ctx, a.catalogue, a.drive.ID, moved.Path); err != nil {
		return err
	} else if other != nil {
		return refuse(fmt.Sprintf("is on record already, as object %s", other.Object))
	}
	held := fixity.Copy{Run: a.run, Drive: a.drive, Holding: &moved}
	check, err := held.Compare(ctx, slot, held.Recorded().Algorithms(), nil)
	if err != nil {
		return err
	}
	if check.Status != job.OK {
		return refuse(strings.TrimSuffix(fmt.Sprintf("is %s: %s", check.Status, check.Message), ": "))
	}
	e.At = history.Now()
	e.Event(h.Object, a.event(e, premis.FilenameChange, premis.Detail{Source: a.nameOf(h.Path), Destination: a.nameOf(moved.Path)}))
	held.Note(e, check)
	e.Updates = append(e.Updates, moved.Copy)
	result := job.Result{Path: h.Path, Status: job.Accepted, MovedTo: moved.Path, Message: "now at " + premis.NameText(moved.Path)}
	return a.recorder.Finish(e, result, check.Read.Info.Size)
}

// change makes the file's present bytes a new object. The old one keeps its digests, its
// history and its other copies.
func (a *acceptance) change(ctx context.Context, slot *stream.Slot, h *sink.Holding) error {
	held := fixity.Copy{Run: a.run, Drive: a.drive, Holding: h}
	recorded := held.Recorded().Algorithms()
	check, err := held.Compare(ctx, slot, recorded, nil)
	switch {
	case err != nil:
		return err
	case check.Status == job.OK && h.Dispute != "":
		return a.waiveDispute(ctx, held, check)
	case check.Status != job.Changed:
		return held.Store(a.recorder, check)
	}
	file, err := a.analyzer.Examine(ctx, slot, stream.Request{Volume: a.drive.Volume, Path: h.Path, Algorithms: a.analyzer.Algorithms | recorded})
	if _, mismatch := file.Read.Digests.Compare(check.Read.Digests); mismatch != nil {
		err = stream.ErrUnstable
	}
	if err != nil {
		if ctx.Err() == nil {
			a.run.Report(job.Unread(a.drive.Name, h.Path, storage.Cause(err)))
		}
		return ctx.Err()
	}
	old, err := query.Object(ctx, a.catalogue, h.Object)
	if err := cmp.Or(err, a.analyzer.Identify(ctx, file)); err != nil {
		return err
	}

	e, id := a.run.NewEntry(), history.NewID()
	record, content := a.analyzer.Describe(file)
	if fault := worsening(old, record.Object, content); fault != "" && !a.options.Force {
		check.Message = "not accepted: the new file is " + fault + ", and the recorded one is not (--force accepts it all the same)"
		return held.Store(a.recorder, check)
	}
	e.Derive(history.NewID(), a.event(e, premis.Modification, premis.Detail{Source: a.nameOf(h.Path)}),
		history.Relative{ID: h.Object, Object: old}, history.Relative{ID: id, Object: record.Object})
	e.Accession(a.drive.Drive, h.Path, sink.Place{ID: id, Parent: h.Parent, Sequence: h.Sequence}, record)
	h.State = sink.Retired
	e.Updates = append(e.Updates, h.Copy)
	return a.recorder.Finish(e, job.Result{Path: h.Path, Status: job.Accepted, Findings: content.Findings,
		Message: fmt.Sprintf("it is now object %s, derived from %s", id, h.Object)}, file.Read.Info.Size)
}

// worsening says how a new file is worse than the sound one whose place it would take, or is empty.
func worsening(old, replacement *premis.Object, content job.Result) string {
	switch was := old.Technical(); {
	case analyze.StatusOf(was) != job.OK:
		return ""
	case job.Judge(content.Status).Damaged:
		return string(content.Status)
	case *replacement.Characteristics[0].Size == 0:
		return "empty"
	case was.Validity == premis.Valid && replacement.Technical().Validity != premis.Valid:
		return "of no format that can be validated"
	}
	return ""
}

// waiveDispute keeps a file that matches its record, though not the vendor's list.
func (a *acceptance) waiveDispute(ctx context.Context, held fixity.Copy, check fixity.Check) error {
	type note struct {
		Dispute string `json:"dispute,omitempty"`
	}
	h := held.Holding
	e := a.run.NewEntry()
	e.Event(h.Object, a.event(e, premis.MetadataModification, premis.Detail{Before: history.JSON(e, note{h.Dispute}), After: history.JSON(e, note{})}))
	h.Dispute, h.Waived = "", h.Dispute
	held.Note(e, check)
	e.Updates = append(e.Updates, h.Copy)
	if err := ShareDispute(ctx, a.catalogue, e, &h.Copy); err != nil {
		return err
	}
	result := job.Result{Path: h.Path, Status: job.Accepted, Message: "kept as it arrived, though it differs from the vendor's list"}
	return a.recorder.Finish(e, result, check.Read.Info.Size)
}
