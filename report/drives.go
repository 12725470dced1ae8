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
	// gaps are those in its rolls' frame numbers, and lacking counts the files that their frames lack.
	rolls, gaps, lacking int64
	// sweeps are its finished sweeps, oldest first.
	sweeps []sweepSpeed
	// lastSweep is the latest that read anything or has not ended, or else the zero run.
	lastSweep sink.Run

	// disputed copies differ from the vendor's list.
	disputed int64
	// decayed copies are changed or missing since they were recorded, and restorable ones have a good copy elsewhere.
	decayed, restorable int64
	// faulty counts the files that have failed, and have their oldest copy here.
	faulty int64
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
		if d := byID[run.Drive]; d != nil && run.Command == "verify" && (run.Files > 0 || run.Bytes > 0 || run.Ended.IsZero()) {
			d.lastSweep = run
		}
		if d, took := byID[run.Drive], run.Ended.Sub(run.Started); d != nil && run.Command == "verify" && took > 0 && run.Bytes > 0 {
			d.sweeps = append(d.sweeps, sweepSpeed{run.Started, took, float64(run.Bytes) / took.Seconds()})
		}
	}
	return states, err
}

func (d *driveState) add(c *sink.Copy, goodCopies int) {
	if c.Dispute != "" {
		d.disputed++
	}
	if c.State == sink.Changed || c.State == sink.Missing {
		d.decayed++
		if goodCopies > 0 {
			d.restorable++
		}
	}
}

// drivesWith counts the drives that have a copy, good or not.
func drivesWith(p *sink.Profile) (drives int) {
	for i, c := range p.Copies {
		if !slices.ContainsFunc(p.Copies[:i], func(earlier sink.Copy) bool { return earlier.Drive == c.Drive }) {
			drives++
		}
	}
	return drives
}

func (d *driveState) moved() int64   { return d.Troubled[sink.Moved] }
func (d *driveState) unread() int64  { return d.Troubled[sink.Unreadable] + d.Troubled[sink.Unstable] }
func (d *driveState) overdue() int64 { return d.DueFiles - d.NeverChecked }
