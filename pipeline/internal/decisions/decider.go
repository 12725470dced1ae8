// Package decisions records what a person decides about files, problems and drives. Each decision is
// an event with its reason and author, and none deletes a file.
package decisions

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// decider records one decision of a person, on as many drives as it concerns.
type decider struct {
	run            *job.Run
	catalogue      sink.Catalogue
	command        string
	reason, person string
	locked         map[int64]*drives.Drive
	// status is loaded with the first question about good copies.
	status *query.Status
}

// newDecider must be followed by close.
func newDecider(run *job.Run, catalogue sink.Catalogue, command, reason, person string, dryRun bool) *decider {
	if dryRun {
		catalogue = unchanged{catalogue}
	}
	return &decider{run: run, catalogue: catalogue, command: command, reason: reason, person: person, locked: map[int64]*drives.Drive{}}
}

// unchanged is the catalogue of a dry run, which drops all that is written.
type unchanged struct{ sink.Catalogue }

func (unchanged) BeginRun(context.Context, *sink.Run) error            { return nil }
func (unchanged) Commit(context.Context, *sink.Run, *sink.Batch) error { return nil }
func (unchanged) EndRun(context.Context, *sink.Run) error              { return nil }
func (unchanged) UpdateDrive(context.Context, sink.Drive) error        { return nil }

// close releases the drives.
func (p *decider) close() {
	for id, d := range p.locked {
		d.Close()
		delete(p.locked, id)
	}
}

// lock locks a drive until close. The drive need not be at hand: it may be the very thing that is gone.
func (p *decider) lock(ctx context.Context, id int64) (*drives.Drive, error) {
	if d := p.locked[id]; d != nil {
		return d, nil
	}
	all, err := p.catalogue.Drives(ctx)
	i := slices.IndexFunc(all, func(d sink.Drive) bool { return d.ID == id })
	if i < 0 {
		return nil, cmp.Or(err, fmt.Errorf("drive number %d: %w", id, sink.ErrNotFound))
	}
	return p.keep(drives.Lock(ctx, p.run, p.catalogue, all[i].Name))
}

// attach is lock for a drive whose files are to be read.
func (p *decider) attach(ctx context.Context, name string) (*drives.Drive, error) {
	return p.keep(drives.Attach(ctx, p.run, p.catalogue, name, drives.Search{}))
}

func (p *decider) keep(d *drives.Drive, err error) (*drives.Drive, error) {
	if err == nil {
		p.locked[d.ID] = d
	}
	return d, err
}

// lockCopies returns a file's copies as they are once their drives are locked.
func (p *decider) lockCopies(ctx context.Context, id uuid.UUID) ([]sink.Copy, error) {
	for {
		copies, err := p.catalogue.CopiesOf(ctx, id)
		i := slices.IndexFunc(copies, func(c sink.Copy) bool { return p.locked[c.Drive] == nil })
		if err != nil || i < 0 {
			return copies, err
		}
		if _, err := p.lock(ctx, copies[i].Drive); err != nil {
			return nil, err
		}
	}
}

// record runs work, and commits what it adds.
func (p *decider) record(ctx context.Context, d sink.Drive, work func(*job.Recorder) error) error {
	recorder, err := p.run.Record(ctx, p.catalogue, p.command, d)
	if err != nil {
		return err
	}
	return recorder.Close(ctx, work(recorder))
}

func (p *decider) commit(ctx context.Context, d sink.Drive, e *history.Entry) error {
	return p.record(ctx, d, func(recorder *job.Recorder) error { return recorder.Add(e) })
}

// event returns an event that carries the reason and the person.
func (p *decider) event(e *history.Entry, kind premis.EventType, detail premis.Detail) premis.Event {
	return premis.Event{Type: kind, Details: history.Details(p.reason, detail), Agents: e.By(premis.Person(p.person), premis.Authorizer)}
}

// letGo retires a copy on a locked drive. The status, if given, takes the place of the copy's state
// in the event.
func (p *decider) letGo(e *history.Entry, c sink.Copy, status string) {
	d := p.locked[c.Drive]
	e.Event(c.Object, p.event(e, premis.Deaccession, premis.Detail{Source: premis.NameText(d.Path(c.Path)), Drive: d.Name, Status: cmp.Or(status, string(c.State))}))
	e.Retire(c)
}

// isLast reports whether letting a copy go, with others that are leaving, would leave a file of the
// collection without a good one.
func (p *decider) isLast(ctx context.Context, h *sink.Holding, leaving func(sink.Copy) bool) (bool, error) {
	if h.SupersededBy != uuid.Nil {
		return false, nil
	}
	if p.status == nil {
		status, err := query.LoadStatus(ctx, p.catalogue, history.Now())
		if p.status = &status; err != nil {
			return false, err
		}
	}
	copies, err := p.catalogue.CopiesOf(ctx, h.Object)
	return !slices.ContainsFunc(copies, func(c sink.Copy) bool {
		c.Dispute = "" // all copies share it
		return !leaving(c) && slices.ContainsFunc(p.status.Drives, func(d query.Drive) bool { return d.ID == c.Drive && d.Counts(&c) })
	}), err
}

var lastCopy = []premis.Finding{{Code: "last-good-copy", Severity: premis.SeverityWarning, Message: "no good copy of this file is left"}}

// filesOf returns the objects that a subject stands for, each once. A roll has its re-scans and late
// frames, on whatever drive. Only the files among them have copies.
func (p *decider) filesOf(ctx context.Context, s query.Subject) (files []uuid.UUID, err error) {
	seen := map[uuid.UUID]bool{uuid.Nil: true}
	add := func(id uuid.UUID) {
		if !seen[id] {
			seen[id], files = true, append(files, id)
		}
	}
	add(s.Object)
	for next := 0; next < len(files); {
		members, err := p.catalogue.Members(ctx, files[next:]...)
		if next = len(files); err != nil {
			return nil, err
		}
		for _, m := range members {
			add(m.ID)
		}
	}
	if s.Folder {
		err = query.Each(p.catalogue.Copies(ctx, sink.CopyQuery{Drive: s.Drive.ID, Path: s.Path}), func(h *sink.Holding) error { add(h.Object); return nil })
	}
	return files, err
}
