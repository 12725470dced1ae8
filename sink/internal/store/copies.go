package store

import (
	"context"
	"encoding/json"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"time"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/sink"
)

const copyColumns = `c.id, c.drive_id, c.object_id, c.path, c.size, c.modified_ns, c.state, c.moved_to,
	coalesce(c.dispute, ''), coalesce(c.waived, ''), c.checked_at, c.good_at`

// troubled must read as in the schema's partial index, or the index goes unused.
const troubled = `(state <> 'ok' OR dispute IS NOT NULL) AND sort_key IS NOT NULL`

// successor is a column beside "objects o".
const successor = `(SELECT successor FROM replacements r WHERE r.object_id = o.id)`

// pageSize bounds what a cursor holds.
const pageSize = 1000

func scanCopy(r Row) (sink.Copy, error) { return scanCopyAnd(r) }

// scanCopyAnd reads copyColumns, and the columns after those into more.
func scanCopyAnd(r Row, more ...any) (c sink.Copy, err error) {
	var path, movedTo []byte
	var modified int64
	err = r.Scan(append([]any{&c.ID, &c.Drive, &c.Object, &path, &c.Size, &modified, (*string)(&c.State), &movedTo,
		&c.Dispute, &c.Waived, instant{&c.Checked}, instant{&c.Good}}, more...)...)
	c.Path, c.MovedTo, c.Modified = string(path), string(movedTo), time.Unix(0, modified)
	return c, err
}

// holdings runs a selection of copies, then joins their objects. In that order, no planner
// can be tempted to join a whole drive for one page.
func (s *Store) holdings(ctx context.Context, q sink.CopyQuery, where, order string, limit int, args arguments) ([]sink.Holding, error) {
	document := `o.premis -> 'objectCharacteristics' -> 0 -> 'fixity'`
	if q.WithObject {
		document = `o.premis`
	}
	also := `false`
	if len(q.AlsoOn) > 0 {
		also = `EXISTS (SELECT 1 FROM copies a WHERE a.object_id = c.object_id AND a.sort_key IS NOT NULL
			AND 0 + a.drive_id IN ` + addAll(&args, q.AlsoOn) + `)`
	}
	if q.Lacking {
		where += ` AND NOT ` + also
	}
	sql := `SELECT ` + copyColumns + `, ` + also + `, o.parent, o.sequence, coalesce(o.validity, ''), o.failed, ` + successor + `, ` + document + `
		FROM (SELECT * FROM copies c WHERE ` + where + ` ORDER BY ` + order + ` LIMIT ` + strconv.Itoa(limit) + `) c
		LEFT JOIN objects o ON o.id = c.object_id ORDER BY ` + order
	return collect(ctx, s, func(r Row) (h sink.Holding, err error) {
		var encoded []byte
		var sequence *int
		var failed *bool
		if h.Copy, err = scanCopyAnd(r, &h.Also, &h.Parent, &sequence, (*string)(&h.Validity), &failed, &h.SupersededBy, &encoded); err != nil {
			return h, err
		}
		if sequence == nil {
			return h, fmt.Errorf("the object of %q, %s, is gone from the catalogue", h.Path, h.Object)
		}
		h.Sequence, h.Failed = *sequence, *failed
		switch {
		case q.WithObject:
			if h.Premis, err = (sink.Object{Place: sink.Place{ID: h.Object}, JSON: encoded}).Decode(); err == nil && len(h.Premis.Characteristics) > 0 {
				h.Fixity = h.Premis.Characteristics[0].Fixity
			}
		case encoded != nil:
			err = json.Unmarshal(encoded, &h.Fixity)
		}
		return h, err
	}, sql, args...)
}

// Copies implements sink.Catalogue. It reads page by page, each from where the last ended.
func (s *Store) Copies(ctx context.Context, q sink.CopyQuery) iter.Seq2[sink.Holding, error] {
	if q.WithArrival {
		return s.arrivals(ctx, q)
	}
	return func(yield func(sink.Holding, error) bool) {
		last := q.After
		for {
			where, order, args := selection(q, last)
			page, err := s.holdings(ctx, q, where, order, pageSize, args)
			more := len(page) == pageSize
			if more {
				last = new(page[pageSize-1].Copy)
			}
			if q.Retired {
				page = slices.DeleteFunc(page, func(h sink.Holding) bool { return !inScope(q, h.Path) })
			}
			if !yieldAll(yield, page, err) || !more {
				return
			}
		}
	}
}

// Paths implements sink.Catalogue.
func (s *Store) Paths(ctx context.Context, drive int64, folder string) ([]string, error) {
	from, to := keyRange(sink.CopyQuery{Scope: sink.InFolder, Path: folder})
	return collect(ctx, s, func(r Row) (string, error) {
		var path []byte
		err := r.Scan(&path)
		return string(path), err
	}, `SELECT path FROM copies WHERE drive_id = $1 AND sort_key >= $2 AND sort_key < $3`, drive, from, to)
}

func selection(q sink.CopyQuery, last *sink.Copy) (where, order string, args arguments) {
	where = `c.drive_id = ` + args.add(q.Drive)
	if q.Retired {
		return retiredSelection(q, last)
	}
	from, to := keyRange(q)
	narrowed := q.Path != "" || q.Scope != sink.Below
	byPath := !q.Troubled && !q.Superseded && q.CheckedBefore.IsZero()
	if byPath && last != nil {
		from = append(fileKey(last.Path), 0)
	}
	if byPath || narrowed {
		where += ` AND c.sort_key >= ` + args.add(from) + ` AND c.sort_key < ` + args.add(to)
	}
	switch {
	case byPath:
		return where, `c.sort_key`, args
	case q.Troubled, q.Superseded:
		if q.Troubled {
			where += ` AND ` + troubled
		} else {
			// Adding zero has the planner start from the few replacements, and not from the drive.
			where = `0 + ` + where + ` AND c.state <> 'retired' AND c.object_id IN (SELECT object_id FROM replacements WHERE successor IS NOT NULL)`
		}
		if last != nil {
			where += ` AND c.id > ` + args.add(last.ID)
		}
		return where, `c.id`, args
	default:
		where += ` AND c.state <> 'retired' AND c.checked_at < ` + args.add(q.CheckedBefore)
		if last != nil {
			where += ` AND (c.checked_at, c.id) > (` + args.add(orNever(last.Checked)) + `, ` + args.add(last.ID) + `)`
		}
		return where, `c.checked_at, c.id`, args
	}
}

func keyRange(q sink.CopyQuery) (from, to []byte) {
	folder := folderKey(q.Path)
	switch q.Scope {
	case sink.Exactly:
		return fileKey(q.Path), append(fileKey(q.Path), 0)
	case sink.InFolder:
		return slices.Concat(folder, []byte(fileMark)), slices.Concat(folder, []byte(folderMark))
	default:
		return slices.Concat(folder, []byte(fileMark)), slices.Concat(folder, []byte(endMark))
	}
}

// CopiesOf implements sink.Survey.
func (s *Store) CopiesOf(ctx context.Context, objects ...uuid.UUID) ([]sink.Copy, error) {
	return collectFor(ctx, s, scanCopy,
		`SELECT `+copyColumns+` FROM copies c WHERE c.object_id`, objects, `AND c.sort_key IS NOT NULL ORDER BY c.id`)
}
