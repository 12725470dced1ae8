package decisions

import (
	"cmp"
	"context"
	"slices"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/rolls"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// writeOff ends the wait for a file that was listed and never came, or for those that frames lack.
func (p *decider) writeOff(ctx context.Context, s query.Subject) error {
	d, err := p.lock(ctx, s.Drive.ID)
	if err != nil {
		return err
	}
	all, err := p.catalogue.Drives(ctx)
	parts, partsErr := query.PartsOfDelivery(ctx, p.catalogue, sink.Delivery(all, d.Drive))
	if err := cmp.Or(err, partsErr); err != nil {
		return err
	}
	e, files := p.run.NewEntry(), []string{s.Path}
	if s.Folder {
		files = query.LackingAt(parts, s.Path)
	}
	for _, file := range files {
		e.Event(d.Entity, p.event(e, premis.Deaccession, premis.Detail{Source: file, Drive: d.Name, Status: string(job.Missing)}))
	}
	d.Settings.WrittenOff = append(d.Settings.WrittenOff, files...)
	e.Drives = []sink.Drive{d.Drive}
	for _, part := range parts {
		before := len(part.Lacks)
		if part.Lacks = query.StillLacking(part.Lacks, e.Drives); len(part.Lacks) < before {
			err = cmp.Or(err, p.reviseLacks(ctx, e, part))
		}
	}
	if err != nil {
		return err
	}
	if err := p.commit(ctx, d.Drive, e); err != nil {
		return err
	}
	for _, file := range files {
		p.run.Finish(job.Result{Drive: d.Name, Path: file, Status: job.Accepted, Message: "it is no longer expected from the vendor"}, 0)
	}
	return nil
}

// reviseLacks renews the findings that an ingest left on one of a part's folders.
func (p *decider) reviseLacks(ctx context.Context, e *history.Entry, part query.RollPart) error {
	stored, err := p.catalogue.Objects(ctx, part.Folders...)
	isLack := func(f premis.Finding) bool { return f.Code == rolls.LacksFile }
	for _, o := range stored {
		object, err := o.Decode()
		if err != nil {
			return err
		}
		if slices.ContainsFunc(object.Findings, isLack) {
			findings := query.LackFindings(part.Lacks)
			object.Findings = append(slices.DeleteFunc(object.Findings, isLack), findings...)
			e.Revise(o.ID, object)
			e.Validated(o.ID, history.Validation{Method: query.FrameCheck, Findings: findings, Doubtful: len(findings) > 0})
		}
	}
	return err
}
