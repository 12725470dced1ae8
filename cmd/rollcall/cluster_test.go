//go:build unix

package main

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/rollcall-archive/rollcall/internal/clamtest"
	"github.com/rollcall-archive/rollcall/internal/pgtest"
	"github.com/rollcall-archive/rollcall/internal/sampledrive"
	"github.com/rollcall-archive/rollcall/pipeline"
)

// background is a rollcall process that the test ends, if it has not ended by itself.
type background struct {
	*exec.Cmd
	log string
}

func (p program) start(args ...string) background {
	log, err := os.CreateTemp(p.t.TempDir(), "log")
	check(p.t, err)
	defer log.Close()
	b := background{Cmd: p.command(args...), log: log.Name()}
	b.Stdout, b.Stderr = log, log
	check(p.t, b.Start())
	p.t.Cleanup(func() {
		_ = b.Process.Kill()
		_ = b.Wait()
	})
	return b
}

func (b background) output() string {
	text, _ := os.ReadFile(b.log) // an empty log fails the test that reads it
	return string(text)
}

func (b background) ends(t *testing.T, status int) {
	t.Helper()
	if _ = b.Wait(); b.ProcessState.ExitCode() != status {
		t.Fatalf("%q: status %d, want %d\n%s", b.Args, b.ProcessState.ExitCode(), status, b.output())
	}
}

// startWorker serves the drive at a mount point of the worker's own.
func (p program) startWorker(root string, more ...string) background {
	mount := filepath.Join(p.t.TempDir(), "mount")
	check(p.t, os.Symlink(root, mount))
	return p.start(append([]string{"worker", "--mount", "HD01=" + mount}, more...)...)
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(3 * time.Minute); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("never happened: ", what)
		}
	}
}

func summaryIn(t *testing.T, output string) pipeline.Summary {
	return decodeLines[summaryOf[pipeline.Summary]](t, []byte(output[strings.LastIndex(output, `{"summary"`):]))[0].Summary
}

func TestThreeWorkersSurviveAKillAndARestart(t *testing.T) {
	t.Parallel()
	const files = 20*1000 - 1
	root, server := smallDrive(t, 20, 1000), pgtest.Own(t)
	alone, shared := filepath.Join(t.TempDir(), "catalogue.db"), server.NewDatabase(t)
	p := newProgram(t, shared)
	workers := []background{p.startWorker(root, "--rate", "8MB/s"), p.startWorker(root, "--rate", "8MB/s")}
	for _, args := range [][]string{{"ingest", root}, {"verify"}} {
		newProgram(t, alone).run(0, args...)

		// The victim is slow, so that it surely dies in the middle of a slice.
		victim := p.startWorker(root, "--rate", "1kB/s")
		eventually(t, "the victim is up", func() bool { return strings.Contains(strings.ToLower(victim.output()), "drive hd01") })
		job := p.start(append(args, "--distribute", "--json")...)
		eventually(t, "the victim holds a slice", func() bool { return count(t, shared, "river_job WHERE state = 'running'") == 3 })
		check(t, victim.Process.Kill())
		check(t, server.Restart())
		job.ends(t, 0)
		if got := summaryIn(t, job.output()); got.Files != files || got.OK != files {
			t.Errorf("%s: %+v", args[0], got)
		}
	}
	wantSameCatalogue(t, shared, alone)
	for _, w := range workers {
		check(t, w.Process.Signal(syscall.SIGTERM))
		w.ends(t, exitInterrupted)
	}
}

func TestADistributedIngestValidatesBagsAndScansForViruses(t *testing.T) {
	t.Parallel()
	root, daemon := smallDrive(t, 1, 5), clamtest.Start(t)
	check(t, os.MkdirAll(filepath.Join(root, "box", "data"), 0o755))
	for name, text := range map[string]string{
		"infected.txt":         clamtest.Pattern,
		"box/bagit.txt":        "BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n",
		"box/manifest-md5.txt": "0bee89b07a248e27c83fc3d5951213c1  data/a.txt\n", // from md5sum, for "abc\n"
		"box/data/a.txt":       "abd\n",
	} {
		check(t, os.WriteFile(filepath.Join(root, name), []byte(text), 0o644))
	}
	db := pgtest.Shared(t).NewDatabase(t)
	p := newProgram(t, db)
	p.startWorker(root, "--clamd", daemon.Config)
	got := summaryIn(t, string(p.run(exitDamage, "ingest", root, "--virus-scan", "--clamd", daemon.Config, "--distribute", "--json")))
	if checks := count(t, db, "events WHERE type = 'virusCheck'"); got.Changed != 1 || got.Rejected != 1 || got.Unchecked != 0 || int64(checks) != got.Files {
		t.Errorf("%d virus checks, and %+v", checks, got)
	}
}

func TestASliceThatRunsTwiceCommitsOnce(t *testing.T) {
	t.Parallel()
	root, db := smallDrive(t, 1, 41), pgtest.Shared(t).NewDatabase(t)
	p := newProgram(t, db)
	p.run(0, "ingest", root)
	p.run(0, "verify", "--distribute", "--detach")
	check(t, pgtest.Exec(db, `INSERT INTO river_job (args, kind, queue, max_attempts, scheduled_at)
		SELECT args, kind, queue, max_attempts, scheduled_at FROM river_job WHERE args ->> 'number' = '0'`))
	p.startWorker(root, "--rate", "200kB/s")
	p.startWorker(root, "--rate", "200kB/s")
	eventually(t, "the queue is empty", func() bool { return count(t, db, "river_job WHERE finalized_at IS NULL") == 0 })
	if checks := count(t, db, "checks"); checks != 40 || count(t, db, "runs WHERE command = 'verify' AND files = 40") != 1 {
		t.Errorf("%d checks of 40 files", checks)
	}
}

func TestADistributedSweepFindsWhatALocalOneDoes(t *testing.T) {
	t.Parallel()
	root, db := smallDrive(t, 2, 200), pgtest.Shared(t).NewDatabase(t)
	p := newProgram(t, db)
	p.startWorker(root)
	p.run(3, "ingest", root, "--distribute", "--policy", "fadgi")
	check(t, sampledrive.Rot(filepath.Join(root, "roll_001/00001.tif")))
	check(t, os.Remove(filepath.Join(root, "roll_001/00003.tif")))
	check(t, os.Rename(filepath.Join(root, "roll_002/00199.tif"), filepath.Join(root, "renamed.tif")))
	check(t, os.WriteFile(filepath.Join(root, "stray"), []byte("x"), 0o666))
	for _, more := range [][]string{{}, {"--older-than", "1d"}} {
		got := summaryIn(t, string(p.run(3, append([]string{"verify", "--distribute", "--json"}, more...)...)))
		if got.Changed != 1 || got.Missing != 1 || got.Moved != 1 || got.New != 1 {
			t.Errorf("%q: %+v", more, got)
		}
	}
}

func TestWorkThatCannotBeDoneIsIncomplete(t *testing.T) {
	t.Parallel()
	root, db := smallDrive(t, 1, 5), pgtest.Shared(t).NewDatabase(t)
	p := newProgram(t, db)
	p.run(0, "ingest", root)

	// A worker with another disk at the drive's mount point does not reach the drive.
	other := t.TempDir()
	check(t, sampledrive.Drive{Rolls: 1, Frames: 5, Width: 64, Height: 64, Seed: "other"}.Write(other))
	p.startWorker(other)
	if output := p.run(4, "verify", "--distribute", "--wait", "3s"); !bytes.Contains(output, []byte("4 files not done: no worker can reach")) {
		t.Errorf("got %s", output)
	}
	p.run(0, "verify", "--distribute", "--detach")
	if output := p.run(4, "status"); !regexp.MustCompile(`(?s)Worker .*alive, serving no drive.*Backlog on HD01: 4 files`).Match(output) {
		t.Errorf("got %s", output)
	}

	check(t, pgtest.Exec(db, `ALTER TABLE checks ADD CONSTRAINT refuses CHECK (false)`))
	p.startWorker(root)
	if output := p.run(4, "verify", "--distribute"); !bytes.Contains(output, []byte("4 files not done: given up after 5 attempts")) {
		t.Errorf("got %s", output)
	}
}

func TestNoRecordLeadsAWorkerOutsideItsMount(t *testing.T) {
	t.Parallel()
	root, db := smallDrive(t, 1, 9), pgtest.Shared(t).NewDatabase(t)
	p := newProgram(t, db)
	p.run(0, "ingest", root)
	outside := filepath.Join(filepath.Dir(root), "outside.tif")
	check(t, os.Link(filepath.Join(root, "roll_001/00001.tif"), outside))
	check(t, os.Symlink(outside, filepath.Join(root, "link.tif")))
	p.startWorker(root)
	for _, path := range []string{"../outside.tif", outside, "link.tif"} {
		check(t, pgtest.Exec(db, `UPDATE copies SET state = 'ok', path = '`+path+`' WHERE id = (SELECT id FROM copies ORDER BY sort_key LIMIT 1)`))
		output, _ := p.command("verify", "--distribute", "--json").Output() // the totals tell
		if got := summaryIn(t, string(output)); got.OK != 7 {
			t.Errorf("%s was read: %+v", path, got)
		}
	}
}

func TestAScheduledSweepRunsOnceAcrossWorkers(t *testing.T) {
	t.Parallel()
	root, db := smallDrive(t, 1, 5), pgtest.Shared(t).NewDatabase(t)
	p := newProgram(t, db)
	p.run(0, "ingest", root)
	a, b := p.startWorker(root, "--schedule", "@every 3s"), p.startWorker(root, "--schedule=@every 3s")
	eventually(t, "three sweeps end", func() bool { return strings.Count(a.output()+b.output(), "ended with status 0") >= 3 })
	check(t, errors.Join(a.Process.Kill(), b.Process.Kill()))
	starts := strings.Count(a.output()+b.output(), "Starting the scheduled sweep")
	if slots := count(t, db, "campaigns WHERE claimant IS NOT NULL"); starts > slots || count(t, db, "checks") < 12 {
		t.Errorf("%d sweeps started in %d slots:\n%s\n%s", starts, slots, a.output(), b.output())
	}
}

// The grants are those of the manual itself.
func TestTheDocumentedRoleCanAppendToHistoryButNotRewriteIt(t *testing.T) {
	t.Parallel()
	manual, err := os.ReadFile("../../docs/cluster.md")
	check(t, err)
	grants := regexp.MustCompile("(?s)```sql\n(CREATE ROLE.*?)```").FindSubmatch(manual)[1]
	root, owner := smallDrive(t, 1, 5), pgtest.Own(t).NewDatabase(t)
	newProgram(t, owner).run(0, "worker", "--setup")
	check(t, pgtest.Exec(owner, string(grants)+"ALTER ROLE rollcall_worker PASSWORD '"+pgtest.Password+"'"))

	limited := strings.Replace(owner, "archivist", "rollcall_worker", 1)
	p := newProgram(t, limited)
	p.startWorker(root)
	p.run(0, "ingest", root, "--distribute")
	p.run(0, "replicate", "--drive", "HD01", "--to", filepath.Join(t.TempDir(), "vault"))
	check(t, sampledrive.Rot(filepath.Join(root, "roll_001/00001.tif")))
	p.run(3, "verify", "--distribute", "--drive", "HD01")
	p.run(0, "repair")
	p.run(0, "verify")
	for _, rewrite := range []string{
		"UPDATE events SET outcome = 'success'", "DELETE FROM events", "TRUNCATE events", "DELETE FROM checks", "UPDATE checks SET cache = 0",
		"DELETE FROM objects", "DELETE FROM copies", "UPDATE copies SET object_id = gen_random_uuid()", "UPDATE runs SET agent = 'x'",
		"UPDATE objects SET premis = '{}'", "ALTER TABLE objects DISABLE TRIGGER digests_never_change",
	} {
		if err := pgtest.Exec(limited, rewrite); err == nil || !regexp.MustCompile("permission denied|must be owner|history only grows").MatchString(err.Error()) {
			t.Errorf("%s: %v", rewrite, err)
		}
	}
}

func TestSQLiteCannotBeDistributed(t *testing.T) {
	p := newProgram(t, filepath.Join(t.TempDir(), "catalogue.db"))
	for _, args := range [][]string{{"ingest", t.TempDir(), "--distribute"}, {"verify", "--distribute"}, {"worker", "--mount", "HD01=/mnt/a"}} {
		b := p.start(args...)
		if b.ends(t, 1); !strings.Contains(b.output(), "rollcall migrate") {
			t.Errorf("%q: %s", args, b.output())
		}
	}
}
