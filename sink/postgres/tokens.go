package postgres

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"sync"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/rollcall-archive/rollcall/internal/locks"
	"github.com/rollcall-archive/rollcall/sink"
	"github.com/rollcall-archive/rollcall/sink/internal/store"
)

// tokens prove that nobody else has had a lock since it was taken, even across a restart. Each
// taker replaces the lock's row in lock_tokens, and each write first finds its own token there.
// Those who share a lock share its token.
type tokens struct {
	// mu is never held across a statement, which may wait for a transaction that is in check.
	mu   sync.Mutex
	held map[lockName]uuid.UUID
}

// take runs on the connection that has just got the lock. It waits for the last holder's
// transaction, if one is under way.
func (t *tokens) take(ctx context.Context, conn *pgx.Conn, name lockName) error {
	// Whoever cannot write needs no token, and disturbs no writer.
	var writes bool
	err := conn.QueryRow(ctx, `SELECT to_regclass('lock_tokens') IS NOT NULL AND current_setting('transaction_read_only') = 'off'
		AND has_table_privilege(to_regclass('runs'), 'INSERT') IS TRUE`).Scan(&writes)
	if err != nil || !writes {
		return err
	}
	defer endStalledBlockers(ctx, conn)()
	// Sharers only read the row where they can, so as not to wait for each other's commits.
	var token uuid.UUID
	err = conn.QueryRow(ctx, `SELECT token FROM lock_tokens WHERE name = $1 AND shared AND $2`, name.name, name.shared).Scan(&token)
	if errors.Is(err, pgx.ErrNoRows) {
		err = conn.QueryRow(ctx, `INSERT INTO lock_tokens AS t VALUES ($1, $2, $3) ON CONFLICT (name) DO UPDATE
			SET token = CASE WHEN t.shared AND $3 THEN t.token ELSE $2 END, shared = $3 RETURNING token`,
			name.name, uuid.New(), name.shared).Scan(&token)
	}
	if err != nil {
		return err
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.held == nil {
		t.held = map[lockName]uuid.UUID{}
	}
	t.held[name] = token
	return nil
}

func (t *tokens) drop(name lockName) {
	t.mu.Lock()
	defer t.mu.Unlock()
	delete(t.held, name)
}

func (t *tokens) snapshot() map[lockName]uuid.UUID {
	t.mu.Lock()
	defer t.mu.Unlock()
	return maps.Clone(t.held)
}

// check fails if one of the exclusive locks, or the shared lock of a drive, has changed hands.
// Otherwise none of them can until the transaction ends.
func (t *tokens) check(ctx context.Context, tx pgx.Tx, drive int64) error {
	held := t.snapshot()
	if len(held) == 0 {
		return nil
	}
	var shared string
	if drive != 0 {
		if err := tx.QueryRow(ctx, `SELECT name FROM drives WHERE id = $1`, drive).Scan(&shared); err != nil {
			return err
		}
	}
	maps.DeleteFunc(held, func(n lockName, _ uuid.UUID) bool { return n.shared && n.name != locks.Drive(shared) })
	var names []string
	for n := range held {
		names = append(names, n.name)
	}
	stored := map[string]uuid.UUID{}
	err := query(ctx, tx, `SELECT name, token FROM lock_tokens WHERE name = ANY ($1) FOR SHARE`, []any{names}, func(r store.Row) error {
		var name string
		var token uuid.UUID
		err := r.Scan(&name, &token)
		stored[name] = token
		return err
	})
	if err != nil {
		return err
	}
	// Another job of this process may have given up its lock meanwhile.
	for n, token := range t.snapshot() {
		if held[n] == token && stored[n.name] != token {
			return fmt.Errorf("%s: %w; finished work is kept, so run the command again", n.name, sink.ErrLockLost)
		}
	}
	return nil
}
