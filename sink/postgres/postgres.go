// Package postgres keeps the catalogue in PostgreSQL, with PREMIS records as JSONB.
package postgres

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"io"
	"net"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"

	"github.com/rollcall-archive/rollcall/sink"
	"github.com/rollcall-archive/rollcall/sink/internal/store"
)

//go:embed migrations/*.sql
var migrations embed.FS

var tables = store.Schema{
	Dialect: goose.DialectPostgres, Migrations: migrations, Exists: `SELECT count(to_regclass($1))`,
	Guards: `SELECT tgname FROM pg_trigger WHERE tgenabled IN ('O', 'A') AND pg_table_is_visible(tgrelid)
		UNION ALL SELECT relname FROM pg_class JOIN pg_index ON indexrelid = oid WHERE indisvalid AND pg_table_is_visible(oid)`,
}

// Open connects to the database at a postgres:// URL, and creates or migrates the catalogue's
// tables in it. A catalogue that the role may not migrate is opened for reading. No error holds
// the password.
func Open(ctx context.Context, address string) (sink.Catalogue, error) {
	config, err := parse(address)
	if err != nil {
		return nil, err
	}
	c := config.ConnConfig
	location := "postgres://" + c.User + "@" + net.JoinHostPort(c.Host, strconv.Itoa(int(c.Port))) + "/" + c.Database
	opened, err := open(ctx, config, location)
	if err != nil {
		return nil, fmt.Errorf("catalogue %s: %w", location, err)
	}
	return opened, nil
}

func open(ctx context.Context, config *pgxpool.Config, location string) (sink.Catalogue, error) {
	first, err := firstConnection(ctx, config.ConnConfig)
	if err != nil {
		return nil, err
	}
	access, err := accessOf(ctx, first)
	if err := errors.Join(err, first.Close(ctx)); err != nil {
		return nil, err
	}
	db := &database{location: location, locks: locker{config: withSettings(config.ConnConfig, lockSettings)}}
	config.ConnConfig = withSettings(config.ConnConfig, nil)
	if db.pool, err = pgxpool.NewWithConfig(ctx, config); err != nil {
		return nil, err
	}
	conn := stdlib.OpenDBFromPool(db.pool)
	s, err := tables.Open(ctx, db, conn, access)
	if err := errors.Join(err, conn.Close()); err != nil {
		_ = db.Close()
		return nil, err
	}
	return catalogue{Store: s, db: db}, nil
}

// accessOf asks beforehand, because a role that may create tables but does not own the catalogue
// would get through a migration, and leave it with two owners.
func accessOf(ctx context.Context, conn *pgx.Conn) (access store.Access, err error) {
	var role, owner string
	var readOnly, owns, creates bool
	err = conn.QueryRow(ctx, `SELECT current_user, current_setting('transaction_read_only') = 'on',
			coalesce(relowner::regrole::text, ''), coalesce(pg_has_role(relowner, 'USAGE'), true),
			coalesce(has_schema_privilege(current_schema(), 'CREATE'), false)
		FROM (SELECT) one LEFT JOIN pg_class ON oid = to_regclass('drives')`).Scan(&role, &readOnly, &owner, &owns, &creates)
	const setup = "`rollcall worker --setup`"
	switch {
	case readOnly:
		access.NoMigrate = errors.New("the connection is read-only, as to a standby; the catalogue's owner can run " + setup + " on the primary")
	case !owns:
		access.NoMigrate = fmt.Errorf("role %s does not own it; run %s as its owner, %s", role, setup, owner)
	case !creates:
		access.NoMigrate = fmt.Errorf("role %s may not create tables in its schema; check the URL, or run %s as the database's owner", role, setup)
	}
	// What an earlier release wrote in such a database can still be read, and so moved out.
	if encoding := conn.PgConn().ParameterStatus("server_encoding"); encoding != "UTF8" {
		access.NoWrite = fmt.Errorf("the database's encoding is %s, and only UTF-8 holds every name; make another with "+
			"`createdb -E UTF8 -T template0 NAME`, and move any records there with `rollcall migrate`", encoding)
	}
	return access, err
}

type database struct {
	pool     *pgxpool.Pool
	location string
	locks    locker
}

func (db *database) Location() string { return db.location }

func (db *database) Close() error {
	db.locks.close()
	db.pool.Close()
	return nil
}

// Tidy only saves waiting for autovacuum, so a failure is of no account.
func (db *database) Tidy(ctx context.Context, table string) {
	_, _ = db.pool.Exec(ctx, "VACUUM (SKIP_LOCKED) "+pgx.Identifier{table}.Sanitize())
}

func (db *database) Transient(err error) bool {
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		// Class 08 is connection exceptions and 57P a server going down or coming up; then
		// too many connections, a serialization failure, a deadlock and a transaction left idle.
		code := refusal.Code
		return strings.HasPrefix(code, "08") || strings.HasPrefix(code, "57P") ||
			code == "53300" || code == "40001" || code == "40P01" || code == "25P03"
	}
	return errors.As(err, new(net.Error)) || errors.As(err, new(*pgconn.ConnectError)) || pgconn.SafeToRetry(err) ||
		errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, pgconn.ErrConnClosed)
}

// catalogue adds what pipeline/cluster needs, which finds the methods by a type assertion.
type catalogue struct {
	*store.Store
	db *database
}

func (c catalogue) Pool() *pgxpool.Pool { return c.db.pool }

// LockShared is Lock for holders that get along with each other, and exclude only Lock's.
func (c catalogue) LockShared(ctx context.Context, name string) (unlock func(), err error) {
	err = c.Retry(ctx, func() error {
		unlock, err = c.db.locks.lock(ctx, lockName{name: name, shared: true})
		return err
	})
	return unlock, err
}

// CommitOnce also needs the shared lock of the run's drive. A worker's other drives do not matter to it.
func (c catalogue) CommitOnce(ctx context.Context, run sink.Run, batch *sink.Batch, claim string, args ...any) (bool, error) {
	return c.Through(onDrive{c.db, run.Drive}).CommitOnce(ctx, run, batch, claim, args...)
}
