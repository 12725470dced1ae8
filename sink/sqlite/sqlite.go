// Package sqlite keeps the catalogue in one SQLite file.
package sqlite

import (
	"cmp"
	"context"
	"crypto/sha256"
	"database/sql"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/gofrs/flock"
	"github.com/pressly/goose/v3"
	driver "modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"

	"github.com/rollcall-archive/rollcall/sink"
	"github.com/rollcall-archive/rollcall/sink/internal/store"
)

//go:embed migrations/*.sql
var migrations embed.FS

// With a write-ahead log, readers never wait for a run; FULL makes a commit survive a power
// cut. Large pages hold a whole object, and mean fewer writes.
const settings = "_txlock=immediate&_pragma=busy_timeout(10000)&_pragma=page_size(16384)" +
	"&_pragma=synchronous(FULL)&_pragma=cache_size(-8192)"

// Open opens the catalogue in a file that exists, and migrates it if it is of an older format.
func Open(ctx context.Context, path string) (sink.Catalogue, error) {
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("catalogue %s: %w", path, sink.ErrNotFound)
	}
	return Create(ctx, path)
}

// Create is Open, but makes the file and its folder where they are absent.
func Create(ctx context.Context, path string) (sink.Catalogue, error) {
	db, err := connect(path)
	if err != nil {
		return nil, fmt.Errorf("catalogue %s: %w", path, err)
	}
	if err := db.prepare(ctx); err != nil {
		return nil, errors.Join(fmt.Errorf("catalogue %s: %w", path, err), db.Close())
	}
	return store.New(db), nil
}

type database struct {
	path string
	conn *sql.DB
}

func connect(path string) (*database, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return nil, err
	}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, errors.New("not a file: name a file such as rollcall.db")
	}
	// Every name of the file must lead to the same locks.
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	uri := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"), RawQuery: settings}
	conn, err := sql.Open("sqlite", uri.String())
	if err != nil {
		return nil, err
	}
	conn.SetMaxOpenConns(3)
	conn.SetMaxIdleConns(3)
	return &database{path: path, conn: conn}, nil
}

func (db *database) prepare(ctx context.Context) error {
	var tables, ours int
	err := db.conn.QueryRowContext(ctx, `SELECT count(*), count(*) FILTER (WHERE name = $1) FROM sqlite_schema`,
		store.VersionTable).Scan(&tables, &ours)
	switch {
	case err != nil:
		return err
	case tables > 0 && ours == 0:
		return errors.New("this is another program's database, not a rollcall catalogue")
	case tables == 0:
		// Changing the journal does not wait for other connections as other statements do.
		_, err := db.conn.ExecContext(ctx, `PRAGMA journal_mode = WAL`)
		for err != nil && db.Transient(err) && ctx.Err() == nil {
			_, err = db.conn.ExecContext(ctx, `PRAGMA journal_mode = WAL`)
		}
		if err != nil {
			return err
		}
	}
	schema := store.Schema{
		Dialect: goose.DialectSQLite3, Migrations: migrations,
		Exists: `SELECT count(*) FROM sqlite_schema WHERE name = $1`,
	}
	return schema.Migrate(ctx, db, db.conn)
}

func (db *database) Location() string { return db.path }

func (db *database) Close() error { return db.conn.Close() }

func (db *database) Tidy(context.Context, string) {}

func (db *database) Transient(err error) bool {
	failure, ok := errors.AsType[*driver.Error](err)
	return ok && failure.Code()&0xff == codes.SQLITE_BUSY
}

// Lock uses a file for each name in a folder beside the catalogue.
func (db *database) Lock(_ context.Context, name string) (func(), error) {
	folder := db.path + "-locks"
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return nil, err
	}
	// The file is opened only for reading, so users can share one that another has made.
	lock := flock.New(filepath.Join(folder, fmt.Sprintf("%.8x", sha256.Sum256([]byte(name)))), flock.SetPermissions(0o644))
	if taken, err := lock.TryLock(); !taken {
		return nil, cmp.Or(err, sink.ErrBusy)
	}
	return func() { _ = lock.Close() }, nil
}
