//go:build linux

package main

import (
	"database/sql"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rollcall-archive/rollcall/internal/pgtest"
	"github.com/rollcall-archive/rollcall/internal/sampledrive"
)

// table returns a query's columns and rows, with a bar between cells.
func table(t *testing.T, db, query string) (columns string, lines []string) {
	t.Helper()
	driver := "sqlite"
	if isPostgres(db) {
		driver = "pgx"
	}
	conn, err := sql.Open(driver, db)
	check(t, err)
	defer conn.Close()
	rows, err := conn.Query(query)
	check(t, err)
	defer rows.Close()
	names, err := rows.Columns()
	check(t, err)
	for rows.Next() {
		cells, into, words := make([]sql.NullString, len(names)), []any{}, []string{}
		for i := range cells {
			into = append(into, &cells[i])
		}
		check(t, rows.Scan(into...))
		for _, cell := range cells {
			words = append(words, cell.String)
		}
		lines = append(lines, strings.Join(words, "|"))
	}
	check(t, rows.Err())
	return strings.Join(names, "|"), lines
}

func wantRows(t *testing.T, db, query string, want ...string) {
	t.Helper()
	if _, got := table(t, db, query); !slices.Equal(got, want) {
		t.Errorf("%s\ngot  %q\nwant %q", query, got, want)
	}
}

// abcMD5 is what md5sum gives for "abc\n".
const abcMD5 = "0bee89b07a248e27c83fc3d5951213c1"

// fillForViews has HD01 with two frames and abc.txt, and its copy V, which has lost the first frame.
// The vendor's list has a file that never came. A third drive is withdrawn.
func fillForViews(t *testing.T, db string) {
	p, folder := newProgram(t, db), t.TempDir()
	at := func(path string) string { return filepath.Join(folder, path) }
	for _, name := range []string{"HD01", "wrong"} {
		check(t, sampledrive.Drive{Rolls: 1, Frames: 2, Width: 320, Height: 240, Seed: name}.Write(at(name)))
	}
	check(t, os.WriteFile(at("HD01/abc.txt"), []byte("abc\n"), 0o666))
	check(t, os.WriteFile(at("list.md5"), []byte(abcMD5+"  abc.txt\n"+abcMD5+"  late.txt\n"), 0o666))
	p.run(exitDamage, "ingest", at("HD01"), "--manifest", at("list.md5"), "--copy-to", at("V"), "--as", "V")
	p.run(exitGood, "ingest", at("wrong"))
	check(t, os.Remove(at("V/roll_001/00001.tif")))
	p.run(exitDamage, "verify")
	p.run(exitGood, "drive", "withdraw", "wrong", "--reason", "not ours", "--force")
}

// documentedQueries returns every block of SQL in the manual that is a query.
func documentedQueries(t *testing.T) (queries []string) {
	pages, err := filepath.Glob("../../docs/*.md")
	check(t, err)
	for _, page := range append(pages, "../../README.md") {
		text, err := os.ReadFile(page)
		check(t, err)
		for _, block := range regexp.MustCompile("(?s)```sql\n((?:SELECT|WITH) .*?)```").FindAllSubmatch(text, -1) {
			queries = append(queries, string(block[1]))
		}
	}
	return queries
}

func TestEveryDocumentedQueryRunsOnBothCatalogues(t *testing.T) {
	// answers has a pattern for the rows of each query, by something that only that query has.
	answers := map[string]string{
		"GROUP BY format":    `^fmt/353\|2\n[^|]*\|1$`,
		"width < 3000":       `^HD01\|roll_001/00001.tif\nHD01\|roll_001/00002.tif$`,
		abcMD5:               `^HD01\|abc.txt$`,
		"'failure'":          `^roll_001/00001.tif\|V\|missing.*$`,
		"good_copies = 1":    `^HD01\|roll_001/00001.tif$`,
		"WHERE routine":      `^HD01\|3\nV\|2$`,
		"view_open_problems": `^missing\|V\|roll_001/00001.tif\nnot-delivered\|HD01\|late.txt$`,
	}
	catalogues(t, func(t *testing.T, fresh func() string) {
		db, answered := fresh(), 0
		fillForViews(t, db)
		for _, query := range documentedQueries(t) {
			_, rows := table(t, db, query)
			got := strings.Join(rows, "\n")
			for mark, pattern := range answers {
				if strings.Contains(query, mark) {
					answered++
					if !regexp.MustCompile(pattern).MatchString(got) {
						t.Errorf("%s gave\n%s", query, got)
					}
				}
			}
			// The views must need none of the functions or features that only our own SQLite has.
			if program, err := exec.LookPath("sqlite3"); err == nil && !isPostgres(db) {
				if output, err := exec.Command(program, db, query).CombinedOutput(); err != nil || strings.TrimSpace(string(output)) != got {
					t.Errorf("%s gave in sqlite3: %s, %v", query, output, err)
				}
			}
		}
		if answered != len(answers) {
			t.Errorf("%d of %d queries are in the manual", answered, len(answers))
		}
		// The two drives, one roll and three files that are left.
		wantRows(t, db, `SELECT count(DISTINCT object_id) FROM view_events`, "6")
		wantRows(t, db, `SELECT drive, count(*) FROM view_copies GROUP BY drive ORDER BY drive`, "HD01|3", "V|3")
	})
}

func TestViewsHaveTheSameColumnsAndTakeAnyName(t *testing.T) {
	// What is UTF-8 is in table 3-7 of the Unicode standard.
	names := map[string]string{
		`a\b%.txt`: `a\b%.txt`, "b\n\x7f": "b\n\x7f", "caf\xe9.txt": "caf%E9.txt", "d Žďár 巻 \U0001F39E": "d Žďár 巻 \U0001F39E",
		"e\xc0\xaf\xe0\x80\x80": "e%C0%AF%E0%80%80", "f\xed\xa0\x80\ud7ff": "f%ED%A0%80\ud7ff",
		"g\xf4\x90\x80\x80\U0010FFFF\xf0\x8f": "g%F4%90%80%80\U0010FFFF%F0%8F", "hé\xe2\x82": "hé%E2%82",
	}
	columns := map[string]string{}
	catalogues(t, func(t *testing.T, fresh func() string) {
		db, root := fresh(), t.TempDir()
		var want []string
		for name, text := range names {
			check(t, os.WriteFile(filepath.Join(root, name), []byte(name), 0o666))
			want = append(want, text)
		}
		slices.Sort(want)
		p := newProgram(t, db)
		p.run(exitGood, "ingest", root)
		check(t, os.Remove(filepath.Join(root, "caf\xe9.txt")))
		p.run(exitDamage, "verify")
		wantRows(t, db, `SELECT path FROM view_files ORDER BY 1`, want...)
		wantRows(t, db, `SELECT code, path FROM view_open_problems`, "missing|caf%E9.txt")
		for _, view := range []string{"view_files", "view_copies", "view_events", "view_open_problems"} {
			got, _ := table(t, db, "SELECT * FROM "+view)
			if other, seen := columns[view]; seen && other != got {
				t.Errorf("%s has %s here, and %s in the other catalogue", view, got, other)
			}
			columns[view] = got
		}
	})
}

func TestTheQueriesOfTheFirstReleaseStillWork(t *testing.T) {
	const oneGoodCopy = `SELECT object_id FROM copies WHERE state = 'ok' GROUP BY object_id HAVING count(*) = 1`
	catalogues(t, func(t *testing.T, fresh func() string) {
		db, rowsOf := fresh(), map[string]int{oneGoodCopy: 1}
		fillForViews(t, db)
		if isPostgres(db) {
			rowsOf = map[string]int{oneGoodCopy: 1,
				`SELECT premis #>> '{objectCharacteristics,0,format,0,formatRegistry,formatRegistryKey}' AS puid, count(*)
				FROM objects WHERE category = 'file' GROUP BY 1 ORDER BY 2 DESC`: 2,
				`SELECT premis ->> 'originalName' FROM objects
				WHERE category = 'file' AND premis @? '$.objectCharacteristics[*].objectCharacteristicsExtension.images[*] ? (@.width < 3000)'`: 4,
				`SELECT id, premis ->> 'originalName' FROM objects
				WHERE premis @> '{"objectCharacteristics":[{"fixity":[{"messageDigest":"` + abcMD5 + `"}]}]}'`: 1,
				`SELECT e.at, o.premis ->> 'originalName', e.premis #>> '{eventOutcomeInformation,0,eventOutcomeDetail,0,eventOutcomeDetailNote}'
				FROM events e JOIN objects o ON o.id = e.object_id
				WHERE e.type = 'fixityCheck' AND e.outcome = 'failure' ORDER BY e.at`: 2,
			}
		}
		for query, want := range rowsOf {
			if _, rows := table(t, db, query); len(rows) != want {
				t.Errorf("%s gave %q, want %d rows", query, rows, want)
			}
		}
	})
}

// The released catalogues have notes/abc.txt, and a deaccession.
func TestAReleasedCatalogueIsSearchedBeforeAndAfterItsMigration(t *testing.T) {
	searches := func(db string) {
		t.Helper()
		p, config := newProgram(t, db), filepath.Join(t.TempDir(), "config.toml")
		check(t, os.WriteFile(config, []byte("copies = 9\n"), 0o666))
		p.env = append(p.env, "ROLLCALL_CONFIG="+config)
		for want, args := range map[string][]string{
			"notes/abc.txt": {"list", "--digest", abcMD5}, "deaccessioned": {"log", "--since", "2000-01-01"},
			"fewer than 9": {"list", "--problems"}, "abc.txt": {"show", "notes"},
		} {
			if got := string(p.run(exitGood, args...)); !strings.Contains(got, want) {
				t.Errorf("%q lacks %q:\n%s", args, want, got)
			}
		}
	}
	owner := releasedDatabase(t)
	role, reader := pgtest.Shared(t).NewRole(t, owner)
	check(t, pgtest.Exec(owner, "GRANT SELECT ON ALL TABLES IN SCHEMA public TO "+role))
	searches(reader)
	wantRows(t, reader, `SELECT max(version_id) FROM rollcall_versions`, "1")
	searches(owner)
	searches(reader)
	for _, query := range documentedQueries(t) {
		table(t, reader, query)
	}
	if err := pgtest.Exec(reader, `INSERT INTO digest_starts VALUES (gen_random_uuid(), '')`); err == nil {
		t.Error("a reader may write")
	}

	bindByPermissions(t)
	for _, mode := range []os.FileMode{0o444, 0o666} {
		path := filepath.Join(t.TempDir(), "catalogue.db")
		check(t, os.WriteFile(path, gunzip(t, "testdata/released/0.1.0/sqlite.db.gz"), mode))
		searches(path)
	}
}
