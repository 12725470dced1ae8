package exchange

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/locks"
	"github.com/rollcall-archive/rollcall/pipeline"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/premis/edtf"
	"github.com/rollcall-archive/rollcall/sink"
)

// Recorder records what was done or decided outside rollcall. Each method commits once, and
// returns the id of what it added.
type Recorder struct {
	Catalogue sink.Catalogue
	pipeline.Options
}

// ErrInvalid marks a request that could not be recorded in any catalogue.
var ErrInvalid = errors.New("invalid request")

type invalidError struct{ error }

func (invalidError) Is(target error) bool { return target == ErrInvalid }

// invalid marks any errors as faults of the request.
func invalid(errs ...error) error {
	if err := errors.Join(errs...); err != nil {
		return invalidError{err}
	}
	return nil
}

func checkDate(date string) error {
	if date == "" {
		return nil
	}
	_, err := edtf.Parse(date)
	return err
}

// Object returns the object that a user's word stands for, as pipeline.Find reads it.
func (r Recorder) Object(ctx context.Context, word, drive string) (uuid.UUID, error) {
	subject, err := pipeline.Find(ctx, r.Catalogue, word, drive)
	if err == nil && subject.Object == uuid.Nil {
		err = fmt.Errorf("%q is a folder with no record of its own: name its drive, or a file in it", word)
	}
	return subject.Object, err
}

// write commits an entry. While it is made, no other run can revise the given objects.
func (r Recorder) write(ctx context.Context, revised []uuid.UUID, fill func(*history.Entry, []*premis.Object) error) error {
	records, err := r.Catalogue.Records(ctx, revised...)
	if err != nil {
		return err
	}
	drives, err := r.Catalogue.Drives(ctx)
	if err != nil {
		return err
	}
	var names []string
	if len(revised) > 0 {
		names = append(names, locks.Description)
	}
	for _, d := range drives {
		if slices.ContainsFunc(records, func(record sink.Record) bool { return isOn(&record, d) }) {
			names = append(names, locks.Drive(d.Name))
		}
	}
	return locked(ctx, r.Catalogue, names, func() error {
		objects, err := r.load(ctx, revised)
		if err != nil {
			return err
		}
		e := history.NewEntry(r.Agents())
		if err := errors.Join(fill(e, objects), e.Err()); err != nil {
			return err
		}
		return inRun(ctx, r.Catalogue, r.Options, "record", func(run *sink.Run) error { return r.Catalogue.Commit(ctx, run, &e.Batch) })
	})
}

func isOn(r *sink.Record, d sink.Drive) bool {
	return strings.HasPrefix(r.Object.Name()+"/", d.Name+"/") || slices.ContainsFunc(r.Copies, func(c sink.Copy) bool { return c.Drive == d.ID })
}

// load returns objects as they are stored, without what the catalogue derives.
func (r Recorder) load(ctx context.Context, ids []uuid.UUID) ([]*premis.Object, error) {
	stored, err := r.Catalogue.Objects(ctx, ids...)
	if err != nil {
		return nil, err
	}
	if len(stored) != len(ids) {
		return nil, errors.New("an object is named twice, or is not in the catalogue")
	}
	objects := make([]*premis.Object, len(stored))
	for i := range stored {
		if objects[i], err = stored[i].Decode(); err != nil {
			return nil, err
		}
	}
	return objects, nil
}

// Happening is an event that took place elsewhere.
type Happening struct {
	// Type is from EventTypes, and Outcome from Outcomes; by default it is success.
	Type, Outcome string
	// Date is in EDTF; by default it is now.
	Date string
	// Detail says what was done, Method with what, and Note how it turned out.
	Detail, Method, Note string
	// Agents did it. By default they are the operator and organization.
	Agents []Participant
}

// event checks a happening, apart from its type.
func (h Happening) event(e *history.Entry, kind premis.EventType) (premis.Event, error) {
	event := premis.Event{Type: kind, DateTime: h.Date, Agents: linksTo(e, h.Agents)}
	if len(h.Agents) == 0 {
		event.Agents = e.Links[1:] // rollcall only took note
	}
	outcome, err := premis.Success, error(nil)
	if h.Outcome != "" {
		outcome, err = Outcomes().check("outcome", h.Outcome)
	}
	if event.Outcomes = premis.NewOutcome(outcome); h.Note != "" {
		event.Outcomes = premis.NewOutcome(outcome, h.Note)
	}
	if h.Detail != "" || h.Method != "" {
		event.Details = []premis.EventDetail{{Text: h.Detail, Extension: premis.Detail{Method: h.Method}}}
	}
	return event, invalid(err, checkDate(h.Date))
}

// Event records an event of a file, roll or drive. It changes no copy's state.
func (r Recorder) Event(ctx context.Context, object uuid.UUID, h Happening) (uuid.UUID, error) {
	kind, err := EventTypes().check("event type", h.Type)
	if err != nil {
		return uuid.Nil, invalid(err)
	}
	if _, err := r.load(ctx, []uuid.UUID{object}); err != nil {
		return uuid.Nil, err
	}
	id := history.NewID()
	return id, r.write(ctx, nil, func(e *history.Entry, _ []*premis.Object) error {
		event, err := h.event(e, premis.EventType(kind))
		e.EventOf(id, event, object)
		return err
	})
}
