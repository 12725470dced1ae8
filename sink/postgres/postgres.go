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

// Open connects to the database at a postgres:// URL, and creates or migrates the
// catalogue's tables in it. No error holds the password.
func Open(ctx context.Context, address string) (sink.Catalogue, error) {
	config, err := parse(address)
	if err != nil {
		return nil, err
	}
	c := config.ConnConfig
	location := "postgres://" + c.User + "@" + net.JoinHostPort(c.Host, strconv.Itoa(int(c.Port))) + "/" + c.Database
	pool, err := pgxpool.NewWithConfig(ctx, config)
	if err != nil {
		return nil, fmt.Errorf("catalogue %s: %w", location, err)
	}
	db := &database{pool: pool, location: location, locks: locker{config: c}}
	conn := stdlib.OpenDBFromPool(pool)
	schema := store.Schema{Dialect: goose.DialectPostgres, Migrations: migrations, Exists: `SELECT count(to_regclass($1))`}
	if err := errors.Join(schema.Migrate(ctx, db, conn), conn.Close()); err != nil {
		_ = db.Close()
		return nil, fmt.Errorf("catalogue %s: %w", location, err)
	}
	return catalogue{Store: store.New(db), db: db}, nil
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
		// too many connections, a serialization failure and a deadlock.
		code := refusal.Code
		return strings.HasPrefix(code, "08") || strings.HasPrefix(code, "57P") ||
			code == "53300" || code == "40001" || code == "40P01"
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
		unlock, err = c.db.locks.lock(ctx, lockName{name: name, mode: "_shared"})
		return err
	})
	return unlock, err
}
