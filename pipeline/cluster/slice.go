package cluster

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/riverqueue/river"

	"github.com/rollcall-archive/rollcall/internal/locks"
	"github.com/rollcall-archive/rollcall/internal/units"
	"github.com/rollcall-archive/rollcall/pipeline/internal/distribute"
	"github.com/rollcall-archive/rollcall/sink"
)

// sliceWorker is the River worker for slices.
type sliceWorker struct {
	river.WorkerDefaults[sliceJob]
	*worker
}

// errNotYet hands a slice back without counting an attempt.
var errNotYet = errors.New("not yet")

func (w *sliceWorker) NextRetry(job *river.Job[sliceJob]) time.Time {
	return time.Now().Add(time.Duration(job.Attempt) * time.Second)
}

func (w *sliceWorker) Work(ctx context.Context, job *river.Job[sliceJob]) error {
	running, stop := context.WithCancel(ctx)
	var beating sync.WaitGroup
	beating.Go(func() { w.keepAlive(running, job.Args, stop) })
	err := w.run(running, job.Args)
	stopped := running.Err() != nil
	stop()
	beating.Wait()
	switch {
	case err == nil:
		return nil
	case errors.Is(err, errNotYet) || stopped:
		// A snooze would last until the queue is next polled, which takes a second.
		_ = pause(ctx, poll) // a worker that is stopping hands the slice back all the sooner
		return river.JobSnooze(0)
	}
	w.Log(fmt.Sprintf("A slice failed, at attempt %d of %d: %v.", job.Attempt, job.MaxAttempts, err))
	return errors.New(strings.ToValidUTF8(err.Error(), "\uFFFD")) // River stores it as JSON
}

// keepAlive also stops a slice that has been ended elsewhere.
func (w *worker) keepAlive(ctx context.Context, job sliceJob, stop func()) {
	for pause(ctx, heartbeat) == nil {
		alive, err := collect[struct{ Number int }](ctx, w.Cluster, `UPDATE slices SET seen_at = now()
			WHERE campaign = $1 AND number = $2 AND done_at IS NULL RETURNING number`, job.Campaign, job.Number)
		if err == nil && len(alive) == 0 {
			stop()
		}
	}
}

func (w *worker) run(ctx context.Context, job sliceJob) error {
	type pending struct {
		distribute.Slice
		// For a last slice: whether others of its drive are open, and whether any failed.
		Early, Flawed bool
	}
	const sibling = `s.last AND EXISTS (SELECT FROM slices o WHERE o.campaign = s.campaign AND o.drive_id = s.drive_id AND NOT o.last AND `
	found, err := collect[pending](ctx, w.Cluster, `SELECT drive_id, last, files, bytes, task,
			`+sibling+`o.done_at IS NULL), `+sibling+`o.failure IS NOT NULL)
		FROM slices s WHERE campaign = $1 AND number = $2 AND done_at IS NULL`, job.Campaign, job.Number)
	if err != nil || len(found) == 0 {
		return err
	}
	slice := found[0]
	w.mu.Lock()
	drive, serving := w.serving[slice.Drive]
	w.mu.Unlock()
	if slice.Early || !serving {
		return errNotYet
	}
	// The lock keeps out a run on one machine, such as a repair, but not other slices.
	unlock, err := w.server.LockShared(ctx, locks.Drive(drive.Name))
	if errors.Is(err, sink.ErrBusy) {
		return errNotYet
	}
	if err != nil {
		return err
	}
	defer unlock()

	finished, err := w.runner.Run(ctx, slice.Slice, w.Mounts[drive.Name], !slice.Flawed)
	if err != nil {
		return err
	}
	first, err := w.server.CommitOnce(ctx, finished.Run, &finished.Batch, `UPDATE slices SET done_at = now(), outcome = $3
		WHERE campaign = $1 AND number = $2 AND done_at IS NULL`, job.Campaign, job.Number, finished.Outcome)
	if run := finished.Run; first && err == nil && run.Files > 0 {
		w.Log(fmt.Sprintf("%s: %s (%s), %s.", drive.Name, units.Plural(run.Files, "file"), units.Bytes(run.Bytes), units.Plural(run.Problems, "problem")))
	}
	return err
}
