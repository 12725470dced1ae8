package sink_test

import (
	"context"
	"errors"
	"io"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/rollcall-archive/rollcall/internal/locks"
	"github.com/rollcall-archive/rollcall/internal/pgtest"
	"github.com/rollcall-archive/rollcall/sink"
)

// dropLocks ends the sessions that hold locks, as a restart would.
const dropLocks = `SELECT pg_terminate_backend(pid, 60000) FROM pg_locks
	WHERE locktype = 'advisory' AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`

// worker is what a PostgreSQL catalogue offers to pipeline/cluster.
type worker interface {
	LockShared(ctx context.Context, name string) (func(), error)
	CommitOnce(ctx context.Context, run sink.Run, batch *sink.Batch, claim string, args ...any) (bool, error)
}

func (f *fixture) rival() sink.Catalogue {
	other, err := f.reopen()
	check(f.t, err)
	f.t.Cleanup(func() { check(f.t, other.Close()) })
	return other
}

// interlope has another run take a lock and give it up while its holder is cut off.
func (f *fixture) interlope(name string) {
	for other := f.rival(); ; {
		check(f.t, f.exec(dropLocks))
		unlock, err := other.Lock(f.t.Context(), name)
		if !errors.Is(err, sink.ErrBusy) { // or else the holder was quicker to take it again
			check(f.t, err)
			unlock()
			return
		}
	}
}

func TestALockThatChangedHandsStopsEveryWrite(t *testing.T) {
	f := postgresFixture(t, pgtest.Shared(t).NewDatabase(t))
	unlock, err := f.Lock(t.Context(), "HD01")
	check(t, err)
	check(t, f.exec(dropLocks))
	f.commit(f.files("nobody came"))

	f.interlope("HD01")
	for _, err := range []error{f.Commit(t.Context(), &f.run, f.files("stale")), f.UpdateDrive(t.Context(), f.drive), f.EndRun(t.Context(), &f.run)} {
		if !errors.Is(err, sink.ErrLockLost) {
			t.Errorf("got %v", err)
		}
	}
	unlock()
	unlock, err = locks.Wait(t.Context(), f, "HD01", locks.Forever)
	check(t, err)
	defer unlock()
	f.commit(f.files("the next run"))
	wantPaths(t, f.paths(sink.CopyQuery{}), "nobody came", "the next run")
}

func TestAWorkerLosesOnlyTheSliceWhoseLockChangedHands(t *testing.T) {
	f := postgresFixture(t, pgtest.Shared(t).NewDatabase(t))
	w, elsewhere := f.Catalogue.(worker), f.addDrive("HD02")
	share := func(w worker, drive string) func() {
		unlock, err := w.LockShared(t.Context(), locks.Drive(drive))
		check(t, err)
		return unlock
	}
	commit := func(drive sink.Drive, want error) {
		t.Helper()
		if _, err := w.CommitOnce(t.Context(), sink.Run{ID: f.run.ID, Drive: drive.ID}, &sink.Batch{}, "SELECT 1"); !errors.Is(err, want) {
			t.Errorf("%s: got %v, want %v", drive.Name, err, want)
		}
	}
	unlock := share(w, "HD01")
	defer share(w, "HD02")()
	share(f.rival().(worker), "HD01")()
	commit(f.drive, nil)

	f.interlope(locks.Drive("HD01"))
	share(f.rival().(worker), "HD01")()
	commit(f.drive, sink.ErrLockLost)
	commit(elsewhere, nil)
	unlock()
	defer share(w, "HD01")()
	commit(f.drive, nil)
}

func TestASessionThatFallsSilentInAStatementIsEnded(t *testing.T) {
	t.Parallel()
	url := pgtest.Shared(t).NewDatabase(t)
	f := postgresFixture(t, url)
	silent, err := pgx.Connect(t.Context(), url+"&application_name=rollcall")
	check(t, err)
	_, err = silent.Exec(t.Context(), "BEGIN; UPDATE runs SET files = 1")
	check(t, err)
	rows, never := io.Pipe()
	ended := make(chan error)
	go func() {
		_, err := silent.PgConn().CopyFrom(t.Context(), rows, "COPY checks FROM STDIN")
		ended <- err
	}()
	f.commit(f.files("a"))
	check(t, never.Close())
	if <-ended == nil {
		t.Error("the silent session lives on")
	}
}
