package cluster

import (
	"context"
	"slices"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"

	"github.com/rollcall-archive/rollcall/pipeline"
	"github.com/rollcall-archive/rollcall/pipeline/internal/distribute"
)

// SpreadOptions say how a job waits for its slices.
type SpreadOptions struct {
	// Detach has it not wait at all.
	Detach bool
	// Patience is how long a drive may be without a worker before its slices are given up.
	Patience time.Duration
}

// coordinator carries one job's slices. The tables call those a campaign.
type coordinator struct {
	*Cluster
	options SpreadOptions
	id      uuid.UUID
	// outlivesFollower lets the slices go on when the follower is stopped.
	outlivesFollower bool
	// drives has the drive of each slice, by number.
	drives []int64
}

// Spreader returns what one ingest or sweep needs to run on the cluster.
func (c *Cluster) Spreader(options SpreadOptions) pipeline.Spreader {
	return &coordinator{Cluster: c, options: options, id: uuid.New()}
}

func (c *coordinator) Add(ctx context.Context, s distribute.Slice) error {
	if len(c.drives) == 0 {
		if err := c.exec(ctx, `INSERT INTO campaigns (id) VALUES ($1) ON CONFLICT DO NOTHING`, c.id); err != nil {
			return err
		}
	}
	c.drives = append(c.drives, s.Drive)
	return c.exec(ctx, `INSERT INTO slices (campaign, number, drive_id, last, files, bytes, task)
		VALUES ($1, $2, $3, $4, $5, $6, $7) ON CONFLICT DO NOTHING`, c.id, len(c.drives)-1, s.Drive, s.Last, s.Files, s.Bytes, s.Task)
}

// Start queues every slice or, if the planning machine dies first, none.
func (c *coordinator) Start(ctx context.Context) error {
	client, err := river.NewClient(riverpgxv5.New(c.server.Pool()), &river.Config{Logger: quiet})
	if err != nil {
		return err
	}
	return c.server.Retry(ctx, func() error {
		return pgx.BeginFunc(ctx, c.server.Pool(), func(tx pgx.Tx) error {
			started, err := tx.Exec(ctx, `UPDATE campaigns SET started = true WHERE id = $1 AND NOT started`, c.id)
			if err != nil || started.RowsAffected() == 0 {
				return err
			}
			return c.enqueue(ctx, client, tx)
		})
	})
}

func (c *coordinator) enqueue(ctx context.Context, client *river.Client[pgx.Tx], tx pgx.Tx) error {
	number := 0
	for drives := range slices.Chunk(c.drives, 5000) {
		jobs := make([]river.InsertManyParams, len(drives))
		for i, drive := range drives {
			jobs[i] = river.InsertManyParams{
				Args:       sliceJob{Campaign: c.id, Number: number},
				InsertOpts: &river.InsertOpts{Queue: queueOf(drive), MaxAttempts: attempts},
			}
			number++
		}
		if _, err := client.InsertManyFastTx(ctx, tx, jobs); err != nil {
			return err
		}
	}
	return nil
}

const poll = 100 * time.Millisecond

func (c *coordinator) Follow(ctx context.Context, each func(distribute.Slice, []byte, string) error) error {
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

func (c *coordinator) follow(ctx context.Context, each func(distribute.Slice, []byte, string) error) error {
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

func (c *coordinator) report(ctx context.Context, each func(distribute.Slice, []byte, string) error) (int, error) {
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
func (c *coordinator) giveUpUnserved(ctx context.Context, alone map[int64]time.Duration) error {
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
