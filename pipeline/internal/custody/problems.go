package custody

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
func (a *acceptance) acceptProblems(ctx context.Context) (err error) {
	code := a.options.Code
	switch kind, known := query.Kinds[code]; {
	case !known:
		return fmt.Errorf("%q is no code of a problem that can be accepted: `rollcall list --problems` gives the command for each", code)
	case kind.Acceptance == query.Refused:
		return fmt.Errorf("%s cannot be accepted, since copies would pass for good unchecked: to let them go, use `rollcall accept deaccession`", code)
	}
	a.place, a.drive = a.options.Subject, &drives.Drive{Unlock: func() {}}
	if a.place.Drive.ID != 0 {
		if a.drive, err = drives.Lock(ctx, a.run, a.catalogue, a.place.Drive.Name); err != nil {
			return err
		}
	}
	defer a.drive.Close()
	closed, err := a.closeProblems(ctx, func(p query.Problem) bool { return p.Code == code && query.Below(a.place.Path, p.Path) })
	if err == nil && len(closed) == 0 {
		return fmt.Errorf("nothing to accept: no problem %s is open there (`rollcall list --problems` shows them; name the drive with --drive)", code)
	}
	for _, p := range closed {
		a.run.Finish(job.Result{Drive: a.drive.Name, Path: p.Path, Status: job.Accepted, Message: p.Message}, 0)
	}
	return err
}

// closeEmptied ends the problems that put only copies in doubt which have now been let go, and all
// those of a drive that has no copy left.
func (a *acceptance) closeEmptied(ctx context.Context) error {
	anyLeft, lookup := drives.HasCopies(ctx, a.catalogue, a.drive.ID, "")
	if lookup != nil {
		return lookup
	}
	_, err := a.closeProblems(ctx, func(p query.Problem) bool {
		if !anyLeft || !slices.Contains([]string{query.DriveAbsent, query.HardLink, query.CatalogueDamaged}, p.Code) {
			return !anyLeft
		}
		below, belowErr := drives.HasCopies(ctx, a.catalogue, a.drive.ID, p.Path)
		at, atErr := query.CopyAt(ctx, a.catalogue, a.drive.ID, p.Path)
		lookup = cmp.Or(lookup, belowErr, atErr)
		return lookup == nil && !below && at == nil
	})
	return cmp.Or(lookup, err)
}

// closeProblems commits the decision before the drive's settings, so that nothing is let off
// without its reason.
func (a *acceptance) closeProblems(ctx context.Context, chosen func(query.Problem) bool) (closed []query.Problem, err error) {
	type note struct {
		Code    string `json:"problem,omitempty"`
		Message string `json:"message,omitempty"`
	}
	loaded, err := query.LoadDrives(ctx, a.catalogue, []sink.Drive{a.drive.Drive}, history.Now())
	if err != nil {
		return nil, err
	}
	e, settings := a.run.NewEntry(), &a.drive.Settings
	for _, p := range loaded[0].Open {
		if !chosen(p) {
			continue
		}
		closed = append(closed, p)
		e.Resolutions = append(e.Resolutions, sink.Resolution{Drive: p.Drive, Code: p.Code, Source: p.Source, Key: p.Key(),
			Before: history.Now(), Decision: a.options.Person + ": " + a.options.Reason})
		e.Event(a.drive.Entity, a.event(e, premis.MetadataModification, premis.Detail{Source: premis.NameText(p.Path),
			Before: history.JSON(e, note{p.Code, p.Message}), After: history.JSON(e, note{})}))
		settings.Partial = settings.Partial && p.Code != query.IngestUnfinished
		if p.Acceptance == query.ForGood && a.options.Decision == Problem {
			settings.Accepted = append(settings.Accepted, p.Key())
		}
	}
	if err := a.run.CommitProblems(ctx, a.catalogue, e); err != nil || len(closed) == 0 {
		return nil, err
	}
	return closed, a.catalogue.UpdateDrive(context.WithoutCancel(ctx), a.drive.Drive)
}
