// Package store is the catalogue's logic, in the SQL that PostgreSQL and SQLite share.
package store

import (
	"context"
	"fmt"
	"time"

	"github.com/rollcall-archive/rollcall/sink"
)

// Row is one row of a result.
type Row interface{ Scan(dest ...any) error }

// Querier runs a query, with placeholders $1, $2…, and calls each for every row.
type Querier interface {
	Query(ctx context.Context, sql string, args []any, each func(Row) error) error
}

// Tx is a write transaction.
type Tx interface {
	Querier
	// Exec returns the number of rows affected.
	Exec(ctx context.Context, sql string, args ...any) (int64, error)
	// ExecEach runs one statement for each list of arguments.
	ExecEach(ctx context.Context, sql string, rows [][]any) error
	// Insert adds rows in the fastest way that the database has.
	Insert(ctx context.Context, table string, columns []string, rows [][]any) error
}

// Database is what differs between the back ends. Arguments may be of type uuid.UUID,
// time.Time and json.RawMessage.
type Database interface {
	Querier
	Transact(ctx context.Context, work func(Tx) error) error
	// Transient reports whether an error may pass, as a lost connection does.
	Transient(err error) bool
	// Corrupt reports whether an error means that the database's own files are damaged.
	Corrupt(err error) bool
	// CheckIntegrity reports what is wrong with the tables and indexes as such.
	CheckIntegrity(ctx context.Context, report func(sink.Finding)) error
	// Tidy lets the database reuse the space of replaced rows. It may do nothing.
	Tidy(ctx context.Context, table string)
	// SizeQuery selects the number of bytes that the catalogue takes up.
	SizeQuery() string
	Lock(ctx context.Context, name string) (unlock func(), err error)
	Location() string
	Close() error
}

// Store implements sink.Catalogue on a Database.
type Store struct {
	db     Database
	schema Schema
	format int64
	// readOnly is why nothing can be written, if that is known.
	readOnly error
}

// Through returns the same catalogue, reached through a wrapper of its database.
func (s *Store) Through(db Database) *Store {
	wrapped := *s
	wrapped.db = db
	return &wrapped
}

// CheckWritable implements sink.WriteChecker.
func (s *Store) CheckWritable() error {
	if s.readOnly != nil {
		return fmt.Errorf("catalogue %s: %w", s.Location(), s.readOnly)
	}
	return nil
}

// Location implements sink.Catalogue.
func (s *Store) Location() string { return s.db.Location() }

// Close implements sink.Catalogue.
func (s *Store) Close() error { return s.db.Close() }

// Size implements sink.Survey.
func (s *Store) Size(ctx context.Context) (int64, error) { return s.queryNumber(ctx, s.db.SizeQuery()) }

// Lock implements sink.Catalogue.
func (s *Store) Lock(ctx context.Context, name string) (unlock func(), err error) {
	err = s.Retry(ctx, func() error {
		unlock, err = s.db.Lock(ctx, name)
		return err
	})
	return unlock, err
}

// retryLimit is long enough for the server to restart.
const retryLimit = time.Minute

// Retry repeats work, which must be safe to repeat, while it fails for a passing reason.
func (s *Store) Retry(ctx context.Context, work func() error) error {
	var giveUp time.Time
	for pause := 20 * time.Millisecond; ; pause = min(2*pause, time.Second) {
		err := work()
		if err == nil {
			return nil
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if giveUp.IsZero() {
			giveUp = time.Now().Add(retryLimit)
		}
		if !s.db.Transient(err) || time.Now().After(giveUp) {
			return fmt.Errorf("catalogue %s: %w", s.db.Location(), err)
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func (s *Store) transact(ctx context.Context, work func(Tx) error) error {
	if err := s.CheckWritable(); err != nil {
		return err
	}
	return s.Retry(ctx, func() error { return s.db.Transact(ctx, work) })
}

// collect returns a query's rows. Holding no result open lets callers write while they read.
func collect[T any](ctx context.Context, s *Store, scan func(Row) (T, error), sql string, args ...any) ([]T, error) {
	var rows []T
	err := s.Retry(ctx, func() error {
		rows = rows[:0]
		return s.Query(ctx, sql, args, func(r Row) error {
			row, err := scan(r)
			rows = append(rows, row)
			return err
		})
	})
	if err != nil {
		return nil, err
	}
	return rows, nil
}

// scanValue reads a row of one column.
func scanValue[T any](r Row) (value T, err error) {
	err = r.Scan(&value)
	return value, err
}

func (s *Store) queryNumber(ctx context.Context, sql string, args ...any) (int64, error) {
	numbers, err := collect(ctx, s, scanValue[int64], sql, args...)
	if err != nil {
		return 0, err
	}
	return numbers[0], nil
}
