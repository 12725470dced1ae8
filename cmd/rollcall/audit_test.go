package main

import (
	"bytes"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/rollcall-archive/rollcall/internal/pgtest"
)

// tamper runs SQL behind rollcall's back, and past the triggers.
func tamper(t *testing.T, db, statements string) {
	t.Helper()
	if isPostgres(db) {
		check(t, pgtest.Exec(db, "SET session_replication_role = replica; "+statements))
		return
	}
	drop := column(t, "sqlite", db, "SELECT group_concat('DROP TRIGGER ' || name, ';') FROM sqlite_schema WHERE type = 'trigger'")[0]
	create := column(t, "sqlite", db, "SELECT group_concat(sql, ';') FROM sqlite_schema WHERE type = 'trigger'")[0]
	conn, err := sql.Open("sqlite", db)
	check(t, err)
	_, err = conn.Exec(drop + ";" + strings.ReplaceAll(statements, "::jsonb", "") + ";" + create)
	check(t, errors.Join(err, conn.Close()))
}

func (p program) audits(status int, patterns ...string) {
	p.t.Helper()
	var found strings.Builder
	for _, f := range decodeLines[auditLine](p.t, p.run(status, "audit", "--json")) {
		fmt.Fprintf(&found, "%s %s: %s; %s\n", f.Code, f.Path, f.Message, f.Cure)
	}
	for _, pattern := range patterns {
		if !regexp.MustCompile("(?m)^" + pattern).MatchString(found.String()) {
			p.t.Errorf("no finding matches %q:\n%s", pattern, &found)
		}
	}
}

// lettersDrive has files named a to j, each of which holds "abc\n" and its name.
func lettersDrive(t *testing.T) string {
	root := filepath.Join(t.TempDir(), "HD01")
	check(t, os.Mkdir(root, 0o777))
	for _, name := range strings.Split("abcdefghij", "") {
		check(t, os.WriteFile(filepath.Join(root, name), []byte("abc\n"+name), 0o666))
	}
	return root
}

func TestAuditNamesEachDisagreement(t *testing.T) {
	catalogues(t, func(t *testing.T, fresh func() string) {
		db := fresh()
		p := newProgram(t, db)
		p.run(exitGood, "ingest", lettersDrive(t))
		p.run(exitGood, "verify")
		p.audits(exitGood)
		id := func(name string) string {
			return " = (SELECT id FROM objects WHERE premis ->> 'originalName' = 'HD01/" + name + "');"
		}
		digest := decodeLines[fileLine](t, p.run(exitGood, "list", "--json"))[0].Digests.SHA256
		tamper(t, db, `UPDATE objects SET premis = replace(CAST(premis AS text), '`+digest+`', 'abcd')::jsonb WHERE id`+id("a")+
			`DELETE FROM copies WHERE object_id`+id("b")+
			`UPDATE objects SET failed = true WHERE id`+id("c")+
			`UPDATE copies SET path = 'x' WHERE object_id`+id("d")+
			`DELETE FROM events WHERE type = 'messageDigestCalculation' AND object_id`+id("e")+
			`UPDATE events SET outcome = 'failure' WHERE type = 'accession' AND object_id`+id("f")+
			`UPDATE copies SET drive_id = 9 WHERE object_id`+id("g")+
			`UPDATE copies SET size = 6 WHERE object_id`+id("h")+
			`UPDATE copies SET state = 'retired', sort_key = NULL WHERE object_id`+id("i")+
			`DELETE FROM objects WHERE id`+id("j")+
			`DELETE FROM runs WHERE command = 'verify'; UPDATE agents SET id_value = id_value || 'x'; DROP INDEX objects_parts;
			INSERT INTO problems SELECT 9, object_id, 'absent', root, root, '', '', added_at, added_at, NULL, NULL FROM drives`)
		p.audits(exitDamage, "digest HD01/a: .* is abcd, but .*"+digest+"; restore", "copy HD01/b: it has no copy", "link : copy .* is gone",
			"object HD01/c: its columns", "copy HD01/x: its sort key", "digest HD01/e: the event", "event : the columns",
			"copy g: its drive", "copy HD01/h: its record has 5 bytes", "copy HD01/i: it has no copy", "copy HD01/j: its object is gone",
			"event : it is gone", "link HD01/a: it has a check of run", "agent ", "schema .*CREATE INDEX objects_parts", "link .* its problem absent")
	})
}

func TestAuditFindsADamagedSQLiteFile(t *testing.T) {
	db := filepath.Join(t.TempDir(), "catalogue.db")
	p := newProgram(t, db)
	p.run(exitGood, "ingest", lettersDrive(t))
	var page, size int
	_, err := fmt.Sscan(column(t, "sqlite", db, "SELECT ((rootpage - 1) * page_size) || ' ' || page_size FROM sqlite_schema, pragma_page_size WHERE name = 'copies_due'")[0], &page, &size)
	check(t, err)
	data, err := os.ReadFile(db)
	check(t, err)
	data[page+bytes.LastIndex(data[page:page+size], []byte("ok"))] = 'n'
	check(t, os.WriteFile(db, data, 0o666))
	p.audits(exitDamage, "index .*copies_due.*REINDEX")
	tamper(t, db, "REINDEX")
	p.audits(exitGood)
	column(t, "sqlite", db, "DROP TRIGGER events_stay")
	p.audits(exitDamage, "schema .*CREATE TRIGGER events_stay .* END;$")
	check(t, os.Truncate(db, 5*int64(size)))
	p.audits(exitDamage, "database .*restore")
}

func TestAuditFindsADamagedPostgreSQLIndex(t *testing.T) {
	db := pgtest.Shared(t).NewDatabase(t)
	p := newProgram(t, db)
	p.run(exitGood, "ingest", lettersDrive(t))
	// An index that is not ready is not kept up.
	const ready = "UPDATE pg_index SET indisready = %t, indisvalid = %[1]t WHERE indexrelid = 'copies_due'::regclass"
	for _, statement := range []string{fmt.Sprintf(ready, false), "UPDATE copies SET checked_at = now(), dispute = 'x' WHERE id = 1", fmt.Sprintf(ready, true)} {
		tamper(t, db, statement)
	}
	p.audits(exitDamage, "index .*REINDEX INDEX copies_due")
	tamper(t, db, "REINDEX INDEX copies_due; CREATE EXTENSION amcheck")
	p.audits(exitGood)

	// Only amcheck sees that the keys are all there, but in another order than is declared.
	tamper(t, db, "CREATE INDEX own ON copies (id DESC); UPDATE pg_index SET indoption = '0' WHERE indexrelid = 'own'::regclass")
	p.audits(exitDamage, "index .*invariant violated.*REINDEX INDEX own")
	tamper(t, db, "DROP INDEX own; ALTER TABLE events DISABLE TRIGGER events_only_grow")
	p.audits(exitDamage, "schema .*events_only_grow")
	tamper(t, db, "ALTER TABLE events ENABLE TRIGGER events_only_grow")

	role, reader := pgtest.Shared(t).NewRole(t, db)
	tamper(t, db, "GRANT SELECT ON ALL TABLES IN SCHEMA public TO "+role)
	newProgram(t, reader).audits(exitGood)
	tamper(t, db, "REVOKE SELECT ON checks FROM "+role)
	newProgram(t, reader).audits(exitIncomplete, "unchecked .*permission denied")
}

func TestAuditRaisesNoAlarmAfterExchanges(t *testing.T) {
	released := filepath.Join(t.TempDir(), "released.db")
	check(t, os.WriteFile(released, gunzip(t, "testdata/released/0.1.0/sqlite.db.gz"), 0o666))
	source := newProgram(t, released)
	catalogues(t, func(t *testing.T, fresh func() string) {
		moved := fresh()
		source.run(exitGood, "migrate", "--to", moved)
		newProgram(t, moved).audits(exitGood)
		for _, format := range []string{"premis", "csh"} {
			document, p := filepath.Join(t.TempDir(), "document"), newProgram(t, fresh())
			check(t, os.WriteFile(document, source.run(exitGood, "export", "--format", format), 0o666))
			_ = p.command("import", document).Run() // its status is that of the collection
			p.audits(exitGood)
		}
	})
}

func TestAuditTellsAFileImportedWithoutALocationFromALostCopy(t *testing.T) {
	document := filepath.Join(t.TempDir(), "other.xml")
	check(t, os.WriteFile(document, []byte(`<premis xmlns="http://www.loc.gov/premis/v3" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
		<object xsi:type="file"><objectIdentifier><objectIdentifierType>local</objectIdentifierType>
		<objectIdentifierValue>1</objectIdentifierValue></objectIdentifier></object></premis>`), 0o666))
	catalogues(t, func(t *testing.T, fresh func() string) {
		db := fresh()
		p := newProgram(t, db)
		p.run(exitGood, "ingest", lettersDrive(t))
		p.run(exitIncomplete, "import", document)
		p.audits(exitIncomplete, "unplaced .*accept deaccession")
		tamper(t, db, "DELETE FROM copies")
		p.audits(exitDamage, "unplaced ", "copy HD01/.: it has no copy")
	})
}
