package main

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/pgtest"
	"github.com/rollcall-archive/rollcall/sink"
)

// Each folder of testdata/released has the catalogues that one release wrote, by the story in
// write.sh there. They are never written again: every later release must open them whole.
func TestReleasedCataloguesOpenWhole(t *testing.T) {
	releases, err := filepath.Glob("testdata/released/*/sqlite.db.gz")
	if err != nil || len(releases) == 0 {
		t.Fatal("no released catalogue: ", err)
	}
	for _, release := range releases {
		folder := filepath.Dir(release)
		t.Run(filepath.Base(folder)+"/sqlite", func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "catalogue.db")
			check(t, os.WriteFile(path, gunzip(t, release), 0o666))
			opensWhole(t, "sqlite", path)
		})
		t.Run(filepath.Base(folder)+"/postgres", func(t *testing.T) {
			url := pgtest.Shared(t).NewDatabase(t)
			check(t, pgtest.Exec(url, string(gunzip(t, filepath.Join(folder, "postgres.sql.gz")))))
			opensWhole(t, "pgx", url)
		})
	}
}

func gunzip(t *testing.T, path string) []byte {
	packed, err := os.ReadFile(path)
	check(t, err)
	r, err := gzip.NewReader(bytes.NewReader(packed))
	check(t, err)
	plain, err := io.ReadAll(r)
	check(t, err)
	return plain
}

// column reads a catalogue as it was written, before this release has touched it.
func column(t *testing.T, driver, db, query string) (values []string) {
	conn, err := sql.Open(driver, db)
	check(t, err)
	defer conn.Close()
	rows, err := conn.Query(query)
	check(t, err)
	defer rows.Close()
	for rows.Next() {
		var value string
		check(t, rows.Scan(&value))
		values = append(values, value)
	}
	check(t, rows.Err())
	return values
}

// allRows returns the rows of every table as text, in order.
func allRows(t *testing.T, driver, db string) map[string][]string {
	list := "SELECT tablename FROM pg_tables WHERE schemaname = 'public'"
	if driver == "sqlite" {
		list = "SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE 'sqlite%'"
	}
	tables := map[string][]string{}
	for _, table := range column(t, driver, db, list) {
		row := "t::text"
		if driver == "sqlite" {
			row = column(t, driver, db, "SELECT group_concat('quote(' || name || ')', ' || '','' || ') FROM pragma_table_info('"+table+"')")[0]
		}
		tables[table] = column(t, driver, db, "SELECT "+row+" FROM "+table+" t ORDER BY 1")
	}
	return tables
}

func wantMigratedWhole(t *testing.T, driver, db string, before map[string][]string) {
	t.Helper()
	after := allRows(t, driver, db)
	for table, rows := range before {
		if table == "rollcall_versions" && len(after[table]) > len(rows) {
			after[table] = after[table][:len(rows)]
		}
		if !slices.Equal(after[table], rows) {
			t.Errorf("the rows of %s changed", table)
		}
	}
	if problems, exists := after["problems"]; !exists || len(problems) > 0 || len(before["events"]) == 0 {
		t.Errorf("the table of problems exists: %t, with %q", exists, problems)
	}
}

func releasedDatabase(t *testing.T) string {
	url := pgtest.Shared(t).NewDatabase(t)
	check(t, pgtest.Exec(url, string(gunzip(t, "testdata/released/0.1.0/postgres.sql.gz"))))
	return url
}

// releasedGrants are those in the manual of 0.1.0, apart from the queue's.
const releasedGrants = `GRANT SELECT ON ALL TABLES IN SCHEMA public TO rollcall_worker;
	GRANT USAGE ON ALL SEQUENCES IN SCHEMA public TO rollcall_worker;
	GRANT INSERT ON objects, events, checks, agents, rights, rights_links, copies, drives, runs TO rollcall_worker;
	GRANT UPDATE (parent, sequence, validity, failed, premis) ON objects TO rollcall_worker;
	GRANT UPDATE (sort_key, path, size, modified_ns, state, moved_to, dispute, waived, checked_at, good_at) ON copies TO rollcall_worker;
	GRANT UPDATE (root, medium, settings) ON drives TO rollcall_worker;
	GRANT UPDATE (started_at, ended_at, files, bytes, problems, batches) ON runs TO rollcall_worker;`

func TestReleasedGrantsWorkWhetherGivenBeforeOrAfterTheMigration(t *testing.T) {
	for _, early := range []bool{true, false} {
		owner := releasedDatabase(t)
		role, limited := pgtest.Shared(t).NewRole(t, owner)
		// Before PostgreSQL 15, every role may create tables.
		grants := strings.ReplaceAll(releasedGrants, "rollcall_worker", role) + "GRANT CREATE ON SCHEMA public TO PUBLIC"
		p, before := newProgram(t, limited), allRows(t, "pgx", owner)
		if early {
			check(t, pgtest.Exec(owner, grants))
			p.run(exitDamage, "status")
			p.fails("cannot be migrated.*as its owner, archivist", "worker", "--mount", "HD01="+t.TempDir())
		}
		newProgram(t, owner).run(exitGood, "worker", "--setup")
		if !early {
			check(t, pgtest.Exec(owner, grants))
		}
		wantMigratedWhole(t, "pgx", owner, before)
		p.run(exitGood, "ingest", smallDrive(t, 1, 3), "--drive", "new")
		p.run(exitGood, "audit")

		catalogue, err := openCatalogue(t.Context(), limited, false)
		check(t, err)
		run := sink.Run{Command: "test", Started: time.Now()}
		check(t, errors.Join(catalogue.BeginRun(t.Context(), &run), catalogue.Commit(t.Context(), &run, &sink.Batch{
			Problems:    []sink.Problem{{Code: "test", Seen: run.Started}},
			Resolutions: []sink.Resolution{{Code: "test", Before: run.Started.Add(time.Hour)}},
		}), catalogue.Close()))
	}
}

func TestACatalogueThatASuperuserMigratesKeepsItsOwner(t *testing.T) {
	super := pgtest.Shared(t).NewDatabase(t)
	role, owner := pgtest.Shared(t).NewRole(t, super)
	check(t, pgtest.Exec(super, "GRANT CREATE ON SCHEMA public TO "+role))
	check(t, pgtest.Exec(owner, string(gunzip(t, "testdata/released/0.1.0/postgres.sql.gz"))))
	newProgram(t, super).run(exitDamage, "status")
	newProgram(t, owner).run(exitDamage, "status")
}

// fails demands that a command cannot run, for a reason that matches a pattern.
func (p program) fails(pattern string, args ...string) {
	p.t.Helper()
	command := p.command(args...)
	output, _ := command.CombinedOutput() // the status tells
	if command.ProcessState.ExitCode() != exitCouldNotRun || !regexp.MustCompile(pattern).Match(output) {
		p.t.Errorf("rollcall %q: status %d, want 1 and %q\n%s", args, command.ProcessState.ExitCode(), pattern, output)
	}
}

func opensWhole(t *testing.T, driver, db string) {
	objects := column(t, driver, db, "SELECT id FROM objects")
	history := column(t, driver, db, "SELECT type FROM events UNION ALL SELECT 'fixityCheck' FROM checks")
	copies := column(t, driver, db, "SELECT state FROM copies")
	before := allRows(t, driver, db)

	catalogue, err := openCatalogue(t.Context(), db, false)
	check(t, err)
	defer catalogue.Close()
	wantMigratedWhole(t, driver, db, before)
	events, places := 0, 0
	for _, id := range objects {
		records, err := catalogue.Records(t.Context(), uuid.MustParse(id))
		if err != nil || len(records) != 1 {
			t.Fatalf("object %s: %d records, %v", id, len(records), err)
		}
		events, places = events+len(records[0].Events), places+len(records[0].Copies)
	}
	if events != len(history) || places != len(copies) || len(objects) == 0 {
		t.Errorf("%d of %d events, and %d of %d copies", events, len(history), places, len(copies))
	}

	p := newProgram(t, db)
	p.run(exitDamage, "status")
	p.run(exitGood, "audit")
	exported := string(p.run(exitGood, "export", "--format", "premis"))
	for _, want := range append(objects, "rightsBasis>license", "quarantine", "deaccession", "Scan Co") {
		if !strings.Contains(exported, want) {
			t.Errorf("the export lacks %s", want)
		}
	}

	// Work on the drive goes on. It was written on another disk, which takes --force.
	root := filepath.Join(t.TempDir(), "notes")
	check(t, os.Mkdir(root, 0o777))
	check(t, os.WriteFile(filepath.Join(root, "abc.txt"), []byte("abc\n"), 0o666))
	p.run(exitGood, "verify", "--drive", "notes", "--at", root, "--force", "--hash", "all")
	check(t, os.WriteFile(filepath.Join(root, "def.txt"), []byte("def\n"), 0o666))
	p.run(exitGood, "ingest", root)
	listed := decodeLines[fileLine](t, p.run(exitGood, "list", "--json", "--drive", "notes"))
	if len(listed) != 2 || listed[0].Digests.SHA256 != fmt.Sprintf("%x", sha256.Sum256([]byte("abc\n"))) {
		t.Errorf("got %+v", listed)
	}
}
