package decisions

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// acceptProblems closes the open problems with one code, on a drive or at a path of it, as they are.
func (p *decider) acceptProblems(ctx context.Context, code string, at query.Subject) (err error) {
	switch kind, known := query.Kinds[code]; {
	case !known:
		return fmt.Errorf("%q is no code of a problem that can be accepted: `rollcall list --problems` gives the command for each", code)
	case kind.Acceptance == query.Refused:
		return fmt.Errorf("%s cannot be accepted, since copies would pass for good unchecked: to let them go, use `rollcall accept deaccession`", code)
	}
	d := &drives.Drive{}
	if at.Drive.ID != 0 {
		if d, err = p.lock(ctx, at.Drive.ID); err != nil {
			return err
		}
	}
	e := p.run.NewEntry()
	closed, err := p.closeProblems(ctx, e, d, func(open query.Problem) (bool, error) {
		return open.Code == code && query.Below(at.Path, open.Path), nil
	})
	if err != nil || len(closed) == 0 {
		return cmp.Or(err, fmt.Errorf("nothing to accept: no problem %s is open there (`rollcall list --problems` shows them)", code))
	}
	for _, problem := range closed {
		if problem.Acceptance == query.ForGood {
			d.Settings.Accepted = append(d.Settings.Accepted, problem.Key())
		}
		p.run.Finish(job.Result{Drive: d.Name, Path: problem.Path, Status: job.Accepted, Message: problem.Message}, 0)
	}
	e.Drives = []sink.Drive{d.Drive}
	return p.commit(ctx, d.Drive, e)
}

// ofCopies are the problems that put only copies in doubt.
var ofCopies = []string{query.DriveAbsent, query.HardLink, query.CatalogueDamaged, query.LinkDiffers}

// closeEmptied ends those problems of the locked drives whose copies have been let go, and all those
// of a drive that has no copy left, except those with some codes.
func (p *decider) closeEmptied(ctx context.Context, except ...string) error {
	for _, d := range p.locked {
		e := p.run.NewEntry()
		closed, err := p.closeProblems(ctx, e, d, func(open query.Problem) (bool, error) {
			if !slices.Contains(ofCopies, open.Code) {
				open.Path = ""
			}
			below, err := drives.HasCopies(ctx, p.catalogue, d.ID, open.Path)
			at, atErr := query.CopyAt(ctx, p.catalogue, d.ID, open.Path)
			return !below && at == nil && !slices.Contains(except, open.Code), cmp.Or(err, atErr)
		})
		if e.Drives = []sink.Drive{d.Drive}; err == nil && len(closed) > 0 {
			err = p.commit(ctx, d.Drive, e)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// closeProblems adds to an entry the decision that closes some of a drive's problems. The caller
// stores the drive with it.
func (p *decider) closeProblems(ctx context.Context, e *history.Entry, d *drives.Drive, chosen func(query.Problem) (bool, error)) (closed []query.Problem, err error) {
	type note struct {
		Code    string `json:"problem,omitempty"`
		Message string `json:"message,omitempty"`
	}
	loaded, err := query.LoadDrives(ctx, p.catalogue, []sink.Drive{d.Drive}, history.Now())
	if err != nil {
		return nil, err
	}
	for _, open := range loaded[0].Open {
		if is, err := chosen(open); err != nil {
			return nil, err
		} else if !is {
			continue
		}
		closed = append(closed, open)
		e.Resolutions = append(e.Resolutions, sink.Resolution{Drive: open.Drive, Code: open.Code, Source: open.Source, Key: open.Key(),
			Before: history.Now(), Decision: p.person + ": " + p.reason})
		e.Event(d.Entity, p.event(e, premis.MetadataModification, premis.Detail{Source: premis.NameText(open.Path), Drive: d.Name,
			Before: history.JSON(e, note{open.Code, open.Message}), After: history.JSON(e, note{})}))
		d.Settings.Partial = d.Settings.Partial && open.Code != query.IngestUnfinished
	}
	return closed, nil
}
