package cluster

import (
	"context"
	"time"

	"github.com/rollcall-archive/rollcall/pipeline/internal/distribute"
)

const poll = 100 * time.Millisecond

func (c *spreader) Follow(ctx context.Context, each func(distribute.Slice, []byte, string) error) error {
	if c.options.Detach {
		return nil
	}
	err := c.follow(ctx, each)
	if ctx.Err() != nil && !c.outlivesFollower {
		// An interrupt ends the work everywhere, as it would on one machine.
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), silence)
		defer cancel()
		_ = c.exec(ctx, `UPDATE slices SET done_at = now(), reported = true, failure = 'interrupted'
			WHERE campaign = $1 AND done_at IS NULL`, c.id) // failing that, the workers finish it
	}
	return err
}

func (c *spreader) follow(ctx context.Context, each func(distribute.Slice, []byte, string) error) error {
	// Patience is counted in rounds, so that it does not run out while the server is away.
	alone := map[int64]time.Duration{}
	for left, round := len(c.drives), 0; left > 0; round++ {
		if round%int(heartbeat/poll) == 0 {
			if err := c.giveUpUnserved(ctx, alone); err != nil {
				return err
			}
		}
		ended, err := c.report(ctx, each)
		if left -= ended; err == nil && ended == 0 {
			err = pause(ctx, poll)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *spreader) report(ctx context.Context, each func(distribute.Slice, []byte, string) error) (int, error) {
	type ending struct {
		Number              int
		Drive, Files, Bytes int64
		Outcome             []byte
		Failure             string
	}
	endings, err := collect[ending](ctx, c.Cluster, `SELECT number, drive_id, files, bytes, outcome, coalesce(failure, '')
		FROM slices WHERE campaign = $1 AND done_at IS NOT NULL AND NOT reported ORDER BY number LIMIT 200`, c.id)
	if err != nil || len(endings) == 0 {
		return 0, err
	}
	numbers := make([]int, len(endings))
	for i, e := range endings {
		numbers[i] = e.Number
		if err := each(distribute.Slice{Drive: e.Drive, Files: e.Files, Bytes: e.Bytes}, e.Outcome, e.Failure); err != nil {
			return 0, err
		}
	}
	return len(endings), c.exec(ctx, `UPDATE slices SET reported = true, outcome = NULL WHERE campaign = $1 AND number = ANY ($2)`, c.id, numbers)
}

// giveUpUnserved gives up on the drives that have had no worker for too long.
func (c *spreader) giveUpUnserved(ctx context.Context, alone map[int64]time.Duration) error {
	if err := c.rescue(ctx); err != nil {
		return err
	}
	type waiting struct {
		Drive  int64
		Served bool
	}
	drives, err := collect[waiting](ctx, c.Cluster, `SELECT drive_id, `+served+`
		FROM (SELECT DISTINCT drive_id FROM slices WHERE campaign = $2 AND done_at IS NULL) s`, silence, c.id)
	for _, d := range drives {
		if alone[d.Drive] += heartbeat; d.Served {
			alone[d.Drive] = 0
		}
		if err == nil && alone[d.Drive] > max(c.options.Patience, 2*heartbeat) {
			err = c.exec(ctx, `UPDATE slices SET done_at = now(), failure = $3 WHERE campaign = $1 AND drive_id = $2 AND done_at IS NULL`,
				c.id, d.Drive, distribute.NoWorker)
		}
	}
	return err
}
