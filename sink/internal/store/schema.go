package store

import (
	"context"
	"database/sql"
	"fmt"
	"io/fs"

	"github.com/pressly/goose/v3"

	"github.com/rollcall-archive/rollcall/internal/locks"
	"github.com/rollcall-archive/rollcall/sink"
)

// VersionTable records which migrations have been applied.
const VersionTable = "rollcall_versions"

// Schema is one back end's migrations.
type Schema struct {
	Dialect goose.Dialect
	// Migrations has a folder "migrations" of files numbered from 1 without a gap.
	Migrations fs.FS
	// Exists is a query that counts the tables named $1.
	Exists string
}

// Migrate brings a database to the current format, and refuses one that is past it. A
// database that is current is only read, so its user needs no right to change the schema.
func (m Schema) Migrate(ctx context.Context, db Database, conn *sql.DB) error {
	files, err := fs.Sub(m.Migrations, "migrations")
	if err != nil {
		return err
	}
	names, err := fs.Glob(files, "*.sql")
	if err != nil {
		return err
	}
	current := int64(len(names))
	version, err := m.version(ctx, db)
	if err != nil || version == current {
		return err
	}
	if version > current {
		return fmt.Errorf("%w (format %d; this release reads up to %d): upgrade rollcall", sink.ErrTooNew, version, current)
	}

	unlock, err := locks.Wait(ctx, db, locks.Schema, locks.Forever)
	if err != nil {
		return err
	}
	defer unlock()
	provider, err := goose.NewProvider(m.Dialect, conn, files,
		goose.WithTableName(VersionTable), goose.WithDisableGlobalRegistry(true))
	if err != nil {
		return err
	}
	if _, err := provider.Up(ctx); err != nil {
		return fmt.Errorf("bringing it to format %d: %w", current, err)
	}
	return nil
}

func (m Schema) version(ctx context.Context, db Database) (version int64, err error) {
	var tables int64
	err = db.Query(ctx, m.Exists, []any{VersionTable}, func(r Row) error { return r.Scan(&tables) })
	if err != nil || tables == 0 {
		return 0, err
	}
	err = db.Query(ctx, `SELECT coalesce(max(version_id), 0) FROM `+VersionTable, nil,
		func(r Row) error { return r.Scan(&version) })
	return version, err
}
