package decisions

import (
	"context"
	"errors"
	"slices"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/locks"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/pipeline/internal/custody"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// judge records a person's verdict on the content of files: Fault or Reject.
func (p *decider) judge(ctx context.Context, decision Decision, subjects []query.Subject) error {
	unlock, err := p.run.Lock(ctx, p.catalogue, locks.Description, p.run.Options.Wait)
	if err != nil {
		return err
	}
	defer unlock()
	var files []uuid.UUID
	for _, s := range subjects {
		more, err := p.filesOf(ctx, s)
		if files = append(files, more...); err != nil {
			return err
		}
	}
	judged := map[uuid.UUID]bool{}
	err = p.record(ctx, sink.Drive{}, func(recorder *job.Recorder) error {
		for _, id := range files {
			f, err := p.lockFrame(ctx, id)
			if err != nil {
				return err
			}
			if len(f.Copies) == 0 || len(f.Premis.Characteristics) == 0 || judged[f.Object] || decision == Fault && !f.Failed {
				continue
			}
			judged[f.Object] = true
			if decision == Fault && query.IsInfected(f.Premis) && !slices.ContainsFunc(subjects, func(s query.Subject) bool { return s.Object == id }) {
				p.run.Report(job.Result{Drive: p.locked[f.Copies[0].Drive].Name, Path: f.Copies[0].Path, Status: job.Rejected,
					Message: "not accepted: a virus was found in it, so it must be named by itself"})
				continue
			}
			e, result := p.run.NewEntry(), job.Result{Drive: p.locked[f.Copies[0].Drive].Name, Path: f.Copies[0].Path}
			if decision == Fault {
				result.Status, result.Message = job.Accepted, p.acceptFault(e, f)
			} else {
				result.Status, result.Message = job.Recorded, p.reject(e, f)
			}
			e.Revise(f.Object, f.Premis)
			if err := recorder.Add(e); err != nil {
				return err
			}
			p.run.Finish(result, 0)
		}
		return nil
	})
	switch {
	case err != nil || len(judged) > 0:
		return err
	case decision == Fault:
		return errors.New("nothing to accept: no file there has a fault that is still open (`rollcall list --problems` shows them)")
	}
	return errors.New("nothing to reject: no file there has a copy on record")
}

// lockFrame keeps an ingest from revising the record meanwhile.
func (p *decider) lockFrame(ctx context.Context, id uuid.UUID) (*custody.Frame, error) {
	current, err := query.Current(ctx, p.catalogue, id)
	if err == nil {
		_, err = p.lockCopies(ctx, current.ID)
	}
	if err != nil {
		return nil, err
	}
	return custody.LoadFrame(ctx, p.catalogue, current.ID)
}

func (p *decider) acceptFault(e *history.Entry, f *custody.Frame) string {
	type note struct {
		Faults []premis.Finding `json:"faults,omitempty"`
	}
	accepted := history.AcceptErrors(f.Premis, p.person+": "+p.reason)
	e.Event(f.Object, p.event(e, premis.MetadataModification, premis.Detail{Before: history.JSON(e, note{accepted}), After: history.JSON(e, note{})}))
	return "it is kept, and stays " + query.FaultOf(f.Premis.Technical()) + " on record"
}

func (p *decider) reject(e *history.Entry, f *custody.Frame) string {
	t := &f.Premis.Characteristics[0].Extension
	t.Findings = append(slices.DeleteFunc(t.Findings, func(f premis.Finding) bool { return f.Code == query.RejectedByPerson }),
		premis.Finding{Code: query.RejectedByPerson, Severity: premis.SeverityError, Message: p.reason})
	event := p.event(e, premis.Validation, premis.Detail{Method: "inspection by a person"})
	event.Outcomes = premis.NewOutcome(premis.Failure, p.reason)
	e.Event(f.Object, event)
	return "it is rejected"
}
