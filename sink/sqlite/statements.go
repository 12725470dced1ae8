package sqlite

import (
	"cmp"
	"context"
	"database/sql"
	"database/sql/driver"
	"encoding/json"
	"errors"
	"strings"
	"time"
	"unsafe"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/sink/internal/store"
)

// bind gives an argument the type that the schema stores.
func bind(arg any) any {
	switch v := arg.(type) {
	case uuid.UUID:
		return v.String()
	case time.Time:
		return v.UnixMicro()
	case json.RawMessage:
		return unsafe.String(unsafe.SliceData(v), len(v)) // the driver copies it
	}
	return arg
}

func bindAll(args []any) []any {
	bound := make([]any, len(args))
	for i, arg := range args {
		bound[i] = bind(arg)
	}
	return bound
}

type querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
}

func query(ctx context.Context, q querier, statement string, args []any, each func(store.Row) error) error {
	rows, err := q.QueryContext(ctx, statement, bindAll(args)...)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := each(rows); err != nil {
			return err
		}
	}
	return rows.Err()
}

func (db *database) Query(ctx context.Context, statement string, args []any, each func(store.Row) error) error {
	err := query(ctx, db.conn, statement, args, each)
	return cmp.Or(db.checkUnchanged(), err)
}

// Transact does without sql.Tx, which an interrupt would roll back behind the back of ExecEach.
func (db *database) Transact(ctx context.Context, work func(store.Tx) error) (err error) {
	conn, err := db.writer.Conn(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	if _, err = conn.ExecContext(ctx, `BEGIN IMMEDIATE`); err == nil {
		err = cmp.Or(work(transaction{conn}), ctx.Err())
	}
	if err == nil {
		_, err = conn.ExecContext(context.WithoutCancel(ctx), `COMMIT`)
	}
	if err != nil {
		// Dropping the connection rolls back, whatever state the failure has left it in.
		_ = conn.Raw(func(any) error { return driver.ErrBadConn })
	}
	return err
}

type transaction struct{ conn *sql.Conn }

func (t transaction) Query(ctx context.Context, statement string, args []any, each func(store.Row) error) error {
	return query(ctx, t.conn, statement, args, each)
}

func (t transaction) Exec(ctx context.Context, statement string, args ...any) (int64, error) {
	result, err := t.conn.ExecContext(ctx, statement, bindAll(args)...)
	if err != nil {
		return 0, err
	}
	return result.RowsAffected()
}

// ExecEach goes to the driver itself. For each row, database/sql would add a third to SQLite's time.
func (t transaction) ExecEach(ctx context.Context, statement string, rows [][]any) error {
	return t.conn.Raw(func(conn any) (err error) {
		prepared, err := conn.(driver.ConnPrepareContext).PrepareContext(ctx, statement)
		if err != nil {
			return err
		}
		defer func() { err = errors.Join(err, prepared.Close()) }()
		var args []driver.NamedValue
		for _, row := range rows {
			args = args[:0]
			for i, arg := range row {
				value, err := driver.DefaultParameterConverter.ConvertValue(bind(arg))
				if err != nil {
					return err
				}
				args = append(args, driver.NamedValue{Ordinal: i + 1, Value: value})
			}
			// The driver starts a goroutine for each statement whose context can end.
			if _, err := prepared.(driver.StmtExecContext).ExecContext(context.Background(), args); err != nil || ctx.Err() != nil {
				return cmp.Or(err, ctx.Err())
			}
		}
		return nil
	})
}

func (t transaction) Insert(ctx context.Context, table string, columns []string, rows [][]any) error {
	marks := strings.Repeat(",?", len(columns))[1:]
	return t.ExecEach(ctx, "INSERT INTO "+table+" ("+strings.Join(columns, ",")+") VALUES ("+marks+")", rows)
}

// SizeQuery also counts the pages that are still in the log.
func (db *database) SizeQuery() string {
	return `SELECT page_count * page_size FROM pragma_page_count, pragma_page_size`
}
