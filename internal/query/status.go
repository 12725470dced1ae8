package query

import (
	"context"
	"time"

	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/sink"
)

// Drive is a drive and what is known of its copies.
type Drive struct {
	sink.Drive
	sink.Tally
	// Undelivered counts the files that are only in a vendor's list.
	Undelivered int64
}

// TroubledStates are the effective states of a copy that is not good, in the order of every view.
var TroubledStates = []sink.State{sink.Changed, sink.Missing, sink.Moved, sink.Unreadable, sink.Unstable}

// Problems words all that stands between a drive and a good verdict.
func (d *Drive) Problems() []string {
	problems, _ := d.judge()
	return problems
}

// Verdict is the verdict on the drive's problems.
func (d *Drive) Verdict() Verdict {
	_, v := d.judge()
	return v
}

func (d *Drive) judge() (problems []string, v Verdict) {
	add := func(files int64, kind string, verdict Verdict) {
		if files > 0 {
			problems, v = append(problems, units.Count(files)+" "+kind), v.With(verdict)
		}
	}
	for _, state := range TroubledStates {
		add(d.Troubled[state], string(state), Judge(string(state)))
	}
	add(d.Failed, "faulty", Verdict{Damaged: true})
	add(d.Undelivered, "not delivered", Verdict{Damaged: true})
	if d.Settings.Partial {
		problems, v.Incomplete = append(problems, "ingest unfinished"), true
	}
	return problems, v
}

// LoadDrives counts the copies of drives. Those last checked before due count as due.
func LoadDrives(ctx context.Context, catalogue sink.Catalogue, drives []sink.Drive, due time.Time) ([]Drive, error) {
	loaded := make([]Drive, len(drives))
	for i, d := range drives {
		tally, err := catalogue.Tally(ctx, d.ID, due)
		if err != nil {
			return nil, err
		}
		loaded[i] = Drive{Drive: d, Tally: tally}
		for _, err := range sink.Undelivered(ctx, catalogue, d) {
			if err != nil {
				return nil, err
			}
			loaded[i].Undelivered++
		}
	}
	return loaded, nil
}

// Status is the state of the whole collection.
type Status struct {
	Drives []Drive
	// Unplaced counts the imported files that are on no drive, and so are never checked.
	Unplaced int64
}

// LoadStatus counts copies last checked before due as due.
func LoadStatus(ctx context.Context, catalogue sink.Catalogue, due time.Time) (s Status, err error) {
	drives, err := catalogue.Drives(ctx)
	if err != nil {
		return s, err
	}
	if s.Drives, err = LoadDrives(ctx, catalogue, drives, due); err != nil {
		return s, err
	}
	s.Unplaced, err = catalogue.Unplaced(ctx)
	return s, err
}

// Verdict is the verdict on every drive, and on the files that are on none.
func (s Status) Verdict() Verdict {
	v := Verdict{Incomplete: s.Unplaced > 0}
	for _, d := range s.Drives {
		v = v.With(d.Verdict())
	}
	return v
}
