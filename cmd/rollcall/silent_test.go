//go:build unix

package main

import (
	"strings"
	"syscall"
	"testing"

	"github.com/rollcall-archive/rollcall/internal/pgtest"
)

// A stopped process is the hardest case: its host still answers keep-alives.
func TestASilentRunFreesItsDriveAndThenStoresNothing(t *testing.T) {
	t.Parallel()
	db := pgtest.Shared(t).NewDatabase(t)
	p := newProgram(t, db)
	p.run(exitGood, "ingest", smallDrive(t, 1, 41))
	silent := p.start("verify", "--rate", "20kB/s", "--readers", "1")
	eventually(t, "the sweep has begun", func() bool { return count(t, db, "runs WHERE command = 'verify'") == 1 })
	check(t, silent.Process.Signal(syscall.SIGSTOP))
	p.run(exitGood, "verify", "--wait", "3m")
	checks := count(t, db, "checks")
	check(t, silent.Process.Signal(syscall.SIGCONT))
	silent.ends(t, exitCouldNotRun)
	if count(t, db, "checks") != checks || !strings.Contains(silent.output(), "another run took the lock") {
		t.Errorf("%d checks became %d:\n%s", checks, count(t, db, "checks"), silent.output())
	}
}
