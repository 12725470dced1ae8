package store

import (
	"context"
	"time"

	"github.com/rollcall-archive/rollcall/sink"
)

// Tally implements sink.Catalogue. The counts come from indexes alone.
func (s *Store) Tally(ctx context.Context, drive int64, due time.Time) (sink.Tally, error) {
	type cohort struct {
		checked      time.Time
		files, bytes int64
	}
	tally := sink.Tally{Troubled: map[sink.State]int64{}}
	cohorts, err := collect(ctx, s, func(r Row) (c cohort, err error) {
		err = r.Scan(instant{&c.checked}, &c.files, &c.bytes)
		return c, err
	}, `SELECT checked_at, count(*), CAST(sum(size) AS bigint) FROM copies
		WHERE drive_id = $1 AND state <> 'retired' GROUP BY checked_at ORDER BY checked_at`, drive)
	if err != nil {
		return tally, err
	}
	for _, c := range cohorts {
		if c.checked.After(time.Now().Add(sink.ClockSkew)) {
			c.checked = time.Time{} // a wrong clock vouches for nothing
		}
		tally.Files += c.files
		tally.Bytes += c.bytes
		if c.checked.Before(due) {
			tally.DueFiles += c.files
			tally.DueBytes += c.bytes
		}
		if c.checked.IsZero() {
			tally.NeverChecked += c.files
		} else if tally.OldestCheck.IsZero() {
			tally.OldestCheck = c.checked
		}
	}

	type stateCount struct {
		like  sink.Copy
		count int64
	}
	// Without a range of ids, SQLite prefers the index of all paths to that of troubled copies.
	states, err := collect(ctx, s, func(r Row) (c stateCount, err error) {
		err = r.Scan((*string)(&c.like.State), &c.like.Dispute, &c.count)
		return c, err
	}, `SELECT state, coalesce(min(dispute), ''), count(*)
		FROM copies WHERE drive_id = $1 AND id > 0 AND `+troubled+` GROUP BY state, dispute IS NULL`, drive)
	if err != nil {
		return tally, err
	}
	for _, c := range states {
		tally.Troubled[c.like.EffectiveState()] += c.count
	}

	if tally.Problems, err = s.openProblems(ctx, drive); err != nil {
		return tally, err
	}
	tally.Failed, err = s.queryNumber(ctx, `SELECT count(*) FROM objects o WHERE failed AND EXISTS (
		SELECT 1 FROM copies c WHERE c.object_id = o.id AND 0 + c.drive_id = $1 AND c.sort_key IS NOT NULL)`, drive)
	return tally, err
}

// Unplaced implements sink.Survey. Only an import makes such files, so other catalogues are
// spared the scan, which is of the narrowest table that has a row for each file.
func (s *Store) Unplaced(ctx context.Context) (int64, error) {
	imports, err := collect(ctx, s, scanValue[int64], `SELECT id FROM runs WHERE command = 'import' LIMIT 1`)
	if err != nil || len(imports) == 0 {
		return 0, err
	}
	return s.queryNumber(ctx, `SELECT count(*) FROM digest_starts f
		WHERE NOT EXISTS (SELECT 1 FROM copies c WHERE c.object_id = f.object_id)
		AND NOT EXISTS (SELECT 1 FROM events e WHERE e.object_id = f.object_id AND e.type = 'deaccession')`)
}

// Vouched implements sink.Survey.
func (s *Store) Vouched(ctx context.Context, drive int64) (int64, error) {
	return s.queryNumber(ctx, `SELECT count(*) FROM copies c WHERE c.drive_id = $1 AND c.sort_key IS NOT NULL
		AND EXISTS (SELECT 1 FROM `+comparisons+`)`, drive)
}
