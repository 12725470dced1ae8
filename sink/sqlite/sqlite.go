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

	"github.com/rollcall-archive/rollcall/internal/locks"
	"github.com/rollcall-archive/rollcall/sink"
	"github.com/rollcall-archive/rollcall/sink/internal/store"
)

//go:embed migrations/*.sql
var migrations embed.FS

// With a write-ahead log, readers never wait for a run; FULL makes a commit survive a power
// cut. Large pages hold a whole object, and mean fewer writes.
const settings = "_txlock=immediate&_pragma=busy_timeout(10000)&_pragma=page_size(32768)" +
	"&_pragma=synchronous(FULL)&" + readerCache

// A writer mostly appends, and is quicker with few pages, which stay in the processor's cache. Its log
// is emptied at 16 MiB.
const (
	readerCache = "_pragma=cache_size(-8192)"
	writerCache = "_pragma=cache_size(-3072)&_pragma=wal_autocheckpoint(500)"
)

var schema = store.Schema{
	Dialect: goose.DialectSQLite3, Migrations: migrations,
	Exists: `SELECT count(*) FROM sqlite_schema WHERE name = $1`,
	Guards: `SELECT name FROM sqlite_schema WHERE type IN ('index', 'trigger')`,
}

// Open opens the catalogue in a file that exists, and migrates it if it is of an older format.
// A file that cannot be written is opened for reading, as it is. An empty file is an error.
func Open(ctx context.Context, path string) (sink.Catalogue, error) {
	switch info, err := os.Stat(path); {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("catalogue %s: %w", path, sink.ErrNotFound)
	case err == nil && info.Mode().IsRegular() && info.Size() == 0:
		return nil, fmt.Errorf("catalogue %s: %w", path, errEmpty)
	}
	return Create(ctx, path)
}

// Create is Open, but makes the file and its folder where they are absent. It also takes an
// empty file, unless that has been a catalogue.
func Create(ctx context.Context, path string) (sink.Catalogue, error) {
	db, err := connect(path)
	if err != nil {
		return nil, fmt.Errorf("catalogue %s: %w", path, err)
	}
	catalogue, err := db.prepare(ctx)
	if db.Corrupt(err) {
		err = fmt.Errorf("%w: %w", sink.ErrDamaged, err)
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("catalogue %s: %w", path, err), db.Close())
	}
	return catalogue, nil
}

type database struct {
	path string
	// writer is one connection. Each forgets its cached pages when another has written.
	conn, writer *sql.DB
	readOnly     bool
	// unlocked is the file as it was opened, if it is read without SQLite's locks.
	unlocked fs.FileInfo
}

func connect(path string) (*database, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return nil, err
	}
	// Every name of the file must lead to the same locks.
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	db := &database{path: path}
	info, err := db.checkFile()
	if err != nil {
		return nil, err
	}
	uri := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"), RawQuery: settings}
	if db.readOnly = info != nil && (denied(path) || denied(filepath.Dir(path))); db.readOnly {
		uri.RawQuery = db.readOnlySettings(info)
	}
	if db.conn, err = sql.Open("sqlite", uri.String()); err != nil {
		return nil, err
	}
	uri.RawQuery = strings.Replace(uri.RawQuery, readerCache, writerCache, 1)
	if db.writer, err = sql.Open("sqlite", uri.String()); err != nil {
		return nil, errors.Join(err, db.conn.Close())
	}
	db.writer.SetMaxOpenConns(1)
	db.conn.SetMaxOpenConns(3)
	db.conn.SetMaxIdleConns(3)
	return db, nil
}

func (db *database) prepare(ctx context.Context) (*store.Store, error) {
	var tables, ours int
	err := db.conn.QueryRowContext(ctx, `SELECT count(*), count(*) FILTER (WHERE name = $1) FROM sqlite_schema`,
		store.VersionTable).Scan(&tables, &ours)
	switch {
	case err != nil:
		return nil, err
	case tables > 0 && ours == 0:
		return nil, errors.New("this is another program's database, not a rollcall catalogue")
	case db.readOnly:
		return schema.Open(ctx, db, db.conn, store.Access{NoWrite: errReadOnly})
	case tables == 0:
		// Changing the journal does not wait for other connections as other statements do.
		_, err := db.conn.ExecContext(ctx, `PRAGMA journal_mode = WAL`)
		for err != nil && db.Transient(err) && ctx.Err() == nil {
			_, err = db.conn.ExecContext(ctx, `PRAGMA journal_mode = WAL`)
		}
		if err != nil {
			return nil, err
		}
	}
	if exists(db.creationMark()) {
		_ = os.Remove(db.creationMark()) // the file is no longer empty; another creator may have been first
	}
	var access store.Access
	if denied(db.lockFolder()) && !exists(db.lockFile(locks.Schema)) {
		access.NoMigrate = fmt.Errorf("this user may not write to %s; run the command as its owner", db.lockFolder())
	}
	return schema.Open(ctx, db, db.conn, access)
}

func (db *database) Location() string { return db.path }

func (db *database) Close() error { return errors.Join(db.writer.Close(), db.conn.Close()) }

func (db *database) Tidy(context.Context, string) {}

func (db *database) Transient(err error) bool {
	failure, ok := errors.AsType[*driver.Error](err)
	return ok && failure.Code()&0xff == codes.SQLITE_BUSY
}

func (db *database) lockFolder() string { return db.path + "-locks" }

func (db *database) lockFile(name string) string {
	return filepath.Join(db.lockFolder(), fmt.Sprintf("%.8x", sha256.Sum256([]byte(name))))
}

// Lock uses a file for each name in a folder beside the catalogue.
func (db *database) Lock(_ context.Context, name string) (func(), error) {
	if db.readOnly && !exists(db.lockFile(name)) {
		return func() {}, nil // nobody holds it, and a reader leaves no files behind
	}
	if err := os.MkdirAll(db.lockFolder(), 0o777); err != nil {
		return nil, err
	}
	// The file is opened only for reading, so users can share one that another has made.
	lock := flock.New(db.lockFile(name), flock.SetPermissions(0o644))
	if taken, err := lock.TryLock(); !taken {
		return nil, cmp.Or(err, sink.ErrBusy)
	}
	return func() { _ = lock.Close() }, nil
}
