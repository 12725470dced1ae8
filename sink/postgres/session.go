package postgres

import (
	"context"
	"fmt"
	"maps"
	"strings"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// silence is how long a client may go unheard before it loses its locks and its transaction.
// It is also how long pipeline/cluster waits before it gives a worker's slice to another.
const silence = 10 * time.Second

var sessionSettings = map[string]string{
	// The queries are short and made for their indexes, and a drive being ingested outgrows
	// the planner's statistics.
	"jit": "off", "random_page_cost": "1.1",
	// These add up to silence.
	"tcp_keepalives_idle": "4", "tcp_keepalives_interval": "2", "tcp_keepalives_count": "3",
	"idle_in_transaction_session_timeout": silence.String(),
}

// lockSettings are for the session that holds the locks, which its heartbeat keeps from idling.
// Keep-alives are not enough: a proxy answers them, and so does the host of a stopped process.
var lockSettings = map[string]string{"idle_session_timeout": silence.String(), "tcp_user_timeout": silence.String()}

// processKey is where a connection keeps the number of its server process, which a pooler hides.
const processKey = "process"

// withSettings makes the settings after connecting, because PgBouncer refuses them as startup
// parameters. It leaves out those that the URL has, and those that the server is too old for.
func withSettings(config *pgx.ConnConfig, more map[string]string) *pgx.ConnConfig {
	settings := maps.Clone(sessionSettings)
	maps.Copy(settings, more)
	// Text must pass unconverted, whatever the role's default.
	rows := []string{`('client_encoding', current_setting('server_encoding'))`}
	for name, value := range settings {
		if _, set := config.RuntimeParams[name]; !set {
			rows = append(rows, fmt.Sprintf("('%s', '%s')", name, value))
		}
	}
	config = config.Copy()
	config.AfterConnect = func(ctx context.Context, conn *pgconn.PgConn) (err error) {
		if conn.CustomData()[processKey], err = serverProcess(ctx, conn); err != nil {
			return err
		}
		return conn.Exec(ctx, `SELECT set_config(name, value, false) FROM (VALUES `+strings.Join(rows, ", ")+`) s (name, value)
			WHERE current_setting(name, true) IS NOT NULL`).Close()
	}
	return config
}

// endStalledBlockers watches a connection until stop is called. It ends any session of rollcall's
// that blocks it, and whose client fell silent in the middle of a statement: no timeout of the
// server's covers that. The server lets a role see and end only its own sessions.
func endStalledBlockers(ctx context.Context, blocked *pgx.Conn) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	process := blocked.PgConn().CustomData()[processKey]
	var watcher sync.WaitGroup
	watcher.Go(func() {
		for {
			select {
			case <-ctx.Done():
				return
			case <-time.After(lockHeartbeat):
			}
			// The pool's connections may all be blocked. After a failure, the next round tries again.
			if conn, err := pgx.ConnectConfig(ctx, blocked.Config()); err == nil {
				_, _ = conn.Exec(ctx, `SELECT pg_terminate_backend(pid) FROM pg_stat_activity
					WHERE pid = ANY (pg_blocking_pids($1)) AND application_name = current_setting('application_name')
						AND state = 'active' AND wait_event_type = 'Client' AND query_start < now() - $2::interval`, process, silence)
				_ = conn.Close(ctx)
			}
		}
	})
	return func() {
		cancel()
		watcher.Wait()
	}
}
