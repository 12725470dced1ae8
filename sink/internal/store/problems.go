package store

import (
	"cmp"
	"context"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

const (
	openProblem = `INSERT INTO problems (drive_id, key, code, path, source, item, message, opened_at, seen_at)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)
		ON CONFLICT (drive_id, key) WHERE closed_at IS NULL DO UPDATE SET message = excluded.message, seen_at = excluded.seen_at`
	closeProblems = `UPDATE problems SET closed_at = $1, decision = $2
		WHERE drive_id = $3 AND closed_at IS NULL AND code = $4 AND source = $5 AND ($6 OR key = $7) AND (seen_at < $8 OR seen_at > $9)`
)

func problemValues(p *sink.Problem) []any {
	return []any{p.Drive, p.Key(), p.Code, []byte(p.Path), []byte(p.Source), asText(p.Item), asText(p.Message), cmp.Or(p.Opened, p.Seen), p.Seen}
}

func resolutionValues(r *sink.Resolution) []any {
	return []any{time.Now(), orNull(asText(r.Decision)), r.Drive, r.Code, []byte(r.Source), r.Key == uuid.Nil, r.Key, r.Before,
		time.Now().Add(sink.ClockSkew)} // a clock that was ahead must not keep a problem open
}

// asText makes words that may quote a file's name or content fit for a text column.
func asText(words string) string { return strings.ReplaceAll(premis.NameText(words), "\x00", "%00") }

func (s *Store) openProblems(ctx context.Context, drive int64) ([]sink.Problem, error) {
	return s.problems(ctx, `drive_id = $1 AND closed_at IS NULL ORDER BY code, path, opened_at, item`, drive)
}

// ProblemsSince implements sink.Finder.
func (s *Store) ProblemsSince(ctx context.Context, since time.Time) ([]sink.Problem, error) {
	return s.problems(ctx, `opened_at >= $1 OR closed_at >= $1 ORDER BY opened_at, code, path, item`, since)
}

func (s *Store) problems(ctx context.Context, where string, args ...any) ([]sink.Problem, error) {
	return collect(ctx, s, func(r Row) (p sink.Problem, err error) {
		var path, source []byte
		err = r.Scan(&p.Drive, &p.Code, &path, &source, &p.Item, &p.Message, instant{&p.Opened}, instant{&p.Seen}, instant{&p.Closed}, &p.Decision)
		p.Path, p.Source = string(path), string(source)
		return p, err
	}, `SELECT drive_id, code, path, source, item, message, opened_at, seen_at, closed_at, coalesce(decision, '')
		FROM problems WHERE `+where, args...)
}
