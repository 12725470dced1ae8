package decisions

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/pipeline/internal/analyze"
	"github.com/rollcall-archive/rollcall/pipeline/internal/custody"
	"github.com/rollcall-archive/rollcall/pipeline/internal/digests"
	"github.com/rollcall-archive/rollcall/pipeline/internal/fixity"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/stream"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// change makes the file's present bytes a new object, which supersedes the old. That keeps its
// digests and its history, and its other copies until the new one is carried to them.
func (a *acceptance) change(ctx context.Context, slot *stream.Slot, h *sink.Holding) error {
	held := fixity.Copy{Run: a.run, Drive: a.drive, Holding: h}
	check, err := held.Compare(ctx, slot, held.Recorded().Algorithms(), nil)
	switch {
	case err != nil:
		return err
	case check.Status == job.OK && h.Dispute != "":
		return a.waiveDispute(ctx, held, check)
	case check.Status != job.Changed:
		return held.Store(a.recorder, check)
	}
	old, err := custody.LoadFrame(ctx, a.catalogue, h.Object)
	if err != nil {
		return err
	}
	analyzer, err := a.analyzerFor(ctx, old)
	if err != nil {
		return err
	}
	algorithms := analyzer.Algorithms | held.Recorded().Algorithms() | digests.Of(old.Fixity).Algorithms()
	file, err := analyzer.Examine(ctx, slot, stream.Request{Volume: a.drive.Volume, Path: h.Path, Algorithms: algorithms})
	if _, mismatch := file.Read.Digests.Compare(check.Read.Digests); mismatch != nil {
		err = stream.ErrUnstable
	}
	if err != nil {
		if ctx.Err() == nil {
			a.run.Report(job.Unread(a.drive.Name, h.Path, storage.Cause(err)))
		}
		return ctx.Err()
	}
	e, result := a.run.NewEntry(), job.Result{Path: h.Path, Status: job.Accepted}
	event := a.event(e, premis.Modification, premis.Detail{Source: a.nameOf(h.Path)})
	if old.HasBytes(file.Read) {
		e.Event(h.Object, event)
		e.Retire(h.Copy)
		old.AddCopy(e, a.drive, h.Path, file.Read)
		result.Message = fmt.Sprintf("it is a copy of object %s, which had replaced %s", old.Object, h.Object)
		return a.recorder.Finish(e, result, file.Read.Info.Size)
	}
	if err := analyzer.Identify(ctx, file); err != nil {
		return err
	}
	record, content := analyzer.Describe(file)
	objection, err := old.Objection(ctx, a.catalogue, file.Read, record.Object)
	if err != nil {
		return err
	}
	if file.Read.Info.Size == h.Size && file.Read.Info.Modified.Equal(h.Modified) {
		const rot = "has its old size and time, as after damage and not after a re-scan"
		content.Findings = append(slices.Clip(content.Findings), premis.Finding{Code: "looks-like-damage", Severity: premis.SeverityWarning, Message: "it " + rot})
		// Whoever names a whole folder may not know of it.
		if a.place.Folder && slices.ContainsFunc(old.Copies, func(c sink.Copy) bool { return c.ID != h.ID && query.IsGood(&c) }) {
			objection = cmp.Or(objection, rot)
		}
	}
	if objection != "" && !a.options.Force {
		check.Message = "not accepted: the new file " + objection + " (--force accepts it all the same)"
		return held.Store(a.recorder, check)
	}
	place := sink.Place{ID: history.NewID(), Parent: old.Parent, Sequence: old.Sequence}
	if err := old.Supersede(ctx, a.catalogue, e, event, history.Relative{ID: place.ID, Object: record.Object}); err != nil {
		return err
	}
	e.Accession(a.drive.Drive, h.Path, place, record)
	e.Retire(h.Copy) // last, so that it stands
	result.Message, result.Findings = fmt.Sprintf("it is now object %s, derived from %s", place.ID, old.Object), content.Findings
	if job.Judge(content.Status).Damaged {
		result.Message += "; it is " + string(content.Status) + ", which stays a problem"
	}
	if cause := file.NotScanned(); cause != nil {
		a.run.Report(analyzer.RaiseNotScanned(e, a.drive.Drive, h.Path+": "+cause.Error()))
	}
	a.run.Count(func(s *job.Summary) { s.Replaced++ })
	return a.recorder.Finish(e, result, file.Read.Info.Size)
}

// analyzerFor holds a replacement to the standard of its delivery.
func (a *acceptance) analyzerFor(ctx context.Context, old *custody.Frame) (*analyze.Analyzer, error) {
	delivery, err := query.DeliveryOf(ctx, a.catalogue, old.Parent)
	standard := analyze.StandardOf(delivery, old.Premis.Technical())
	key := fmt.Sprintf("%q", standard)
	if a.analyzers[key] != nil || err != nil {
		return a.analyzers[key], err
	}
	analysis, err := analyze.HoldTo(ctx, a.options.Analysis, standard)
	if err != nil && !a.options.Force {
		return nil, err
	}
	a.analyzers[key], err = analyze.New(a.run, analysis)
	return a.analyzers[key], err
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
	if err := custody.ShareDispute(ctx, a.catalogue, e, &h.Copy); err != nil {
		return err
	}
	result := job.Result{Path: h.Path, Status: job.Accepted, Message: "kept as it arrived, though it differs from the vendor's list"}
	return a.recorder.Finish(e, result, check.Read.Info.Size)
}
