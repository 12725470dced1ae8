package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/sink"
)

// self finds the Store in a catalogue that embeds one.
func (s *Store) self() *Store { return s }

// CopyInto implements sink.Exchange.
func (s *Store) CopyInto(ctx context.Context, target sink.Catalogue) (counts []sink.TableCount, err error) {
	embedding, ok := target.(interface{ self() *Store })
	if !ok {
		return nil, errors.New("a catalogue can be copied only into one that package sqlite or postgres opened")
	}
	to := embedding.self()
	toPostgres := strings.HasPrefix(to.Location(), "postgres")
	err = to.transact(ctx, func(tx Tx) error {
		counts = nil
		if toPostgres {
			// The transaction is idle for as long as the source takes to read and count.
			if _, err := tx.Exec(ctx, `SET LOCAL idle_in_transaction_session_timeout = 0`); err != nil {
				return err
			}
		}
		for _, t := range tables() {
			if err := t.expect(ctx, tx, 0, "it holds records already: name an empty catalogue, or merge with export and import"); err != nil {
				return err
			}
		}
		for _, t := range tables() {
			rows, err := t.transfer(ctx, s, tx)
			if err == nil && t.numbered && rows > 0 && toPostgres {
				// SQLite goes on from the highest id by itself.
				_, err = tx.Exec(ctx, `SELECT setval(pg_get_serial_sequence('`+t.name+`', 'id'), max(id)) FROM `+t.name)
			}
			if err != nil {
				return fmt.Errorf("copying the %s of %s: %w", t.name, s.Location(), err)
			}
			counts = append(counts, sink.TableCount{Table: t.name, Rows: rows})
		}
		for i, t := range tables() {
			if err := t.expect(ctx, s, counts[i].Rows, "the source changed meanwhile, so nothing was kept: try again when no run uses it"); err != nil {
				return err
			}
		}
		return nil
	})
	return counts, err
}

func (t table) expect(ctx context.Context, db Querier, want int64, otherwise string) error {
	var rows int64
	if err := db.Query(ctx, `SELECT count(*) FROM `+t.name, nil, func(r Row) error { return r.Scan(&rows) }); err != nil || rows == want {
		return err
	}
	return errors.New(otherwise)
}

func (t table) transfer(ctx context.Context, from Querier, to Tx) (total int64, err error) {
	names, cells, into := make([]string, len(t.columns)), make([]cell, len(t.columns)), make([]any, len(t.columns))
	for i, c := range t.columns {
		names[i], cells[i] = c.name, c.cell()
		into[i] = cells[i].into
	}
	var rows [][]any
	flush := func() error {
		total += int64(len(rows))
		full := rows
		rows = nil
		return to.Insert(ctx, t.name, names, full)
	}
	err = from.Query(ctx, `SELECT `+strings.Join(names, ", ")+` FROM `+t.name, nil, func(r Row) (err error) {
		if err := r.Scan(into...); err != nil {
			return err
		}
		row := make([]any, len(cells))
		for i, c := range cells {
			if row[i], err = c.value(); err != nil {
				return err
			}
		}
		if rows = append(rows, row); len(rows) < pageSize {
			return nil
		}
		return flush()
	})
	if err == nil {
		err = flush()
	}
	return total, err
}

// cell carries one value from a row of either back end to an argument for either.
type cell struct {
	into  any
	value func() (any, error)
}

func nullable[T any]() cell {
	var v sql.Null[T]
	return cell{into: &v, value: func() (any, error) {
		if !v.Valid {
			return nil, nil
		}
		return v.V, nil
	}}
}

// moment keeps the time that stands for "never" apart from NULL.
type moment struct{ at any }

func (m *moment) Scan(value any) error {
	if m.at = value; value == nil {
		return nil
	}
	var at time.Time
	err := instant{&at}.Scan(value)
	m.at = orNever(at)
	return err
}

func timeCell() cell {
	var m moment
	return cell{into: &m, value: func() (any, error) { return m.at, nil }}
}

func documentCell() cell {
	var encoded []byte
	return cell{into: &encoded, value: func() (any, error) { return marshal(json.RawMessage(encoded)) }}
}

// objectCell encodes an object afresh. JSONB reorders keys, and SQLite's guard on digests
// compares them as text.
func objectCell() cell {
	var encoded []byte
	return cell{into: &encoded, value: func() (any, error) {
		object, err := sink.Object{JSON: encoded}.Decode()
		if err != nil {
			return nil, err
		}
		return marshal(object)
	}}
}

type column struct {
	name string
	cell func() cell
}

type table struct {
	name string
	// numbered tables have an id that the database hands out.
	numbered bool
	columns  []column
}

// TableNames lists the tables that hold the catalogue's records.
func TableNames() (names []string) {
	for _, t := range tables() {
		names = append(names, t.name)
	}
	return names
}

// tables lists all that a catalogue holds, apart from locks and the queue of work for other machines.
// A test compares it with the schema.
func tables() []table {
	id, text, number, raw := nullable[uuid.UUID], nullable[string], nullable[int64], nullable[[]byte]
	return []table{
		{"drives", true, []column{{"id", number}, {"object_id", id}, {"name", text}, {"root", raw}, {"medium", text},
			{"settings", documentCell}, {"added_at", timeCell}}},
		{"runs", true, []column{{"id", number}, {"token", id}, {"command", text}, {"drive_id", number}, {"agent", text},
			{"started_at", timeCell}, {"ended_at", timeCell}, {"files", number}, {"bytes", number}, {"problems", number}, {"batches", number}}},
		{"objects", false, []column{{"id", id}, {"category", text}, {"parent", id}, {"sequence", number}, {"validity", text},
			{"failed", nullable[bool]}, {"premis", objectCell}}},
		{"events", false, []column{{"id", id}, {"object_id", id}, {"at", timeCell}, {"type", text}, {"outcome", text}, {"premis", documentCell}}},
		{"copies", true, []column{{"id", number}, {"size", number}, {"modified_ns", number}, {"checked_at", timeCell}, {"good_at", timeCell},
			{"object_id", id}, {"drive_id", number}, {"state", text}, {"path", raw}, {"sort_key", raw}, {"moved_to", raw}, {"dispute", text}, {"waived", text}}},
		{"checks", false, []column{{"copy_id", number}, {"at", timeCell}, {"run_id", number}, {"algorithms", number}, {"cache", number}}},
		{"agents", false, []column{{"id_type", text}, {"id_value", text}, {"premis", documentCell}}},
		{"rights", false, []column{{"id", id}, {"premis", documentCell}}},
		{"rights_links", false, []column{{"object_id", id}, {"rights_id", id}}},
		{"problems", false, []column{{"drive_id", number}, {"key", id}, {"code", text}, {"path", raw}, {"source", raw}, {"item", text},
			{"message", text}, {"opened_at", timeCell}, {"seen_at", timeCell}, {"closed_at", timeCell}, {"decision", text}}},
		{"replacements", false, []column{{"object_id", id}, {"successor", id}}},
		{"digest_starts", false, []column{{"object_id", id}, {"starts", text}}},
		{"notices", false, []column{{"name", text}, {"told", documentCell}}},
	}
}
