package sink_test

import (
	"context"
	"errors"
	"net"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgproto3"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollcall-archive/rollcall/internal/pgtest"
	"github.com/rollcall-archive/rollcall/sink"
	"github.com/rollcall-archive/rollcall/sink/postgres"
)

func wantRefused(t *testing.T, url, reason string) {
	t.Helper()
	if _, err := postgres.Open(t.Context(), url); err == nil || !strings.Contains(err.Error(), reason) {
		t.Errorf("got %v, want %q", err, reason)
	}
}

func TestOnlyUTF8DatabasesAreWritten(t *testing.T) {
	url := pgtest.Shared(t).NewDatabase(t)
	for _, encoding := range []string{"latin1", "sql_ascii"} {
		name := strings.TrimSuffix(url[strings.LastIndex(url, "/")+1:], "?sslmode=disable") + encoding
		check(t, pgtest.Exec(url, "CREATE DATABASE "+name+" ENCODING '"+encoding+"' TEMPLATE template0"))
		wantRefused(t, strings.Replace(url, "?", encoding+"?", 1), "UTF-8")
	}
}

func TestPgBouncerWorksOnlyInSessionMode(t *testing.T) {
	cluster := pgtest.Shared(t)
	url := cluster.NewDatabase(t)
	for _, mode := range []string{"transaction", "statement", "transaction\nserver_round_robin = 1\nmin_pool_size = 2"} {
		wantRefused(t, cluster.Pooler(t, url, "pool_mode = "+mode), "pool_mode = session")
	}
	f := postgresFixture(t, cluster.Pooler(t, url))
	unlock, err := f.Lock(t.Context(), "HD01")
	check(t, err)
	defer unlock()
	if _, err := f.rival().Lock(t.Context(), "HD01"); !errors.Is(err, sink.ErrBusy) {
		t.Errorf("got %v, want busy", err)
	}
	f.commit(f.files("a"))
	wantPaths(t, f.paths(sink.CopyQuery{}), "a")
}

func TestTheURLOverridesASessionSettingAndMigrateIsNotTimed(t *testing.T) {
	f := postgresFixture(t, pgtest.Shared(t).NewDatabase(t)+"&tcp_keepalives_idle=99")
	var settings string
	check(t, f.Catalogue.(interface{ Pool() *pgxpool.Pool }).Pool().QueryRow(t.Context(), `SELECT concat_ws(' ',
		current_setting('tcp_keepalives_idle'), current_setting('tcp_keepalives_count'), current_setting('idle_in_transaction_session_timeout'))`).Scan(&settings))
	if settings != "99 3 10s" {
		t.Errorf("got %s", settings)
	}
	url := pgtest.Shared(t).NewDatabase(t)
	target, err := postgres.Open(t.Context(), url)
	check(t, err)
	defer target.Close()
	check(t, pgtest.Exec(url, `ALTER TABLE drives ADD CHECK (current_setting('idle_in_transaction_session_timeout') = '0')`))
	_, err = f.CopyInto(t.Context(), target)
	check(t, err)
}

func TestAServerThatIsStartingIsWaitedFor(t *testing.T) {
	cluster := pgtest.Shared(t)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	defer listener.Close()
	go func() {
		for attempt := 0; ; attempt++ {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			if attempt >= 3 {
				go new(cutter).relay(client, cluster.Address)
				continue
			}
			server := pgproto3.NewBackend(client, client)
			_, _ = server.ReceiveStartupMessage()
			server.Send(&pgproto3.ErrorResponse{Severity: "FATAL", Code: "57P03", Message: "the database system is starting up"})
			_, _ = server.Flush(), client.Close()
		}
	}()
	url := strings.Replace(cluster.NewDatabase(t), cluster.Address, listener.Addr().String(), 1)
	postgresFixture(t, url)

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := postgres.Open(ctx, url); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
