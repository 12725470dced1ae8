package decisions

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/pipeline/internal/analyze"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/stream"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// Decision is what a person says has happened to a file.
type Decision string

// The decisions.
const (
	// Move is a new name, on the same drive or on another.
	Move Decision = "move"
	// Change is new content, or content that differs from the vendor's list, and is wanted.
	Change Decision = "change"
	// Deaccession is a copy that is no longer kept.
	Deaccession Decision = "deaccession"
	// Problem is an open problem of a drive, a folder or a list that is to stay as it is.
	Problem Decision = "problem"
	// Fault is a faulty file that is kept, as the best that can be had.
	Fault Decision = "fault"
	// Reject is a frame that a person finds unacceptable.
	Reject Decision = "reject"
)

// AcceptOptions say what is accepted, why, and by whom.
type AcceptOptions struct {
	job.Options
	// Analysis is for the new object of a Change, on top of what its delivery was held to.
	analyze.Analysis
	Decision Decision
	// Subject is a file, a folder or a drive. A file given by its id stands for those of its
	// copies that the decision fits.
	Subject query.Subject
	// More are further subjects of a Fault or a Reject.
	More []query.Subject
	// To is where a file or folder has moved. Empty is where a sweep found it.
	To             string
	Reason, Person string
	// Code names the kind of Problem.
	Code string
	// Force lets a Change put a faulty file in the place of a sound one.
	Force bool
	// AllCopies extends a Deaccession to the copies on other drives.
	AllCopies bool
	// DryRun reports the same, and records nothing.
	DryRun bool
}

// acceptance is a decision about the copies at one path.
type acceptance struct {
	run       *job.Run
	catalogue sink.Catalogue
	by        *decider
	options   AcceptOptions
	place     query.Subject

	drive    *drives.Drive
	recorder *job.Recorder
	// target is set for a move to another drive, and targetPath is the place there.
	target     *drives.Drive
	targetPath string
	// analyzers has one for each standard that a changed file is held to.
	analyzers map[string]*analyze.Analyzer
}

// Accept is the work of pipeline.Accept.
func Accept(ctx context.Context, run *job.Run, catalogue sink.Catalogue, options AcceptOptions) error {
	if strings.TrimSpace(options.Reason) == "" || strings.TrimSpace(options.Person) == "" {
		return errors.New("a decision needs a reason and a person")
	}
	by := newDecider(run, catalogue, "accept", options.Reason, options.Person, options.DryRun)
	defer by.close()
	a := acceptance{run: run, catalogue: by.catalogue, by: by, options: options, analyzers: map[string]*analyze.Analyzer{}}
	switch s := options.Subject; options.Decision {
	case Problem:
		return by.acceptProblems(ctx, options.Code, s)
	case Fault, Reject:
		return by.judge(ctx, options.Decision, append([]query.Subject{s}, options.More...))
	case Move:
		return a.atEachPlace(ctx, "no sweep has found it moved, so say where it is now")
	case Change:
		return a.atEachPlace(ctx, "no check has found it changed; run `rollcall verify` first")
	case Deaccession:
		if s.Undelivered {
			return by.writeOff(ctx, s)
		}
		if options.AllCopies || s.Drive.ID == 0 {
			return by.deaccessionFiles(ctx, s, options.AllCopies)
		}
		return a.atEachPlace(ctx, "no copy of it is on record there (--all-copies takes those on other drives)")
	}
	return fmt.Errorf("unknown decision %q: choose %s, %s, %s, %s, %s or %s", options.Decision, Move, Change, Deaccession, Problem, Fault, Reject)
}

func (a *acceptance) atEachPlace(ctx context.Context, unfit string) error {
	places, err := placesOf(ctx, a.catalogue, a.options.Subject)
	if err != nil {
		return err
	}
	nothing := fmt.Errorf("nothing to accept: %s", unfit)
	for _, a.place = range places {
		fits := false
		if err := a.eachFitting(ctx, func(*sink.Holding) error { fits = true; return nil }); err != nil {
			return err
		}
		if fits {
			nothing = nil
			if err := a.decideAll(ctx); err != nil {
				return err
			}
		}
	}
	for _, analyzer := range a.analyzers {
		analyzer.ReportUnusedPolicy()
	}
	return nothing
}

// placesOf turns an id into paths on drives.
func placesOf(ctx context.Context, catalogue sink.Catalogue, s query.Subject) (places []query.Subject, err error) {
	if s.Drive.ID != 0 {
		return []query.Subject{s}, nil
	}
	copies, err := catalogue.CopiesOf(ctx, s.Object)
	if err != nil {
		return nil, err
	}
	all, err := catalogue.Drives(ctx)
	for _, d := range all {
		for _, c := range copies {
			if c.Drive == d.ID {
				places = append(places, query.Subject{Object: s.Object, Drive: d, Path: c.Path})
			}
		}
	}
	return places, err
}

func (a *acceptance) fits(h *sink.Holding) bool {
	switch a.options.Decision {
	case Move:
		return h.State == sink.Moved || a.options.To != "" && (h.State == sink.Missing || a.options.Subject.Drive.ID != 0)
	case Change:
		return h.State == sink.Changed || h.Dispute != ""
	}
	return true
}

// eachFitting calls do for the copies at the place that the decision fits.
func (a *acceptance) eachFitting(ctx context.Context, do func(*sink.Holding) error) error {
	at := sink.CopyQuery{Drive: a.place.Drive.ID, Scope: sink.Exactly, Path: a.place.Path}
	if a.place.Folder {
		at.Scope = sink.Below
	}
	return query.Each(a.catalogue.Copies(ctx, at), func(h *sink.Holding) error {
		if !a.fits(h) {
			return nil
		}
		return do(h)
	})
}

func (a *acceptance) decideAll(ctx context.Context) (err error) {
	defer a.by.close()
	if err := a.findTarget(ctx); err != nil {
		return err
	}
	if a.options.Decision == Deaccession || a.target != nil {
		a.drive, err = a.by.lock(ctx, a.place.Drive.ID)
	} else {
		a.drive, err = a.by.attach(ctx, a.place.Drive.Name)
	}
	if err != nil {
		return err
	}
	err = a.by.record(ctx, a.drive.Drive, func(recorder *job.Recorder) error {
		a.recorder = recorder
		return a.eachFitting(ctx, func(h *sink.Holding) error { return a.decide(ctx, h) })
	})
	if err != nil || a.options.Decision != Deaccession && a.target == nil {
		return err
	}
	return a.by.closeEmptied(ctx)
}

func (a *acceptance) decide(ctx context.Context, h *sink.Holding) error {
	if a.options.Decision == Deaccession {
		return a.deaccession(ctx, h)
	}
	return a.run.Pool.Do(ctx, cmp.Or(a.target, a.drive).Volume.Device(), func(slot *stream.Slot) error {
		if a.options.Decision == Move {
			return a.move(ctx, slot, h)
		}
		return a.change(ctx, slot, h)
	})
}

func (a *acceptance) event(e *history.Entry, kind premis.EventType, detail premis.Detail) premis.Event {
	detail.Drive = a.drive.Name
	return a.by.event(e, kind, detail)
}

func (a *acceptance) nameOf(path string) string { return premis.NameText(a.drive.Path(path)) }
