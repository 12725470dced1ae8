// Package cluster spreads ingests and sweeps over machines that share a PostgreSQL catalogue.
// River queues the slices, a queue for each drive. A slice's results commit in one
// transaction with the mark that it is done, so they count once however often it runs.
package cluster

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"
	"github.com/riverqueue/river/rivermigrate"

	"github.com/rollcall-archive/rollcall/internal/locks"
	"github.com/rollcall-archive/rollcall/sink"
)

// ErrNeedsPostgres is the error for a catalogue that only one machine can use.
var ErrNeedsPostgres = errors.New("several machines need a PostgreSQL catalogue: move this one with `rollcall migrate --to postgres://…`")

const (
	// heartbeat is how often a worker shows that it, and each slice that it runs, is alive.
	heartbeat = time.Second
	// silence is how long without that before its slices go to another.
	silence = 10 * time.Second
	// attempts is how often a slice may fail, or lose its worker, before it is given up.
	attempts = 5
	// abandoned is how long a slice that nobody follows waits for a worker.
	abandoned = 24 * time.Hour
	// kept is how long the slices of a job stay on record. The catalogue's own history is not affected.
	kept = 30 * 24 * time.Hour
)

// server is what a PostgreSQL catalogue offers beyond sink.Catalogue.
type server interface {
	sink.Catalogue
	Pool() *pgxpool.Pool
	Retry(ctx context.Context, work func() error) error
	LockShared(ctx context.Context, name string) (func(), error)
	CommitOnce(ctx context.Context, run sink.Run, batch *sink.Batch, claim string, args ...any) (bool, error)
}

// Cluster is the machines that work on one catalogue.
type Cluster struct{ server server }

// quiet takes River's own log. What matters to a user is reported from the slices.
var quiet = slog.New(slog.DiscardHandler)

// Open makes or migrates River's tables where needed, which takes the right to change the schema.
func Open(ctx context.Context, catalogue sink.Catalogue) (*Cluster, error) {
	s, ok := catalogue.(server)
	if !ok {
		return nil, ErrNeedsPostgres
	}
	migrator, err := rivermigrate.New(riverpgxv5.New(s.Pool()), &rivermigrate.Config{Logger: quiet})
	if err != nil {
		return nil, err
	}
	unlock, err := locks.Wait(ctx, s, locks.QueueSchema, locks.Forever)
	if err != nil {
		return nil, err
	}
	defer unlock()
	if err := s.Retry(ctx, func() error {
		_, err := migrator.Migrate(ctx, rivermigrate.DirectionUp, nil)
		return err
	}); err != nil {
		return nil, fmt.Errorf("setting up the queue (the catalogue's owner can, with `rollcall worker --setup`): %w", err)
	}
	return &Cluster{server: s}, nil
}

// sliceJob is a River job. It only points at a slice.
type sliceJob struct {
	Campaign uuid.UUID `json:"campaign"`
	Number   int       `json:"number"`
}

func (sliceJob) Kind() string { return "rollcall_slice" }

func queueOf(drive int64) string { return fmt.Sprint("drive_", drive) }

// exec runs a statement that is safe to repeat.
func (c *Cluster) exec(ctx context.Context, sql string, args ...any) error {
	return c.server.Retry(ctx, func() error {
		_, err := c.server.Pool().Exec(ctx, sql, args...)
		return err
	})
}

// collect reads rows into structs, by position.
func collect[T any](ctx context.Context, c *Cluster, sql string, args ...any) (all []T, err error) {
	err = c.server.Retry(ctx, func() error {
		rows, err := c.server.Pool().Query(ctx, sql, args...)
		if err == nil {
			all, err = pgx.CollectRows(rows, pgx.RowToStructByPos[T])
		}
		return err
	})
	return all, err
}

func pause(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
