package report

import (
	"context"
	"slices"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/sink"
)

// mostRuns is a year of nightly sweeps of more than a hundred drives.
const mostRuns = 50_000

// driveState is a drive and what is known of it.
type driveState struct {
	query.Drive
	// gaps are those in its rolls' frame numbers.
	rolls, gaps int64
	// sweeps are its finished sweeps, oldest first.
	sweeps []sweepSpeed

	// disputed copies differ from the vendor's list, as do the waived ones, which a person has
	// accepted.
	disputed, waived int64
	// decayed copies are changed or missing since they were recorded, and restorable ones have a good copy elsewhere.
	decayed, restorable int64
	// tooFewCopies counts files that are on too few drives, and have their oldest copy here.
	tooFewCopies int64
}

func loadSweeps(ctx context.Context, catalogue sink.RunStore, loaded []query.Drive) ([]*driveState, error) {
	states, byID := make([]*driveState, len(loaded)), map[int64]*driveState{}
	for i, d := range loaded {
		states[i] = &driveState{Drive: d}
		byID[d.ID] = states[i]
	}
	runs, err := catalogue.Runs(ctx, mostRuns)
	for _, run := range slices.Backward(runs) {
		if d, took := byID[run.Drive], run.Ended.Sub(run.Started); d != nil && run.Command == "verify" && took > 0 && run.Bytes > 0 {
			d.sweeps = append(d.sweeps, sweepSpeed{run.Started, took, float64(run.Bytes) / took.Seconds()})
		}
	}
	return states, err
}

func (d *driveState) add(c *sink.Copy, goodCopies int) {
	if c.Dispute != "" {
		d.disputed++
	} else if c.Waived != "" {
		d.waived++
	}
	if c.State == sink.Changed || c.State == sink.Missing {
		d.decayed++
		if goodCopies > 0 {
			d.restorable++
		}
	}
}

func (c *census) goodCopies(p *sink.Profile) int {
	return drivesWith(p, func(held *sink.Copy) bool { return c.byID[held.Drive].Counts(held) })
}

// drivesWith counts drives and not copies, since two copies on one are lost together.
func drivesWith(p *sink.Profile, fits func(*sink.Copy) bool) int {
	drives := make([]int64, 0, 4)
	for i := range p.Copies {
		if c := &p.Copies[i]; fits(c) && !slices.Contains(drives, c.Drive) {
			drives = append(drives, c.Drive)
		}
	}
	return len(drives)
}

func (d *driveState) moved() int64   { return d.Troubled[sink.Moved] }
func (d *driveState) unread() int64  { return d.Troubled[sink.Unreadable] + d.Troubled[sink.Unstable] }
func (d *driveState) overdue() int64 { return d.DueFiles - d.NeverChecked }
