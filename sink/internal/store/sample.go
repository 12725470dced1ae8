package store

import (
	"context"
	"slices"

	"github.com/rollcall-archive/rollcall/sink"
)

// Sample implements sink.Catalogue. Files are recorded nearly in path order, so even steps
// between the ids of the first and the last path cover the drive without reading it all.
func (s *Store) Sample(ctx context.Context, drive int64, n int) ([]sink.Holding, error) {
	const live = `c.drive_id = $1 AND c.state <> 'retired' AND c.size > 0`
	sound, err := s.sample(ctx, drive, n, live+` AND c.state NOT IN ('changed', 'missing', 'moved')`)
	if err != nil || len(sound) > 0 {
		return sound, err
	}
	return s.sample(ctx, drive, n, live)
}

func (s *Store) sample(ctx context.Context, drive int64, n int, usable string) ([]sink.Holding, error) {
	listed := usable + ` AND c.sort_key IS NOT NULL`
	head, err := s.holdings(ctx, sink.CopyQuery{}, listed, `c.sort_key`, n+1, arguments{drive})
	if err != nil || len(head) <= n {
		return head, err
	}
	tail, err := s.holdings(ctx, sink.CopyQuery{}, listed, `c.sort_key DESC`, 1, arguments{drive})
	if err != nil || len(tail) == 0 {
		return head[:n], err
	}
	first, last := min(head[0].ID, tail[0].ID), max(head[0].ID, tail[0].ID)
	var spaced []sink.Holding
	for i := range int64(n) {
		// Adding zero keeps the planner on the primary key.
		found, err := s.holdings(ctx, sink.CopyQuery{}, `0 + `+usable+` AND c.id >= $2`, `c.id`, 1,
			arguments{drive, first + (last-first)*i/int64(n)})
		if err != nil {
			return nil, err
		}
		spaced = append(spaced, found...)
	}
	var distinct []sink.Holding
	for _, h := range slices.Concat(spaced, head) {
		if len(distinct) < n && !slices.ContainsFunc(distinct, func(d sink.Holding) bool { return d.ID == h.ID }) {
			distinct = append(distinct, h)
		}
	}
	return distinct, nil
}
