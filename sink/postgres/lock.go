package postgres

import (
	"context"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/rollcall-archive/rollcall/sink"
)

const (
	lockHeartbeat = 2 * time.Second
	lockKey       = `hashtextextended(concat('rollcall/', current_schema(), '/', $1::text), 0)`
)

// locker holds all of a catalogue's advisory locks on one connection, and takes them again
// after that is lost. Should another run get in between, their tokens show it.
type locker struct {
	config *pgx.ConnConfig
	tokens tokens

	mu   sync.Mutex
	conn *pgx.Conn
	// wanted maps each lock to whether the present connection holds it.
	wanted map[lockName]bool
	stop   context.CancelFunc
	keeper sync.WaitGroup
}

type lockName struct {
	name   string
	shared bool
}

// call returns the SQL that applies one of PostgreSQL's locking functions to the name in $1.
func (n lockName) call(function string) string {
	if n.shared {
		function += "_shared"
	}
	return `SELECT ` + function + `(` + lockKey + `)`
}

func (db *database) Lock(ctx context.Context, name string) (func(), error) {
	return db.locks.lock(ctx, lockName{name: name})
}

func (l *locker) lock(ctx context.Context, name lockName) (func(), error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if _, ours := l.wanted[name]; ours {
		return nil, sink.ErrBusy
	}
	if l.wanted == nil {
		var life context.Context
		life, l.stop = context.WithCancel(context.Background())
		l.wanted = map[lockName]bool{}
		l.keeper.Go(func() { l.keep(life) })
	}
	if err := l.take(ctx, name); err != nil {
		return nil, err
	}
	if err := l.tokens.take(ctx, l.conn, name); err != nil {
		delete(l.wanted, name)
		l.hangUp(ctx)
		return nil, err
	}
	return sync.OnceFunc(func() { l.release(name) }), nil
}

func (l *locker) take(ctx context.Context, name lockName) (err error) {
	if l.conn == nil {
		if l.conn, err = pgx.ConnectConfig(ctx, l.config); err != nil {
			return err
		}
	}
	var taken bool
	if err := l.conn.QueryRow(ctx, name.call("pg_try_advisory_lock"), name.name).Scan(&taken); err != nil {
		l.hangUp(ctx)
		return err
	}
	if !taken {
		return sink.ErrBusy
	}
	l.wanted[name] = true
	return nil
}

func (l *locker) release(name lockName) {
	l.tokens.drop(name)
	l.mu.Lock()
	defer l.mu.Unlock()
	ctx, cancel := context.WithTimeout(context.Background(), lockHeartbeat)
	defer cancel()
	if l.wanted[name] {
		if _, err := l.conn.Exec(ctx, name.call("pg_advisory_unlock"), name.name); err != nil {
			l.hangUp(ctx)
		}
	}
	delete(l.wanted, name)
}

func (l *locker) keep(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(lockHeartbeat):
		}
		l.beat(ctx)
	}
}

// beat keeps the server from ending the session as idle, and takes again what was lost.
func (l *locker) beat(ctx context.Context) {
	l.mu.Lock()
	defer l.mu.Unlock()
	ctx, cancel := context.WithTimeout(ctx, silence)
	defer cancel()
	if l.conn != nil && l.conn.Ping(ctx) != nil {
		l.hangUp(ctx)
	}
	for name, held := range l.wanted {
		if !held {
			_ = l.take(ctx, name) // the next beat tries again
		}
	}
}

func (l *locker) hangUp(ctx context.Context) {
	if l.conn != nil {
		_ = l.conn.Close(ctx) // the locks end with the session, however that ends
		l.conn = nil
	}
	for name := range l.wanted {
		l.wanted[name] = false
	}
}

func (l *locker) close() {
	if l.stop != nil {
		l.stop()
		l.keeper.Wait()
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.hangUp(context.Background())
}
