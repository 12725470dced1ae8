package store

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"io/fs"
	"regexp"
	"strings"

	"github.com/pressly/goose/v3"

	"github.com/rollcall-archive/rollcall/internal/locks"
	"github.com/rollcall-archive/rollcall/sink"
)

// VersionTable records which migrations have been applied.
const VersionTable = "rollcall_versions"

const migrationFiles = "migrations/*.sql"

// Schema is one back end's migrations.
type Schema struct {
	Dialect goose.Dialect
	// Migrations has a folder "migrations" of files numbered from 1 without a gap.
	Migrations fs.FS
	// Exists is a query that counts the tables named $1.
	Exists string
	// Guards is a query for the names of the indexes, and of the triggers that are in force.
	Guards string
}

// Access says what the user of a database may not do. Each error gives the reason, and the cure.
type Access struct {
	NoWrite, NoMigrate error
}

// Open brings a database to the current format, and refuses one that is past it. A database that
// is current is only read, so its user needs no right to change the schema. One that cannot be
// migrated is read as it is.
func (m Schema) Open(ctx context.Context, db Database, conn *sql.DB, access Access) (*Store, error) {
	names, err := fs.Glob(m.Migrations, migrationFiles)
	if err != nil {
		return nil, err
	}
	current := int64(len(names))
	s := &Store{db: db, schema: m, readOnly: access.NoWrite}
	if s.format, err = m.version(ctx, db); err != nil {
		return nil, err
	}
	switch obstacle := cmp.Or(access.NoWrite, access.NoMigrate); {
	case s.format == current:
	case s.format > current:
		return nil, fmt.Errorf("%w (format %d; this release reads up to %d): upgrade rollcall", sink.ErrTooNew, s.format, current)
	case obstacle == nil:
		if err := m.migrate(ctx, db, conn); err != nil {
			return nil, fmt.Errorf("bringing it to format %d: %w", current, err)
		}
		s.format = current
	case s.format == 0:
		return nil, fmt.Errorf("no rollcall tables are found in it, and none can be created: %w", obstacle)
	default:
		s.readOnly = fmt.Errorf("it has format %d, and cannot be migrated to format %d, which writing needs: %w", s.format, current, obstacle)
	}
	return s, nil
}

// migrate applies each migration in one transaction with the record of it.
func (m Schema) migrate(ctx context.Context, db Database, conn *sql.DB) error {
	files, err := fs.Sub(m.Migrations, "migrations")
	if err != nil {
		return err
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
	_, err = provider.Up(ctx)
	return err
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

// lacking stands in for the tables that format 1 lacks, since a standby cannot make even a
// temporary one. The columns of drives lend their types.
var lacking = `WITH problems (drive_id, key, code, path, source, item, message, opened_at, seen_at, closed_at, decision) AS (
		SELECT id, object_id, name, root, root, name, name, added_at, added_at, added_at, name FROM drives WHERE false),
	replacements (object_id, successor) AS (SELECT object_id, object_id FROM drives WHERE false),
	notices (name, told) AS (SELECT name, settings FROM drives WHERE false),
	digest_starts (object_id, starts) AS (` + startsFromObjects() + `) `

var namesLacking = regexp.MustCompile(`problems|replacements|notices|digest_starts`)

// Query implements Querier: it runs a query of the current format on the format that the database has.
func (s *Store) Query(ctx context.Context, sql string, args []any, each func(Row) error) error {
	if s.format == 1 && namesLacking.MatchString(sql) {
		if more, ok := strings.CutPrefix(sql, "WITH "); ok {
			sql = ", " + more
		}
		sql = lacking + sql
	}
	return s.db.Query(ctx, sql, args, each)
}
