package custody

import (
	"context"
	"errors"
	"fmt"

	"github.com/rollcall-archive/rollcall/internal/query"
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
	if !r.repair.force {
		held.Catalogue = r.repair.catalogue
	}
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
	switch {
	case check.Offer != "":
		result.Message = leftAlone(check.Offer)
	case check.Status == job.OK:
		result.Message = "it is good again, and needs no repair"
		if h.Dispute != "" {
			result.Message = onlyDisputed
		}
	case check.Status == job.Unstable, check.Status == job.Unchecked:
		result.Message = "not repaired: " + check.Message
	default:
		result, err = r.restore(ctx, slot, e, h, result)
		if unwritten, is := errors.AsType[writeError](err); is {
			result.Message = fmt.Sprintf("not repaired: writing to %s failed: %v", d.Name, storage.Cause(unwritten.error))
			err = ctx.Err()
		}
		if err != nil {
			return err
		}
	}
	e.Updates = append(e.Updates, h.Copy)
	return r.recorder.Finish(e, result, check.Read.Info.Size)
}

func (r *restorer) restore(ctx context.Context, slot *stream.Slot, e *history.Entry, h *sink.Holding, result job.Result) (job.Result, error) {
	if infected, err := query.HoldsVirus(ctx, r.repair.catalogue, h); infected || err != nil {
		result.Message = leftInfected
		return result, err
	}
	donors, reasons, err := r.repair.donors(ctx, h)
	if err != nil {
		return result, err
	}
	for _, donor := range donors {
		whyNot, err := r.restoreFrom(ctx, slot, e, h, donor)
		if err != nil {
			return result, err
		}
		if whyNot == "" {
			return repaired(h, "restored from "+nameOf(donor)), nil
		}
		reasons = append(reasons, whyNot)
	}
	result.Message = noDonor(reasons)
	return r.restoreFromPieces(ctx, slot, e, h, result)
}

func repaired(h *sink.Holding, how string) job.Result {
	return fixity.WithDispute(job.Result{Path: h.Path, Status: job.Repaired, Message: how}, &h.Copy)
}

// writeError is a failure of the damaged drive, which no other donor would get past.
type writeError struct{ error }

func (r *restorer) restoreFrom(ctx context.Context, slot *stream.Slot, e *history.Entry, h *sink.Holding, donor fixity.Copy) (whyNot string, err error) {
	draft, err := r.create(h)
	if err != nil {
		return "", err
	}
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
	return "", r.install(ctx, slot, e, h, draft, check.Read, "", donor)
}

func (r *restorer) create(h *sink.Holding) (draft storage.Draft, err error) {
	if r.writer == nil {
		if r.writer, err = r.damaged.Volume.Writer(); err != nil {
			return nil, writeError{err}
		}
	}
	return r.writer.Create(h.Path), nil
}

// install reads a draft back, gives it the damaged copy's name, and records where it came from.
func (r *restorer) install(ctx context.Context, slot *stream.Slot, e *history.Entry, h *sink.Holding, draft storage.Draft, written stream.Outcome, how string, sources ...fixity.Copy) error {
	d := r.damaged
	written.Info.Modified = h.Modified
	if replaced, err := d.Volume.Stat(h.Path); err == nil {
		written.Info.Access = replaced.Access
	}
	made, err := sealAndReadBack(ctx, slot, d.Volume, draft, written)
	if err != nil {
		return writeError{err}
	}
	here, aside := premis.NameText(d.Path(h.Path)), asidePath(storage.Quarantine, d, h.Path)
	kept, err := draft.Replace(aside)
	if kept {
		e.Event(h.Object, premis.Event{Type: premis.Quarantine, Details: history.Details("the damaged bytes are kept",
			premis.Detail{Source: here, Destination: premis.NameText(d.Path(aside)), Drive: d.Name})})
	}
	if err != nil {
		return writeError{err}
	}
	event := replication(fmt.Sprintf("repair of a copy that was %s%s", h.State, how),
		premis.Detail{Source: locationOf(sources[0]), Destination: here, Drive: d.Name}, made)
	for _, source := range sources[1:] {
		event.Details = append(event.Details, history.Details("", premis.Detail{Source: locationOf(source)})...)
	}
	e.Event(h.Object, event)
	h.State, h.MovedTo, h.Good, h.Size, h.Modified = sink.OK, "", d.CheckTime, made.Info.Size, made.Info.Modified
	return nil
}

func locationOf(c fixity.Copy) string { return premis.NameText(c.Drive.Path(c.Holding.Path)) }
