package postgres

import (
	"context"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/rollcall-archive/rollcall/sink"
	"github.com/rollcall-archive/rollcall/sink/internal/store"
)

func (db *database) Corrupt(err error) bool {
	failure, ok := errors.AsType[*pgconn.PgError](err)
	return ok && (failure.Code == "XX001" || failure.Code == "XX002") // data_corrupted, index_corrupted
}

// index has the parts of an index's definition, as SQL.
type index struct{ Name, Table, Keys, Predicate string }

func (db *database) CheckIntegrity(ctx context.Context, report func(sink.Finding)) error {
	rows, _ := db.pool.Query(ctx, `SELECT indexrelid::regclass::text, indrelid::regclass::text,
			(SELECT string_agg(pg_get_indexdef(indexrelid, k, true), ', ' ORDER BY k) FROM generate_series(1, indnkeyatts) k),
			coalesce(pg_get_expr(indpred, indrelid), 'true')
		FROM pg_index JOIN pg_class c ON c.oid = indexrelid JOIN pg_am a ON a.oid = c.relam
		WHERE indrelid IN (SELECT to_regclass(name) FROM unnest($1::text[]) name) AND a.amname = 'btree' AND indisvalid ORDER BY 1`,
		store.TableNames()) // CollectRows returns the error
	indexes, err := pgx.CollectRows(rows, pgx.RowToStructByPos[index])
	if err != nil {
		return err
	}
	checkIndex, indexErr := db.amcheck(ctx, "bt_index_check", "regclass boolean")
	checkTable, tableErr := db.amcheck(ctx, "verify_heapam", "regclass boolean boolean text bigint bigint")
	failures := []error{indexErr, tableErr}
	for _, i := range indexes {
		fault, err := db.compareWithTable(ctx, i)
		if err == nil && fault == "" && checkIndex != "" {
			_, err = db.pool.Exec(ctx, `SELECT `+checkIndex+`($1::text::regclass, true)`, i.Name)
		}
		if db.Corrupt(err) {
			fault, err = err.Error(), nil
		}
		if failures = append(failures, err); fault != "" {
			report(store.IndexDamage("index "+i.Name+": "+fault, "REINDEX INDEX "+i.Name))
		}
	}
	if checkTable != "" {
		failures = append(failures, db.Query(ctx, `SELECT format('table %s, block %s: %s', name, blkno, msg)
			FROM unnest($1::text[]) name, `+checkTable+`(to_regclass(name), check_toast => true) WHERE to_regclass(name) IS NOT NULL`,
			[]any{store.TableNames()}, func(r store.Row) error {
				var fault string
				err := r.Scan(&fault)
				if err == nil {
					report(store.DatabaseDamage(fault))
				}
				return err
			}))
	}
	return errors.Join(failures...)
}

// amcheck returns the name of one of that extension's functions, or "" if it is not installed
// or the role may not call it.
func (db *database) amcheck(ctx context.Context, function, arguments string) (name string, err error) {
	err = db.Query(ctx, `SELECT format('%s.%I', pronamespace::regnamespace, proname)
		FROM pg_proc p JOIN pg_extension e ON e.extname = 'amcheck' AND e.extnamespace = p.pronamespace
		WHERE proname = $1 AND replace(oidvectortypes(proargtypes), ',', '') = $2
			AND has_function_privilege(p.oid, 'EXECUTE') AND has_schema_privilege(pronamespace, 'USAGE')`,
		[]any{function, arguments}, func(r store.Row) error { return r.Scan(&name) })
	return name, err
}

// compareWithTable counts the rows and sums a hash of their keys twice in one snapshot: along the
// table, and along the index, which is the only way left to the planner to put them in order.
func (db *database) compareWithTable(ctx context.Context, i index) (fault string, err error) {
	type total struct {
		rows int64
		keys string
	}
	var inTable, inIndex total
	options := pgx.TxOptions{IsoLevel: pgx.RepeatableRead, AccessMode: pgx.ReadOnly}
	err = pgx.BeginTxFunc(ctx, db.pool, options, func(tx pgx.Tx) error {
		add := func(sum *total, byIndex bool, order string) error {
			if _, err := tx.Exec(ctx, fmt.Sprintf(`SET LOCAL enable_seqscan = %t; SET LOCAL enable_indexscan = %t;
				SET LOCAL enable_indexonlyscan = %[2]t; SET LOCAL enable_bitmapscan = off; SET LOCAL enable_sort = off;
				SET LOCAL enable_incremental_sort = off`, !byIndex, byIndex)); err != nil {
				return err
			}
			return tx.QueryRow(ctx, `SELECT count(*), coalesce(sum(hashtextextended(k::text, 0)), 0)::text
				FROM (SELECT `+i.Keys+` FROM `+i.Table+` WHERE `+i.Predicate+order+` OFFSET 0) k`).Scan(&sum.rows, &sum.keys)
		}
		if err := add(&inTable, false, ""); err != nil {
			return err
		}
		return add(&inIndex, true, " ORDER BY "+i.Keys)
	})
	switch {
	case err != nil || inIndex == inTable:
		return "", err
	case inIndex.rows == inTable.rows:
		return "its keys differ from those in " + i.Table, nil
	}
	return fmt.Sprintf("it leads to %d rows, but %s has %d", inIndex.rows, i.Table, inTable.rows), nil
}
