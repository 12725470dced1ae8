//go:build unix

package main

import (
	"database/sql"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rollcall-archive/rollcall/internal/corpus"
	"github.com/rollcall-archive/rollcall/internal/pgtest"
)

// readsReleased runs each command that only reads, on the catalogue of a release.
func (p program) readsReleased() {
	p.t.Helper()
	p.run(exitDamage, "status")
	p.run(exitGood, "list", "--drive", "notes")
	p.run(exitGood, "show", "notes/abc.txt")
	p.run(exitGood, "export", "--format", "premis")
	p.run(exitGood, "audit")
	p.run(exitGood, "migrate", "--to", filepath.Join(p.t.TempDir(), "backup.db"))
	report := filepath.Join(p.t.TempDir(), "report.html")
	output, _ := p.command("report", "-o", report).CombinedOutput() // the file tells
	if _, err := os.Stat(report); err != nil {
		p.t.Errorf("no report: %s", output)
	}
}

func TestAReadOnlyRoleOrConnectionReadsBothFormats(t *testing.T) {
	owner := releasedDatabase(t)
	role, reader := pgtest.Shared(t).NewRole(t, owner)
	check(t, pgtest.Exec(owner, "GRANT SELECT ON ALL TABLES IN SCHEMA public TO "+role))
	for _, refusal := range []string{"cannot be migrated.*worker --setup", "permission denied|read-only"} {
		for _, url := range []string{reader, owner + "&default_transaction_read_only=on"} {
			p := newProgram(t, url)
			p.readsReleased()
			p.fails(refusal, "ingest", lettersDrive(t))
		}
		newProgram(t, owner).run(exitDamage, "status") // which migrates it
	}
	if err := pgtest.Exec(reader, "UPDATE lock_tokens SET token = gen_random_uuid()"); err == nil || !strings.Contains(err.Error(), "permission denied") {
		t.Errorf("a reader changing a token: %v", err)
	}
	_, stranger := pgtest.Shared(t).NewRole(t, pgtest.Shared(t).NewDatabase(t))
	newProgram(t, stranger).fails("no rollcall tables.*may not create", "status")
}

// bindByPermissions has rollcall run without root's power to read and write everywhere.
func bindByPermissions(t *testing.T) {
	if os.Geteuid() != 0 {
		return
	}
	program, err := exec.LookPath("rollcall")
	check(t, err)
	folder := t.TempDir()
	check(t, os.WriteFile(filepath.Join(folder, "rollcall"),
		[]byte("#!/bin/sh\nexec "+corpus.Tool(t, "setpriv")+" --bounding-set=-dac_override,-dac_read_search --inh-caps=-dac_override,-dac_read_search '"+program+"' \"$@\"\n"), 0o755))
	t.Setenv("PATH", folder+":"+os.Getenv("PATH"))
}

func TestAReadOnlyFileOrFolderIsReadAndLeftAlone(t *testing.T) {
	bindByPermissions(t)
	for _, modes := range [][2]os.FileMode{{0o444, 0o755}, {0o644, 0o555}, {0o444, 0o555}} {
		folder := t.TempDir()
		db, released := filepath.Join(folder, "catalogue.db"), gunzip(t, "testdata/released/0.1.0/sqlite.db.gz")
		check(t, os.WriteFile(db, released, modes[0]))
		check(t, os.Chmod(folder, modes[1]))
		p := newProgram(t, db)
		p.readsReleased()
		p.fails("cannot be migrated.*a user who may", "verify")
		check(t, os.Chmod(folder, 0o755))
		after, err := os.ReadFile(db)
		check(t, err)
		if entries, _ := os.ReadDir(folder); len(entries) != 1 || !slices.Equal(after, released) {
			t.Errorf("modes %o: the catalogue changed, or has %v beside it", modes, entries)
		}
	}
}

func TestAReaderWithoutWriteAccessSeesWhatIsStillInTheLog(t *testing.T) {
	bindByPermissions(t)
	live := filepath.Join(t.TempDir(), "catalogue.db")
	newProgram(t, live).run(exitGood, "ingest", lettersDrive(t))
	writer, err := sql.Open("sqlite", live)
	check(t, err)
	defer writer.Close()
	_, err = writer.Exec("UPDATE drives SET name = 'renamed'")
	check(t, err)
	for _, suffixes := range [][]string{{"", "-wal", "-shm"}, {"", "-wal"}} {
		folder := t.TempDir()
		db := filepath.Join(folder, "snapshot.db")
		for _, suffix := range suffixes {
			data, err := os.ReadFile(live + suffix)
			check(t, err)
			check(t, os.WriteFile(db+suffix, data, 0o444))
		}
		check(t, os.Chmod(folder, 0o555))
		p := newProgram(t, db)
		p.run(exitGood, "list", "--drive", "renamed")
		p.run(exitGood, "audit")
		p.fails("may not write", "verify")
		check(t, os.Chmod(folder, 0o755))
	}
}
