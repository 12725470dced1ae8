package store

import (
	"context"
	"time"
)

// copiesPerStep keeps each transaction of a compaction short, so that sweeps can go on.
const copiesPerStep = 2000

// thinnable selects, among the checks of copies $1 to $2 made before $3, those with a check
// on both sides and no failure of the object between those two.
const thinnable = `SELECT k.copy_id, k.at FROM (
		SELECT copy_id, at, lag(at) OVER history AS earlier, lead(at) OVER history AS later
		FROM checks WHERE copy_id >= $1 AND copy_id < $2
		WINDOW history AS (PARTITION BY copy_id ORDER BY at)
	) k JOIN copies c ON c.id = k.copy_id
	WHERE k.at < $3 AND k.earlier IS NOT NULL AND k.later IS NOT NULL AND NOT EXISTS (
		SELECT 1 FROM events e WHERE e.object_id = c.object_id AND e.type = 'fixityCheck'
			AND e.outcome = 'failure' AND e.at >= k.earlier AND e.at <= k.later)`

// Compact implements sink.Catalogue.
func (s *Store) Compact(ctx context.Context, before time.Time, dryRun bool) (int64, error) {
	highest, err := s.queryNumber(ctx, `SELECT coalesce(max(id), 0) FROM copies`)
	if err != nil {
		return 0, err
	}
	var total int64
	for from := int64(0); from <= highest; from += copiesPerStep {
		args := []any{from, from + copiesPerStep, before}
		var removed int64
		err := s.transact(ctx, func(tx Tx) (err error) {
			if dryRun {
				return tx.Query(ctx, `SELECT count(*) FROM (`+thinnable+`) t`, args, func(r Row) error { return r.Scan(&removed) })
			}
			removed, err = tx.Exec(ctx, `DELETE FROM checks WHERE copy_id >= $1 AND copy_id < $2
				AND (copy_id, at) IN (`+thinnable+`)`, args...)
			return err
		})
		if err != nil {
			return total, err
		}
		total += removed
	}
	if total > 0 && !dryRun {
		s.db.Tidy(ctx, "checks")
	}
	return total, nil
}
