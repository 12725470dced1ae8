package store

import (
	"context"
	"iter"
	"strconv"
	"time"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/sink"
)

// notable must read as in the schema's partial index, or the index goes unused. Of replications,
// only a repair has a detail in words. Only a decision names its authorizer before the program.
const notable = `(type = 'recovery' OR type = 'modification' OR type = 'deaccession' OR type = 'fixityCheck' AND outcome = 'failure'
	OR type = 'replication' AND CAST(premis AS text) LIKE '%"eventDetail":%'
	OR (type = 'metadataModification' OR type = 'filenameChange' OR type = 'validation') AND CAST(premis AS text) LIKE '%"authorizer"%"executing program"%')`

// NotableEvents implements sink.Finder.
func (s *Store) NotableEvents(ctx context.Context, since time.Time) iter.Seq2[sink.NotableEvent, error] {
	type row struct {
		id uuid.UUID
		sink.NotableEvent
	}
	scan := func(r Row) (n row, err error) {
		e, err := scanEventAnd(r, &n.id, &n.FirstDrive)
		n.Event, n.Object, n.At = e.event, e.object, e.at
		return n, err
	}
	return func(yield func(sink.NotableEvent, error) bool) {
		for page, err := range readAhead(ctx, func(ctx context.Context, last *row) ([]row, error) {
			if last == nil {
				last = &row{NotableEvent: sink.NotableEvent{At: since}}
			}
			return collect(ctx, s, scan, `SELECT object_id, at, premis, id,
					coalesce((SELECT drive_id FROM copies WHERE id = (SELECT min(0 + c.id) FROM copies c WHERE c.object_id = e.object_id)), 0)
				FROM events e WHERE `+notable+` AND (at, id, object_id) > ($1, $2, $3)
				ORDER BY at, id, object_id LIMIT `+strconv.Itoa(pageSize), last.At, last.id, last.Object)
		}) {
			if !yieldAll(func(n row, err error) bool { return yield(n.NotableEvent, err) }, page, err) {
				return
			}
		}
	}
}
