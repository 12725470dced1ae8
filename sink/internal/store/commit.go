package store

import (
	"context"
	"encoding/json"
	"errors"
	"strings"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// Commit implements sink.Catalogue. The run's batch counter moves in the same transaction,
// so a retry can tell whether a commit whose answer was lost went through.
func (s *Store) Commit(ctx context.Context, run *sink.Run, batch *sink.Batch) error {
	// A number is never used again, even after a failure whose outcome is unknown.
	run.Batches++
	return s.transact(ctx, func(tx Tx) error {
		fresh, err := tx.Exec(ctx, `UPDATE runs SET batches = $1 WHERE id = $2 AND batches < $1`, run.Batches, run.ID)
		if err != nil {
			return err
		}
		if fresh == 0 {
			return requireRun(ctx, tx, run.ID)
		}
		return write(ctx, tx, run.ID, batch)
	})
}

func write(ctx context.Context, tx Tx, run int64, b *sink.Batch) error {
	checks, err := checkRows(run, b.Checks)
	if err != nil {
		return err
	}
	agents, err := agentRows(b.Agents)
	if err != nil {
		return err
	}
	agentRevisions, err := agentRows(b.AgentRevisions)
	if err != nil {
		return err
	}
	var rightsLinks [][]any
	for _, r := range b.Rights {
		rightsLinks = append(rightsLinks, rowsOf(r.Objects, func(object *uuid.UUID) []any { return []any{*object, r.ID} })...)
	}
	var replaced [][]any
	for _, objects := range [][]sink.Object{b.Objects, b.Revisions} {
		for _, o := range objects {
			if o.SupersededBy != uuid.Nil {
				replaced = append(replaced, []any{o.ID, o.SupersededBy})
			}
		}
	}
	drives, err := driveRows(b.Drives)
	if err != nil {
		return err
	}
	insert := func(table, columns string) func([][]any) error {
		return func(rows [][]any) error { return tx.Insert(ctx, table, strings.Split(columns, ", "), rows) }
	}
	exec := func(sql string) func([][]any) error {
		return func(rows [][]any) error { return tx.ExecEach(ctx, sql, rows) }
	}
	const eventColumns = "id, object_id, type, at, outcome, premis"
	// A batch may revise an object that it adds, and add a copy at a path that it frees.
	steps := []struct {
		run  func([][]any) error
		rows [][]any
	}{
		{insert("objects", "id, category, parent, sequence, validity, failed, premis"), rowsOf(b.Objects, objectValues)},
		{insert("digest_starts", "object_id, starts"), digestRows(b.Objects)},
		{exec(`UPDATE objects SET validity = $1, failed = $2, premis = $3 WHERE id = $4`),
			rowsOf(b.Revisions, func(o *sink.Object) []any { return []any{orNull(string(o.Validity)), o.Failed, o.JSON, o.ID} })},
		{exec(`INSERT INTO replacements (object_id, successor) VALUES ($1, $2) ON CONFLICT DO NOTHING`), replaced},
		{exec(`UPDATE replacements SET successor = $1 WHERE object_id = $2`),
			rowsOf(b.Revisions, func(o *sink.Object) []any { return []any{orNull(o.SupersededBy), o.ID} })},
		{exec(`UPDATE objects SET parent = $1, sequence = $2 WHERE id = $3`),
			rowsOf(b.Places, func(p *sink.Place) []any { return []any{orNull(p.Parent), p.Sequence, p.ID} })},
		{insert("events", eventColumns), rowsOf(b.Events, eventValues)},
		{exec(`INSERT INTO events (` + eventColumns + `) VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT DO NOTHING`),
			rowsOf(b.EventsOnce, eventValues)},
		{exec(`UPDATE copies SET sort_key = $1, path = $2, size = $3, modified_ns = $4, state = $5, moved_to = $6,
			dispute = $7, waived = $8, checked_at = $9, good_at = $10 WHERE id = $11`),
			rowsOf(b.Updates, func(c *sink.Copy) []any { return copyValues(c, c.ID) })},
		{insert("copies", "sort_key, path, size, modified_ns, state, moved_to, dispute, waived, checked_at, good_at, drive_id, object_id"),
			rowsOf(b.Copies, func(c *sink.Copy) []any { return copyValues(c, c.Drive, c.Object) })},
		{insert("checks", "copy_id, at, run_id, algorithms, cache"), checks},
		{exec(`INSERT INTO agents (id_type, id_value, premis) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING`), agents},
		{exec(`INSERT INTO agents (id_type, id_value, premis) VALUES ($1, $2, $3)
			ON CONFLICT (id_type, id_value) DO UPDATE SET premis = excluded.premis`), agentRevisions},
		{exec(`INSERT INTO rights (id, premis) VALUES ($1, $2) ON CONFLICT DO NOTHING`),
			rowsOf(b.Rights, func(r *sink.Rights) []any { return []any{r.ID, r.JSON} })},
		{exec(`INSERT INTO rights_links (object_id, rights_id) VALUES ($1, $2) ON CONFLICT DO NOTHING`), rightsLinks},
		{exec(openProblem), rowsOf(b.Problems, problemValues)},
		{exec(closeProblems), rowsOf(b.Resolutions, resolutionValues)},
		{exec(updateDrive), drives},
		{exec(renameDrive), rowsOf(b.Renamed, nameValues)},
	}
	for _, step := range steps {
		if len(step.rows) == 0 {
			continue
		}
		if err := step.run(step.rows); err != nil {
			return err
		}
	}
	return nil
}

func objectValues(o *sink.Object) []any {
	return []any{o.ID, string(o.Category), orNull(o.Parent), o.Sequence, orNull(string(o.Validity)), o.Failed, o.JSON}
}

func eventValues(e *sink.Event) []any {
	return []any{e.ID, e.Object, string(e.Type), e.At, e.Outcome, e.JSON}
}

func copyValues(c *sink.Copy, more ...any) []any {
	var key, movedTo any
	if c.State != sink.Retired {
		key = fileKey(c.Path)
	}
	if c.MovedTo != "" {
		movedTo = []byte(c.MovedTo)
	}
	values := append(make([]any, 0, 12), key, []byte(c.Path), c.Size, c.Modified.UnixNano(), string(c.State),
		movedTo, orNull(c.Dispute), orNull(c.Waived), orNever(c.Checked), orNull(c.Good))
	return append(values, more...)
}

func marshal[T any](value T) (json.RawMessage, error) { return json.Marshal(value) }

// CommitOnce stores a batch and adds to its run's totals, in one transaction with a claim:
// a statement that affects a row only the first time. It reports whether this was the first.
func (s *Store) CommitOnce(ctx context.Context, run sink.Run, batch *sink.Batch, claim string, args ...any) (first bool, err error) {
	err = s.transact(ctx, func(tx Tx) error {
		claimed, err := tx.Exec(ctx, claim, args...)
		if first = claimed > 0; err != nil || !first {
			return err
		}
		if err := write(ctx, tx, run.ID, batch); err != nil {
			return err
		}
		_, err = tx.Exec(ctx, `UPDATE runs SET ended_at = $1, files = files + $2, bytes = bytes + $3, problems = problems + $4
			WHERE id = $5`, run.Ended, run.Files, run.Bytes, run.Problems, run.ID)
		return err
	})
	return first, err
}

func agentRows(agents []premis.Agent) ([][]any, error) {
	var rows [][]any
	seen := map[premis.AgentIdentifier]bool{}
	for _, a := range agents {
		if len(a.Identifiers) == 0 {
			return nil, errors.New("an agent has no identifier")
		}
		id := a.Identifiers[0]
		if seen[id] {
			continue
		}
		seen[id] = true
		encoded, err := marshal(a)
		if err != nil {
			return nil, err
		}
		rows = append(rows, []any{id.Type, id.Value, encoded})
	}
	return rows, nil
}
