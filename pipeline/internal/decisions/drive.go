package decisions

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/rollcall-archive/rollcall/internal/locks"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/pipeline/internal/custody"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// DriveDecision is what a person decides about a whole drive.
type DriveDecision string

// The decisions about a drive.
const (
	SetDrive      DriveDecision = "set"
	RenameDrive   DriveDecision = "rename"
	RetireDrive   DriveDecision = "retire"
	WithdrawDrive DriveDecision = "withdraw"
	LinkDrive     DriveDecision = "link"
)

// DriveOptions say what is decided about a drive, why, and by whom.
type DriveOptions struct {
	job.Options
	Decision DriveDecision
	Drive    string
	// Reason is needed to retire or withdraw a drive.
	Reason, Person string
	// Site, Every and Shelved are set where they are not nil.
	Site    *string
	Every   *time.Duration
	Shelved *bool
	// Name is the new name, and CopyOf the drive to link to.
	Name, CopyOf string
	// Force retires or withdraws a drive although files lose their last good copy.
	Force bool
	// DryRun reports the same, and records nothing.
	DryRun bool
}

// DecideDrive is the work of pipeline.DecideDrive.
func DecideDrive(ctx context.Context, run *job.Run, catalogue sink.Catalogue, o DriveOptions) error {
	ends := o.Decision == RetireDrive || o.Decision == WithdrawDrive
	if ends && strings.TrimSpace(o.Reason) == "" || strings.TrimSpace(o.Person) == "" {
		return errors.New("a decision needs a reason and a person")
	}
	p := newDecider(run, catalogue, "drive", cmp.Or(o.Reason, "drive "+string(o.Decision)), o.Person, o.DryRun)
	defer p.close()
	if o.Decision == RenameDrive {
		// Before the drive's own lock, as when a drive is added.
		unlock, err := run.Lock(ctx, catalogue, locks.Registry, drives.RegistryWait)
		if err != nil {
			return err
		}
		defer unlock()
	}
	d, err := p.keep(drives.Lock(ctx, run, p.catalogue, o.Drive))
	if err != nil {
		return err
	}
	if ended := d.Settings.Ended; ended != "" && (o.Decision == SetDrive || o.Decision == LinkDrive) {
		return fmt.Errorf("drive %s has been %s", d.Name, ended)
	}
	switch o.Decision {
	case SetDrive:
		return p.set(ctx, d, o)
	case RenameDrive:
		return p.rename(ctx, d, o.Name)
	case RetireDrive:
		return p.retireDrive(ctx, d, o.Force)
	case WithdrawDrive:
		return p.withdraw(ctx, d, o.Force)
	case LinkDrive:
		return p.link(ctx, d, o.CopyOf)
	}
	return fmt.Errorf("unknown decision %q", o.Decision)
}

// driveNote is what an event says of a drive before and after.
type driveNote struct {
	Name    string `json:"name"`
	Site    string `json:"site,omitempty"`
	Every   string `json:"every,omitempty"`
	Shelved bool   `json:"shelved,omitempty"`
}

func noteOf(d sink.Drive) driveNote {
	note := driveNote{Name: d.Name, Site: d.Settings.Site, Shelved: d.Settings.Shelved}
	if d.Settings.Every > 0 {
		note.Every = d.Settings.Every.String()
	}
	return note
}

func (p *decider) modified(e *history.Entry, before driveNote, d sink.Drive) {
	e.Event(d.Entity, p.event(e, premis.MetadataModification, premis.Detail{Drive: d.Name, Before: history.JSON(e, before), After: history.JSON(e, noteOf(d))}))
	e.Drives = append(e.Drives, d)
}

func (p *decider) set(ctx context.Context, d *drives.Drive, o DriveOptions) error {
	e, before, s := p.run.NewEntry(), noteOf(d.Drive), &d.Settings
	s.Site, s.Every, s.Shelved = *cmp.Or(o.Site, &s.Site), *cmp.Or(o.Every, &s.Every), *cmp.Or(o.Shelved, &s.Shelved)
	if noteOf(d.Drive) == before {
		return nil
	}
	_, err := p.closeProblems(ctx, e, d, func(open query.Problem) (bool, error) {
		return s.Shelved && open.Code == query.DriveAbsent && open.Path == "", nil
	})
	if err != nil {
		return err
	}
	p.modified(e, before, d.Drive)
	return p.commit(ctx, d.Drive, e)
}

func (p *decider) rename(ctx context.Context, d *drives.Drive, name string) error {
	all, err := p.catalogue.Drives(ctx)
	switch {
	case err != nil || name == d.Name:
		return err
	case name == "" || strings.Contains(name, "/"):
		return fmt.Errorf("%q cannot be a drive's name", name)
	case drives.IsTaken(all, name):
		return fmt.Errorf("there is a drive %s already", name)
	}
	e, before := p.run.NewEntry(), noteOf(d.Drive)
	// An unfinished copy names its source.
	for _, other := range all {
		tally, err := p.catalogue.Tally(ctx, other.ID, history.Now())
		if err != nil {
			return err
		}
		for _, open := range tally.Problems {
			if open.Code == query.CopyUnfinished && open.Source == d.Name {
				e.Resolutions = append(e.Resolutions, sink.Resolution{Drive: open.Drive, Code: open.Code, Source: open.Source, Before: history.Now(), Decision: "its source was renamed"})
				open.Source, open.Message = name, custody.UnfinishedCopy(name)
				e.Problems = append(e.Problems, open)
			}
		}
	}
	d.Settings.FormerNames, d.Name = append(d.Settings.FormerNames, d.Name), name
	if entity, err := query.Object(ctx, p.catalogue, d.Entity); err == nil {
		entity.SetName(name)
		e.Revise(d.Entity, entity)
	} else if !errors.Is(err, sink.ErrNotFound) { // an import may have left it out
		return err
	}
	e.Renamed = append(drives.Displaced(all, name), d.Drive)
	p.modified(e, before, d.Drive)
	return p.commit(ctx, d.Drive, e)
}
