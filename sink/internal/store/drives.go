package store

import (
	"context"
	"encoding/json"

	"github.com/rollcall-archive/rollcall/internal/natural"
	"github.com/rollcall-archive/rollcall/sink"
)

// Drives implements sink.Catalogue.
func (s *Store) Drives(ctx context.Context) ([]sink.Drive, error) {
	drives, err := collect(ctx, s, func(r Row) (d sink.Drive, err error) {
		var root, settings []byte
		if err := r.Scan(&d.ID, &d.Entity, &d.Name, &root, &d.Medium, &settings, instant{&d.Added}); err != nil {
			return d, err
		}
		d.Root = string(root)
		err = json.Unmarshal(settings, &d.Settings)
		return d, err
	}, `SELECT id, object_id, name, root, medium, settings, added_at FROM drives`)
	natural.Sort(drives, func(d sink.Drive) string { return d.Name })
	return drives, err
}

// AddDrive implements sink.Catalogue.
func (s *Store) AddDrive(ctx context.Context, d *sink.Drive, entity *sink.Batch) error {
	settings, err := marshal(d.Settings)
	if err != nil {
		return err
	}
	return s.transact(ctx, func(tx Tx) error {
		// The batch may free the name.
		for _, renamed := range entity.Renamed {
			if _, err := tx.Exec(ctx, renameDrive, nameValues(&renamed)...); err != nil {
				return err
			}
		}
		fresh, err := tx.Exec(ctx, `INSERT INTO drives (object_id, name, root, medium, settings, added_at)
			VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT (object_id) DO NOTHING`,
			d.Entity, d.Name, []byte(d.Root), d.Medium, settings, d.Added)
		if err != nil {
			return err
		}
		if fresh > 0 {
			if err := write(ctx, tx, 0, entity); err != nil {
				return err
			}
		}
		return tx.Query(ctx, `SELECT id FROM drives WHERE object_id = $1`, []any{d.Entity},
			func(r Row) error { return r.Scan(&d.ID) })
	})
}

const (
	updateDrive = `UPDATE drives SET root = $1, medium = $2, settings = $3 WHERE id = $4`
	renameDrive = `UPDATE drives SET name = $1 WHERE id = $2`
)

func nameValues(d *sink.Drive) []any { return []any{d.Name, d.ID} }

func driveRows(drives []sink.Drive) (rows [][]any, err error) {
	for _, d := range drives {
		settings, err := marshal(d.Settings)
		if err != nil {
			return nil, err
		}
		rows = append(rows, []any{[]byte(d.Root), d.Medium, settings, d.ID})
	}
	return rows, nil
}

// UpdateDrive implements sink.Catalogue.
func (s *Store) UpdateDrive(ctx context.Context, d sink.Drive) error {
	return s.transact(ctx, func(tx Tx) error { return write(ctx, tx, 0, &sink.Batch{Drives: []sink.Drive{d}}) })
}
