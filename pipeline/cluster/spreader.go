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

// spreader carries one job's slices. The tables call those a campaign.
type spreader struct {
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
	return &spreader{Cluster: c, options: options, id: uuid.New()}
}

func (c *spreader) Add(ctx context.Context, s distribute.Slice) error {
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
func (c *spreader) Start(ctx context.Context) error {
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

func (c *spreader) enqueue(ctx context.Context, client *river.Client[pgx.Tx], tx pgx.Tx) error {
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
