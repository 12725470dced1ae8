//go:build unix

package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/rollcall-archive/rollcall/internal/pgtest"
	"github.com/rollcall-archive/rollcall/internal/sampledrive"
)

func TestAMalformedScheduleIsWrongUsage(t *testing.T) {
	p := newProgram(t, filepath.Join(t.TempDir(), "catalogue.db"))
	for _, schedule := range []string{"", "CRON_TZ=UTC", "@every 0s", "25:00"} {
		b := p.start("worker", "--mount", "HD01=/mnt/a", "--schedule="+schedule)
		// A panic has status 2 as well.
		if b.ends(t, exitUsage); !strings.Contains(b.output(), "--help` for usage") {
			t.Errorf("%q: %s", schedule, b.output())
		}
	}
}

// sameMetrics waits until the files are alike and have a sweep's status.
func sameMetrics(t *testing.T, status string, files ...string) {
	t.Helper()
	line := regexp.MustCompile("(?m)^rollcall_sweep_exit_status " + status + "$")
	eventually(t, "all metrics have status "+status, func() bool {
		texts := map[string]bool{}
		for _, file := range files {
			text, _ := os.ReadFile(file) // it may not be there yet
			if !line.Match(text) {
				return false
			}
			texts[string(text)] = true
		}
		return len(texts) == 1
	})
}

func TestEveryWorkerHasTheLatestMetrics(t *testing.T) {
	t.Parallel()
	manual, err := os.ReadFile("../../docs/cluster.md")
	check(t, err)
	grants := regexp.MustCompile("(?s)```sql\n(CREATE ROLE.*?)```").FindSubmatch(manual)[1]
	root, owner := smallDrive(t, 1, 5), pgtest.Own(t).NewDatabase(t)
	newProgram(t, owner).run(0, "worker", "--setup")
	check(t, pgtest.Exec(owner, string(grants)+"ALTER ROLE rollcall_worker PASSWORD '"+pgtest.Password+"'"))
	p := newProgram(t, strings.Replace(owner, "archivist", "rollcall_worker", 1))
	p.run(0, "ingest", root)

	file := func() string { return filepath.Join(t.TempDir(), "rollcall.prom") }
	a, b, unscheduled, late := file(), file(), file(), file()
	p.startWorker(root, "--metrics", unscheduled)
	planners := []background{p.startWorker(root, "--schedule=@every 3s", "--metrics", a), p.startWorker(root, "--schedule=@every 3s", "--metrics", b)}
	sameMetrics(t, "0", a, b, unscheduled)
	p.run(0, "status")
	check(t, sampledrive.Rot(filepath.Join(root, "roll_001/00001.tif")))
	sameMetrics(t, "3", a, b, unscheduled)

	// No worker can claim a sweep, or store that it could not.
	check(t, pgtest.Exec(owner, "REVOKE INSERT ON campaigns FROM rollcall_worker"))
	sameMetrics(t, "1", a)
	sameMetrics(t, "1", b)
	check(t, pgtest.Exec(owner, "GRANT INSERT ON campaigns TO rollcall_worker"))
	sameMetrics(t, "3", a, b, unscheduled)

	for _, planner := range planners {
		check(t, planner.Process.Signal(syscall.SIGTERM))
		planner.ends(t, exitInterrupted)
	}
	p.startWorker(root, "--metrics", late)
	sameMetrics(t, `(3|130)`, late, unscheduled)
}

func TestAStoppedPlannerWithoutAFileStillTellsTheOthers(t *testing.T) {
	t.Parallel()
	root, db := smallDrive(t, 1, 5), pgtest.Shared(t).NewDatabase(t)
	p, file := newProgram(t, db), filepath.Join(t.TempDir(), "rollcall.prom")
	p.run(0, "ingest", root)
	// No worker has the drive, so the sweep waits.
	planner := p.start("worker", "--schedule=@every 1s")
	eventually(t, "the sweep is queued", func() bool { return count(t, db, "campaigns WHERE started") > 0 })
	check(t, planner.Process.Signal(syscall.SIGTERM))
	planner.ends(t, exitInterrupted)
	p.startWorker(root, "--metrics", file)
	sameMetrics(t, "130", file)
}
