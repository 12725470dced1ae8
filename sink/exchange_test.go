package sink_test

import (
	"database/sql"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
	"github.com/rollcall-archive/rollcall/sink/sqlite"
)

func TestRightsAreAddedOnceAndLinkedFromTheirObjects(t *testing.T) {
	contract(t, func(t *testing.T, f *fixture) {
		const statements = 1001 // more than a page
		var batch sink.Batch
		for i := range statements {
			id := uuid.New()
			rights, err := sink.NewRights(id, []uuid.UUID{f.drive.Entity}[:1-min(i, 1)],
				&premis.RightsStatement{Identifier: premis.RightsIdentifier{Type: premis.UUID, Value: id.String()}})
			check(t, err)
			batch.Rights = append(batch.Rights, rights)
		}
		f.commit(&batch)
		f.commit(&batch)
		count := 0
		for _, err := range f.RightsStatements(t.Context()) {
			check(t, err)
			count++
		}
		if links := f.record(f.drive.Entity).Object.Rights; count != statements || len(links) != 1 || links[0].Value != batch.Rights[0].ID.String() {
			t.Errorf("%d statements, linked: %v", count, links)
		}
	})
}

func TestAPartWithoutItsWholeIsARoot(t *testing.T) {
	contract(t, func(t *testing.T, f *fixture) {
		batch := f.files("a", "b")
		batch.Objects[1].Parent = uuid.New()
		f.commit(batch)
		roots, err := f.Roots(t.Context())
		check(t, err)
		if len(roots) != 2 || !slices.Contains(roots, f.drive.Entity) || !slices.Contains(roots, batch.Objects[1].ID) {
			t.Errorf("roots: %v", roots)
		}
	})
}

func TestACopiedCatalogueIsTheSameAndGoesOnWorking(t *testing.T) {
	contract(t, func(t *testing.T, f *fixture) {
		batch := f.files("a", "\xff")
		f.commit(batch)
		f.checkOn(f.holdings(sink.CopyQuery{})[0].ID, 1, 2)
		id := batch.Objects[0].ID

		target, err := sqlite.Create(t.Context(), filepath.Join(t.TempDir(), "copy.db"))
		check(t, err)
		defer target.Close()
		_, err = f.CopyInto(t.Context(), target)
		check(t, err)
		copied := &fixture{Catalogue: target, t: t, drive: f.drive, run: f.run}
		if want, got := f.record(id), copied.record(id); !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v\nwant %+v", got, want)
		}
		wantPaths(t, copied.paths(sink.CopyQuery{CheckedBefore: day(9)}), "a", "\xff")
		copied.commit(&sink.Batch{Revisions: batch.Objects}) // the guard on digests must see no change
		if _, err := f.CopyInto(t.Context(), target); err == nil || !strings.Contains(err.Error(), "holds records already") {
			t.Errorf("a second copy: %v", err)
		}
	})
}

// A migration that adds a table or column fails this test until CopyInto has it too.
func TestACopyLeavesNoColumnOut(t *testing.T) {
	open := func(name string) (sink.Catalogue, *sql.DB) {
		path := filepath.Join(t.TempDir(), name)
		catalogue, err := sqlite.Create(t.Context(), path)
		check(t, err)
		db, err := sql.Open("sqlite", path)
		check(t, err)
		t.Cleanup(func() { _, _ = catalogue.Close(), db.Close() })
		return catalogue, db
	}
	one := func(db *sql.DB, query string, args ...any) (text string) {
		check(t, db.QueryRow(query, args...).Scan(&text))
		return text
	}
	source, from := open("from.db")
	target, to := open("to.db")
	tables := strings.Fields(one(from, `SELECT group_concat(name, ' ') FROM sqlite_schema
		WHERE type = 'table' AND name NOT LIKE 'sqlite%' AND name <> 'rollcall_versions'`))
	for _, table := range tables {
		values := one(from, `SELECT group_concat(CASE WHEN name IN ('premis', 'settings', 'told') THEN '''{"objectIdentifier":null,"objectCategory":""}'''
			WHEN type = 'INTEGER' THEN '1' WHEN type = 'BLOB' THEN 'x''ff''' ELSE '''' || ?2 || '''' END) FROM pragma_table_info(?1)`, table, uuid.NewString())
		_, err := from.Exec(`INSERT INTO ` + table + ` VALUES (` + values + `)`)
		check(t, err)
	}
	_, err := source.CopyInto(t.Context(), target)
	check(t, err)
	for _, table := range tables {
		row := `SELECT coalesce(max(` + one(from, `SELECT group_concat('quote(' || name || ')', ' || ') FROM pragma_table_info(?)`, table) + `), '') FROM ` + table
		if want, got := one(from, row), one(to, row); got != want {
			t.Errorf("%s: got %s, want %s", table, got, want)
		}
	}
}
