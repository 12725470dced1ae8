package sqlite

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/sink/internal/store"
)

// bind gives arguments the types that the schema stores.
func bind(into, args []any) []any {
	for _, arg := range args {
		switch v := arg.(type) {
		case uuid.UUID:
			arg = v.String()
		case time.Time:
			arg = v.UnixMicro()
		case json.RawMessage:
			arg = string(v)
		}
		into = append(into, arg)
	}
	return into
}

type querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
}

func query(ctx context.Context, q querier, statement string, args []any, each func(store.Row) error) error {
	rows, err := q.QueryContext(ctx, statement, bind(nil, args)...)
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

func (db *database) Transact(ctx context.Context, work func(store.Tx) error) error {
	tx, err := db.conn.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	if err := work(transaction{tx}); err != nil {
		_ = tx.Rollback() // SQLite has rolled back by itself after some errors, such as a full disk
		return err
	}
	return tx.Commit()
}

type transaction struct{ tx *sql.Tx }

func (t transaction) Query(ctx context.Context, statement string, args []any, each func(store.Row) error) error {
	return query(ctx, t.tx, statement, args, each)
}

func (t transaction) Exec(ctx context.Context, statement string, args ...any) (int64, error) {
	result, err := t.tx.ExecContext(ctx, statement, bind(nil, args)...)
	if err != nil {
		return 0, err
	}
	return result.RowsAffected()
}

func (t transaction) ExecEach(ctx context.Context, statement string, rows [][]any) (err error) {
	prepared, err := t.tx.PrepareContext(ctx, statement)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, prepared.Close()) }()
	// The driver starts a goroutine for each statement whose context can end. The
	// transaction's own context still ends the whole.
	ctx = context.WithoutCancel(ctx)
	var args []any
	for _, row := range rows {
		args = bind(args[:0], row)
		if _, err := prepared.ExecContext(ctx, args...); err != nil {
			return err
		}
	}
	return nil
}

func (t transaction) Insert(ctx context.Context, table string, columns []string, rows [][]any) error {
	marks := strings.Repeat(",?", len(columns))[1:]
	return t.ExecEach(ctx, "INSERT INTO "+table+" ("+strings.Join(columns, ",")+") VALUES ("+marks+")", rows)
}

// SizeQuery also counts the pages that are still in the log.
func (db *database) SizeQuery() string {
	return `SELECT page_count * page_size FROM pragma_page_count, pragma_page_size`
}
