package postgres

import (
	"context"
	"errors"
	"io"
	"net"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

const (
	// refusedWait is short, because a mistyped port is refused just as a server that is about to start.
	refusedWait = 2 * time.Second
	// startingWait is for a server that has said that it is starting or stopping.
	startingWait = time.Minute
)

var errPooler = errors.New("it is reached through a pooler in transaction or statement mode, where locks do not hold: " +
	"set pool_mode = session, or connect to the server itself")

// firstConnection waits for a server that is starting, and refuses a pooler that shares sessions.
// It changes no setting, since such a pooler would pass that on to its other clients.
func firstConnection(ctx context.Context, config *pgx.ConnConfig) (*pgx.Conn, error) {
	conn, err := awaitServer(ctx, config)
	if err != nil {
		return nil, err
	}
	if err := checkOwnSession(ctx, conn); err != nil {
		_ = conn.Close(ctx)
		return nil, err
	}
	return conn, nil
}

func awaitServer(ctx context.Context, config *pgx.ConnConfig) (*pgx.Conn, error) {
	var limit time.Duration
	for start := time.Now(); ; {
		conn, err := pgx.ConnectConfig(ctx, config)
		wait := waitAfter(err)
		if limit = max(limit, wait); wait == 0 || time.Since(start) >= limit {
			return conn, err
		}
		select {
		case <-time.After(200 * time.Millisecond):
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

// waitAfter says for how long a failure to connect is worth trying again.
func waitAfter(err error) time.Duration {
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		// PgBouncer has one code for all its refusals, a wrong password among them.
		if strings.HasPrefix(refusal.Code, "57P") || strings.Contains(refusal.Message, "server login has been failing") ||
			strings.Contains(refusal.Message, "cannot connect to server") {
			return startingWait
		}
		return 0
	}
	if errors.As(err, new(*net.DNSError)) {
		return 0
	}
	if errors.As(err, new(*net.OpError)) || errors.Is(err, io.ErrUnexpectedEOF) {
		return refusedWait
	}
	return 0
}

// checkOwnSession has two connections ask in turn which server process answers them. Whether a
// pooler hands out the last one used or the next in a ring, one will be shared or will change.
func checkOwnSession(ctx context.Context, conn *pgx.Conn) error {
	first, err := serverProcess(ctx, conn.PgConn())
	if err != nil || first == conn.PgConn().PID() {
		return err // a pooler makes up the number that it announces
	}
	other, err := pgx.ConnectConfig(ctx, conn.Config())
	if err != nil {
		return err
	}
	defer func() { _ = other.Close(ctx) }()
	second, err := serverProcess(ctx, other.PgConn())
	if err != nil {
		return err
	}
	want := map[*pgx.Conn]uint32{conn: first, other: second}
	for _, c := range []*pgx.Conn{other, conn, conn, other, other, conn} {
		process, err := serverProcess(ctx, c.PgConn())
		if err != nil {
			return err
		}
		if process != want[c] || first == second {
			return errPooler
		}
	}
	return nil
}

// serverProcess prepares no statement, which a shared session would lose.
func serverProcess(ctx context.Context, conn *pgconn.PgConn) (uint32, error) {
	results, err := conn.Exec(ctx, `SELECT pg_backend_pid()`).ReadAll()
	if err != nil {
		return 0, err
	}
	process, err := strconv.ParseUint(string(results[0].Rows[0][0]), 10, 32)
	return uint32(process), err
}
