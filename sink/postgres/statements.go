package postgres

import (
	"context"
	"encoding/json"
	"strings"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/rollcall-archive/rollcall/sink/internal/store"
)

// bind gives arguments the types that pgx sends without converting them through text.
func bind(args []any) []any {
	for i, arg := range args {
		switch v := arg.(type) {
		case uuid.UUID:
			args[i] = [16]byte(v)
		case json.RawMessage:
			args[i] = []byte(v)
		}
	}
	return args
}

type querier interface {
	Query(ctx context.Context, sql string, args ...any) (pgx.Rows, error)
}

func query(ctx context.Context, q querier, sql string, args []any, each func(store.Row) error) error {
	rows, err := q.Query(ctx, sql, bind(args)...)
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

func (db *database) Query(ctx context.Context, sql string, args []any, each func(store.Row) error) error {
	return query(ctx, db.pool, sql, args, each)
}

func (db *database) Transact(ctx context.Context, work func(store.Tx) error) error {
	return onDrive{database: db}.Transact(ctx, work)
}

// onDrive is the database for a writer that relies on the shared lock of one drive.
type onDrive struct {
	*database
	drive int64
}

func (db onDrive) Transact(ctx context.Context, work func(store.Tx) error) error {
	return pgx.BeginFunc(ctx, db.pool, func(tx pgx.Tx) error {
		defer endStalledBlockers(ctx, tx.Conn())()
		if err := db.locks.tokens.check(ctx, tx, db.drive); err != nil {
			return err
		}
		return work(transaction{tx})
	})
}

type transaction struct{ tx pgx.Tx }

func (t transaction) Query(ctx context.Context, sql string, args []any, each func(store.Row) error) error {
	return query(ctx, t.tx, sql, args, each)
}

func (t transaction) Exec(ctx context.Context, sql string, args ...any) (int64, error) {
	tag, err := t.tx.Exec(ctx, sql, bind(args)...)
	return tag.RowsAffected(), err
}

func (t transaction) ExecEach(ctx context.Context, sql string, rows [][]any) error {
	var batch pgx.Batch
	for _, row := range rows {
		batch.Queue(sql, bind(row)...)
	}
	return t.tx.SendBatch(ctx, &batch).Close()
}

func (t transaction) Insert(ctx context.Context, table string, columns []string, rows [][]any) error {
	_, err := t.tx.CopyFrom(ctx, pgx.Identifier{table}, columns,
		pgx.CopyFromSlice(len(rows), func(i int) ([]any, error) { return bind(rows[i]), nil }))
	return err
}

func (db *database) SizeQuery() string {
	return `SELECT CAST(sum(pg_total_relation_size(CAST(name AS regclass))) AS bigint)
		FROM unnest(ARRAY['objects', 'events', 'drives', 'copies', 'checks', 'agents', 'runs']) name`
}

// Excerpt implements store.Excerpter: JSONB is searched without parsing, but is slow to print.
// A compressed value is unpacked at each mention, so the join mentions it once, and OFFSET
// keeps the planner from undoing that.
func (db *database) Excerpt(column string, paths ...[]string) (join string, columns []string) {
	for _, path := range paths {
		columns = append(columns, `coalesce(unpacked.document #>> '{`+strings.Join(path, ",")+`}', '')`)
	}
	return `CROSS JOIN LATERAL (SELECT ` + column + ` #> '{}' AS document OFFSET 0) unpacked`, columns
}
