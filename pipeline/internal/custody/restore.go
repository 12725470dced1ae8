package custody

import (
	"context"
	"errors"
	"fmt"
	"path"

	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/pipeline/internal/digests"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/pipeline/internal/fixity"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/stream"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// restorer repairs the copies on one drive.
type restorer struct {
	repair   *repair
	damaged  *drives.Drive
	recorder *job.Recorder
	// writer opens with the first restore, so a drive with nothing to restore is not written to.
	writer storage.Writer
}

// file first looks at the copy again: someone may have put it right, as may a repair that
// was killed before its commit.
func (r *restorer) file(ctx context.Context, slot *stream.Slot, h *sink.Holding) error {
	d, e := r.damaged, r.repair.run.NewEntry()
	held := fixity.Copy{Run: r.repair.run, Drive: d, Holding: h}
	check, err := held.Compare(ctx, slot, digests.Cheapest(held.Recorded()), nil)
	if err != nil {
		return err
	}
	if !d.Volume.Attached() {
		return d.ErrGone()
	}
	if check.Status == job.Missing && h.State == sink.Moved {
		check.Status, check.MovedTo = job.Moved, h.MovedTo
	}
	delete(r.repair.badDonors, h.ID)
	if check.Status == job.OK && h.State.Damaged() {
		e.Event(h.Object, premis.Event{Type: premis.Recovery, Details: history.Details(fmt.Sprintf(
			"a copy that was %s is good again: it was put right by hand, or by a repair that was cut short and kept what it replaced in %s",
			h.State, storage.Quarantine), premis.Detail{Source: premis.NameText(d.Path(h.Path)), Drive: d.Name})})
	}
	result := held.Note(e, check)
	switch check.Status {
	case job.OK:
		result.Message = "it is good again, and needs no repair"
		if h.Dispute != "" {
			result.Message = onlyDisputed
		}
	case job.Unstable, job.Unchecked:
		result.Message = "not repaired: " + check.Message
	default:
		if result, err = r.restore(ctx, slot, e, h, result); err != nil {
			return err
		}
	}
	e.Updates = append(e.Updates, h.Copy)
	return r.recorder.Finish(e, result, check.Read.Info.Size)
}

func (r *restorer) restore(ctx context.Context, slot *stream.Slot, e *history.Entry, h *sink.Holding, result job.Result) (job.Result, error) {
	donors, reasons, err := r.repair.donors(ctx, h)
	if err != nil {
		return result, err
	}
	for _, donor := range donors {
		whyNot, err := r.restoreFrom(ctx, slot, e, h, donor)
		if unwritten, is := errors.AsType[writeError](err); is {
			result.Message = fmt.Sprintf("not repaired: writing to %s failed: %v", r.damaged.Name, storage.Cause(unwritten.error))
			return result, ctx.Err()
		}
		if err != nil {
			return result, err
		}
		if whyNot == "" {
			return fixity.WithDispute(job.Result{Path: h.Path, Status: job.Repaired, Message: "restored from " + nameOf(donor)}, &h.Copy), nil
		}
		reasons = append(reasons, whyNot)
	}
	result.Message = noDonor(reasons)
	return result, nil
}

// writeError is a failure of the damaged drive, which no other donor would get past.
type writeError struct{ error }

func (r *restorer) restoreFrom(ctx context.Context, slot *stream.Slot, e *history.Entry, h *sink.Holding, donor fixity.Copy) (whyNot string, err error) {
	d := r.damaged
	if r.writer == nil {
		if r.writer, err = d.Volume.Writer(); err != nil {
			return "", writeError{err}
		}
	}
	draft := r.writer.Create(h.Path)
	defer draft.Discard()
	check, err := donor.Compare(ctx, slot, donor.Recorded().Algorithms(), draft)
	if err != nil {
		return "", err
	}
	if check.Status != job.OK && donor.Drive.Gone() {
		return fmt.Sprintf("drive %s went away", donor.Drive.Name), nil
	}
	found := donor.Note(e, check)
	e.Updates = append(e.Updates, donor.Holding.Copy)
	if check.Status != job.OK {
		r.repair.badDonors[donor.Holding.ID] = found
		return fmt.Sprintf("the copy on %s is %s", donor.Drive.Name, check.Status), nil
	}

	check.Read.Info.Modified = h.Modified
	if replaced, err := d.Volume.Stat(h.Path); err == nil {
		check.Read.Info.Access = replaced.Access
	}
	made, err := sealAndReadBack(ctx, slot, d.Volume, draft, check.Read)
	if err != nil {
		return "", writeError{err}
	}
	here, aside := premis.NameText(d.Path(h.Path)), path.Join(storage.Quarantine, d.CheckTime.Format("20060102T150405.000000Z"), h.Path)
	kept, err := draft.Replace(aside)
	if kept {
		e.Event(h.Object, premis.Event{Type: premis.Quarantine, Details: history.Details("the damaged bytes are kept",
			premis.Detail{Source: here, Destination: premis.NameText(d.Path(aside)), Drive: d.Name})})
	}
	if err != nil {
		return "", writeError{err}
	}
	e.Event(h.Object, replication(fmt.Sprintf("repair of a copy that was %s", h.State),
		premis.Detail{Source: premis.NameText(donor.Drive.Path(donor.Holding.Path)), Destination: here, Drive: d.Name}, made))
	h.State, h.MovedTo, h.Good, h.Size, h.Modified = sink.OK, "", d.CheckTime, made.Info.Size, made.Info.Modified
	return "", nil
}
