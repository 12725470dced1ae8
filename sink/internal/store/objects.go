package store

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

const objectColumns = `id, parent, sequence, category, coalesce(validity, ''), failed, premis, ` + successor

// idsPerQuery keeps a statement short enough to prepare quickly.
const idsPerQuery = 250

func scanObject(r Row) (o sink.Object, err error) {
	err = r.Scan(&o.ID, &o.Parent, &o.Sequence, (*string)(&o.Category), (*string)(&o.Validity), &o.Failed, (*[]byte)(&o.JSON), &o.SupersededBy)
	return o, err
}

// collectFor runs "before IN (ids) after" for any number of ids.
func collectFor[T any](ctx context.Context, s *Store, scan func(Row) (T, error), before string, ids []uuid.UUID, after string) ([]T, error) {
	var all []T
	for some := range slices.Chunk(ids, idsPerQuery) {
		var args arguments
		sql := before + ` IN ` + addAll(&args, some) + ` ` + after
		rows, err := collect(ctx, s, scan, sql, args...)
		if err != nil {
			return nil, err
		}
		all = append(all, rows...)
	}
	return all, nil
}

// Objects implements sink.Catalogue.
func (s *Store) Objects(ctx context.Context, ids ...uuid.UUID) ([]sink.Object, error) {
	found, err := collectFor(ctx, s, scanObject, `SELECT `+objectColumns+` FROM objects o WHERE id`, ids, ``)
	if err != nil {
		return nil, err
	}
	byID := make(map[uuid.UUID]sink.Object, len(found))
	for _, o := range found {
		byID[o.ID] = o
	}
	objects := found[:0]
	for _, id := range ids {
		if o, ok := byID[id]; ok {
			objects = append(objects, o)
			delete(byID, id)
		}
	}
	return objects, nil
}

// Parts implements sink.Catalogue.
func (s *Store) Parts(ctx context.Context, parent uuid.UUID, category premis.Category) ([]sink.Object, error) {
	return collect(ctx, s, scanObject, `SELECT `+objectColumns+` FROM objects o
		WHERE parent = $1 AND category = $2 ORDER BY sequence, id`, parent, string(category))
}

// Roots implements sink.Exchange. A part whose whole an interrupted import did not get to is
// a root too, so that no export can miss it.
func (s *Store) Roots(ctx context.Context) ([]uuid.UUID, error) {
	return collect(ctx, s, scanValue[uuid.UUID], `SELECT id FROM (SELECT id, sequence FROM objects WHERE parent IS NULL
		UNION ALL SELECT id, sequence FROM objects WHERE parent IN (
			SELECT w.parent FROM (SELECT DISTINCT parent FROM objects) w
			WHERE NOT EXISTS (SELECT 1 FROM objects o WHERE o.id = w.parent))
		) roots ORDER BY sequence, id`)
}

// Members implements sink.Exchange.
func (s *Store) Members(ctx context.Context, wholes ...uuid.UUID) ([]sink.Place, error) {
	return collectFor(ctx, s, func(r Row) (p sink.Place, err error) {
		err = r.Scan(&p.ID, &p.Parent, &p.Sequence)
		return p, err
	}, `SELECT id, parent, sequence FROM objects WHERE parent`, wholes, `ORDER BY parent, category, sequence, id`)
}

// Occupants implements sink.Exchange.
func (s *Store) Occupants(ctx context.Context, drive int64, paths []string) (map[string]uuid.UUID, error) {
	occupants := map[string]uuid.UUID{}
	for some := range slices.Chunk(paths, idsPerQuery) {
		keys := make([][]byte, len(some))
		for i, path := range some {
			keys[i] = fileKey(path)
		}
		args := arguments{drive}
		sql := `SELECT ` + copyColumns + ` FROM copies c WHERE c.drive_id = $1 AND c.sort_key IN ` + addAll(&args, keys)
		copies, err := collect(ctx, s, scanCopy, sql, args...)
		if err != nil {
			return nil, err
		}
		for _, c := range copies {
			occupants[c.Path] = c.Object
		}
	}
	return occupants, nil
}
