package custody

import (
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
	// Move is a new name on the same drive.
	Move Decision = "move"
	// Change is new content, or content that differs from the vendor's list, and is wanted.
	Change Decision = "change"
	// Deaccession is a copy that is no longer kept.
	Deaccession Decision = "deaccession"
	// Problem is an open problem of a drive, a folder or a list that is to stay as it is.
	Problem Decision = "problem"
)

// AcceptOptions say what is accepted, why, and by whom.
type AcceptOptions struct {
	job.Options
	// Analysis is for the new object of a Change.
	analyze.Analysis
	Decision Decision
	// Subject is a file, a folder or a drive. A file given by its id stands for those of its
	// copies that the decision fits.
	Subject query.Subject
	// To is where a file or folder has moved. Empty is where a sweep found it.
	To             string
	Reason, Person string
	// Code names the kind of Problem.
	Code string
	// Force lets a Change put a faulty file in the place of a sound one.
	Force bool
}

// acceptance is a decision at one path.
type acceptance struct {
	run       *job.Run
	catalogue sink.Catalogue
	options   AcceptOptions
	place     query.Subject

	drive    *drives.Drive
	recorder *job.Recorder
	analyzer *analyze.Analyzer
}

// Accept is the work of pipeline.Accept.
func Accept(ctx context.Context, run *job.Run, catalogue sink.Catalogue, options AcceptOptions) error {
	if strings.TrimSpace(options.Reason) == "" || strings.TrimSpace(options.Person) == "" {
		return errors.New("a decision needs a reason and a person")
	}
	a := acceptance{run: run, catalogue: catalogue, options: options}
	if options.Decision == Problem {
		return a.acceptProblems(ctx)
	}
	unfit, known := map[Decision]string{
		Move:        "no sweep has found it moved, so say where it is now",
		Change:      "no check has found it changed; run `rollcall verify` first",
		Deaccession: "no copy of it is on record",
	}[options.Decision]
	if !known {
		return fmt.Errorf("unknown decision %q: choose %s, %s, %s or %s", options.Decision, Move, Change, Deaccession, Problem)
	}
	places, err := placesOf(ctx, catalogue, options.Subject)
	if err != nil {
		return err
	}
	if len(places) == 0 && options.Decision == Deaccession {
		return a.deaccessionUnplaced(ctx)
	}
	nothing := fmt.Errorf("nothing to accept: %s", unfit)
	for _, a.place = range places {
		fits := a.place.Undelivered && options.Decision == Deaccession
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
	return each(a.catalogue.Copies(ctx, at), func(h *sink.Holding) error {
		if !a.fits(h) {
			return nil
		}
		return do(h)
	})
}

func (a *acceptance) decideAll(ctx context.Context) (err error) {
	if a.options.Decision == Deaccession {
		// The drive need not be at hand: it may be the very thing that is gone.
		a.drive, err = drives.Lock(ctx, a.run, a.catalogue, a.place.Drive.Name)
	} else {
		a.drive, err = drives.Attach(ctx, a.run, a.catalogue, a.place.Drive.Name, drives.Search{})
	}
	if err != nil {
		return err
	}
	defer a.drive.Close()
	if a.analyzer, err = analyze.New(a.run, a.options.Analysis); err != nil {
		return err
	}
	if a.recorder, err = a.run.Record(ctx, a.catalogue, "accept", a.drive.Drive); err != nil {
		return err
	}
	if a.place.Undelivered {
		return a.writeOff(ctx)
	}
	if err = a.eachFitting(ctx, func(h *sink.Holding) error { return a.decide(ctx, h) }); err == nil {
		a.analyzer.ReportUnusedPolicy()
	}
	if err := a.recorder.Close(ctx, err); err != nil || a.options.Decision != Deaccession {
		return err
	}
	return a.closeEmptied(ctx)
}

func (a *acceptance) decide(ctx context.Context, h *sink.Holding) error {
	if a.options.Decision == Deaccession {
		return a.deaccession(h)
	}
	return a.run.Pool.Do(ctx, a.drive.Volume.Device(), func(slot *stream.Slot) error {
		if a.options.Decision == Move {
			return a.move(ctx, slot, h)
		}
		return a.change(ctx, slot, h)
	})
}

// event returns an event that carries the reason and the person.
func (a *acceptance) event(e *history.Entry, kind premis.EventType, detail premis.Detail) premis.Event {
	detail.Drive = a.place.Drive.Name
	return premis.Event{Type: kind, Details: history.Details(a.options.Reason, detail), Agents: e.By(premis.Person(a.options.Person), premis.Authorizer)}
}

func (a *acceptance) nameOf(path string) string { return premis.NameText(a.drive.Path(path)) }
