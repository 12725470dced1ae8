package store

import (
	"context"
	"iter"
	"slices"
	"strconv"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/sink"
)

// readAhead yields the rows of one page while it fetches the next. fetch is given the last
// row so far, and a short page is the last.
func readAhead[T any](ctx context.Context, fetch func(ctx context.Context, last *T) ([]T, error)) iter.Seq2[[]T, error] {
	type result struct {
		rows []T
		err  error
	}
	return func(yield func([]T, error) bool) {
		ctx, cancel := context.WithCancel(ctx)
		pages := make(chan result, 1)
		go func() {
			defer close(pages)
			for last := (*T)(nil); ; {
				rows, err := fetch(ctx, last)
				more := err == nil && len(rows) == pageSize
				if more {
					last = new(rows[pageSize-1])
				}
				if pages <- (result{rows, err}); !more {
					return
				}
			}
		}()
		defer func() {
			cancel()
			for range pages { // waits for the fetch under way
			}
		}()
		for page := range pages {
			if !yield(page.rows, page.err) {
				return
			}
		}
	}
}

// isFile excludes the other categories. Without statistics, as after an ingest, PostgreSQL
// expects an equality to match few rows, and would then sort the whole table for every page.
const isFile = `o.category NOT IN ('bitstream', 'intellectual entity', 'representation')`

// Profiles implements sink.Survey. Objects and copies are each read along an index in order
// of the object's id, so an object's JSON is read once however many copies it has.
func (s *Store) Profiles(ctx context.Context) iter.Seq2[sink.Profile, error] {
	return func(yield func(sink.Profile, error) bool) {
		profiler := s.newProfiler()
		for page, err := range readAhead(ctx, func(ctx context.Context, last *sink.Profile) ([]sink.Profile, error) {
			where, after := `o.id >= $1`, uuid.Nil
			if last != nil {
				where, after = `o.id > $1`, last.ID
			}
			return collect(ctx, s, profiler.scanFile, profiler.selectFiles()+` WHERE `+where+` AND `+isFile+`
				ORDER BY o.id LIMIT `+strconv.Itoa(pageSize), after)
		}) {
			if err == nil {
				page, err = s.withCopies(ctx, page)
			}
			if !yieldAll(yield, page, err) {
				return
			}
		}
	}
}

func yieldAll[T any](yield func(T, error) bool, rows []T, err error) (more bool) {
	if err != nil {
		var none T
		yield(none, err)
		return false
	}
	for _, row := range rows {
		if !yield(row, nil) {
			return false
		}
	}
	return true
}

// withCopies completes a page of profiles, and drops those whose copies are all retired.
func (s *Store) withCopies(ctx context.Context, page []sink.Profile) ([]sink.Profile, error) {
	if len(page) == 0 {
		return nil, nil
	}
	copies, err := collect(ctx, s, scanCopy,
		`SELECT `+copyColumns+` FROM copies c WHERE c.object_id BETWEEN $1 AND $2 ORDER BY c.object_id, c.id`,
		page[0].ID, page[len(page)-1].ID)
	byObject := make(map[uuid.UUID][]sink.Copy, len(page))
	for _, c := range copies {
		byObject[c.Object] = append(byObject[c.Object], c)
	}
	kept := page[:0]
	for _, p := range page {
		all := byObject[p.ID]
		p.Copies = slices.DeleteFunc(all, func(c sink.Copy) bool { return c.State == sink.Retired })
		if len(p.Copies) > 0 || len(all) == 0 {
			kept = append(kept, p)
		}
	}
	return kept, err
}

// ProfilesOn implements sink.Survey.
func (s *Store) ProfilesOn(ctx context.Context, drive int64) iter.Seq2[sink.Profile, error] {
	return func(yield func(sink.Profile, error) bool) {
		profiler := s.newProfiler()
		for page, err := range readAhead(ctx, func(ctx context.Context, last *sink.Profile) ([]sink.Profile, error) {
			var after *sink.Copy
			if last != nil {
				after = new(last.Copies[0])
			}
			sql, args := profiler.selectPage(sink.CopyQuery{Drive: drive}, after, "")
			return collect(ctx, s, func(r Row) (sink.Profile, error) { return profiler.scanWithCopy(r) }, sql, args...)
		}) {
			if !yieldAll(yield, page, err) {
				return
			}
		}
	}
}

// selectPage returns the query for a page of copies, whose rows scanWithCopy reads. The outer join
// makes a copy without its object an error, not one file fewer.
func (p *profiler) selectPage(q sink.CopyQuery, after *sink.Copy, moreColumns string) (sql string, args arguments) {
	where, order, args := selection(q, after)
	return `SELECT ` + copyColumns + `, ` + p.columns + moreColumns + `
		FROM (SELECT * FROM copies c WHERE ` + where + ` ORDER BY ` + order + ` LIMIT ` + strconv.Itoa(pageSize) + `) c
		LEFT JOIN objects o ON o.id = c.object_id ` + p.join + ` ORDER BY ` + order, args
}

func (p *profiler) scanWithCopy(r Row, more ...any) (profile sink.Profile, err error) {
	err = p.scan(&profile, func(columns ...any) error {
		c, err := scanCopyAnd(r, append(columns, more...)...)
		profile.ID, profile.Copies = c.Object, []sink.Copy{c}
		return err
	})
	return profile, err
}
