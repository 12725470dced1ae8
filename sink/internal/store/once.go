package store

import (
	"context"

	"github.com/rollcall-archive/rollcall/sink"
)

// CommitOnce stores a batch and adds to its run's totals, in one transaction with a claim:
// a statement that affects a row only the first time. It reports whether this was the first.
func (s *Store) CommitOnce(ctx context.Context, run sink.Run, batch *sink.Batch, claim string, args ...any) (first bool, err error) {
	err = s.transact(ctx, func(tx Tx) error {
		claimed, err := tx.Exec(ctx, claim, args...)
		if first = claimed > 0; err != nil || !first {
			return err
		}
		if err := write(ctx, tx, run.ID, batch); err != nil {
			return err
		}
		_, err = tx.Exec(ctx, `UPDATE runs SET ended_at = $1, files = files + $2, bytes = bytes + $3, problems = problems + $4
			WHERE id = $5`, run.Ended, run.Files, run.Bytes, run.Problems, run.ID)
		return err
	})
	return first, err
}
