package decisions

import (
	"cmp"
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// scansOf is filesOf with every other scan of the same frames.
func (p *decider) scansOf(ctx context.Context, s query.Subject) (scans []uuid.UUID, err error) {
	files, err := p.filesOf(ctx, s)
	seen := map[uuid.UUID]bool{}
	for _, id := range files {
		current, err := query.Current(ctx, p.catalogue, id)
		if err != nil {
			return nil, err
		}
		if seen[current.ID] || current.Category != premis.File {
			continue
		}
		earlier, err := query.Predecessors(ctx, p.catalogue, current.ID)
		if seen[current.ID], scans = true, append(append(scans, earlier...), current.ID); err != nil {
			return nil, err
		}
	}
	return scans, err
}

// giveBack is for a file whose copies may all be leaving. If it is a re-scan, the latest earlier scan
// that stays gets its place back, and its faults, so that the frame does not drop out unnoticed.
// It returns that scan's copies.
func (p *decider) giveBack(ctx context.Context, e *history.Entry, id uuid.UUID, leaving func(sink.Copy) bool) ([]sink.Copy, error) {
	stays := func(c sink.Copy) bool { return !leaving(c) }
	if copies, err := p.catalogue.CopiesOf(ctx, id); err != nil || slices.ContainsFunc(copies, stays) {
		return nil, err
	}
	if current, err := query.Current(ctx, p.catalogue, id); err != nil || current.ID != id {
		return nil, err
	}
	for seen := map[uuid.UUID]bool{}; !seen[id]; {
		seen[id] = true
		file, err := query.Object(ctx, p.catalogue, id)
		if err != nil {
			return nil, err
		}
		earlier, _ := uuid.Parse(file.Related(premis.Supersedes)) // it is nil for a first scan
		copies, err := p.lockCopies(ctx, earlier)
		if earlier == uuid.Nil || err != nil {
			return nil, err
		}
		if copies = slices.DeleteFunc(copies, leaving); len(copies) > 0 {
			return copies, p.reinstate(ctx, e, copies, id)
		}
		id = earlier
	}
	return nil, nil
}

func (p *decider) reinstate(ctx context.Context, e *history.Entry, copies []sink.Copy, replacement uuid.UUID) error {
	id := copies[0].Object
	old, err := query.Object(ctx, p.catalogue, id)
	if err != nil {
		return err
	}
	e.Reinstate(history.Relative{ID: id, Object: old}, replacement)
	e.Event(id, p.event(e, premis.MetadataModification, premis.Detail{Status: "its replacement has left the collection"}))
	for _, c := range copies {
		c.Dispute, c.Waived = cmp.Or(c.Dispute, c.Waived), ""
		e.Updates = append(e.Updates, c)
	}
	return nil
}

// leave lets a copy go, as one of some that are leaving.
func (p *decider) leave(ctx context.Context, e *history.Entry, h *sink.Holding, leaving func(sink.Copy) bool) error {
	p.letGo(e, h.Copy, "")
	back, err := p.giveBack(ctx, e, h.Object, leaving)
	p.reportBack(back)
	return err
}

func (p *decider) reportBack(copies []sink.Copy) {
	if len(copies) > 0 {
		p.run.Report(job.Result{Drive: p.locked[copies[0].Drive].Name, Path: copies[0].Path, Findings: []premis.Finding{{Code: "earlier-scan-back",
			Severity: premis.SeverityWarning, Message: "its re-scan is gone, so this scan stands for the frame again"}}})
	}
}
