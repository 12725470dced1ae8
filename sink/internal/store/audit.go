package store

import (
	"context"
	"fmt"
	"io/fs"
	"regexp"
	"strings"

	"github.com/rollcall-archive/rollcall/sink"
)

const restore = "restore a backup of the catalogue"

// DatabaseDamage is the finding for a fault in the database's own files.
func DatabaseDamage(fault string) sink.Finding {
	return sink.Finding{Code: "database", Message: fault, Cure: restore}
}

// IndexDamage is the finding for an index that the statement reindex would build again. Other
// checks look rows up through it, so their findings may go with it.
func IndexDamage(fault, reindex string) sink.Finding {
	return sink.Finding{Code: "index", Message: fault,
		Cure: "copy the database, run " + reindex + " in it, and audit again; if findings remain, " + restore}
}

// audit makes each check with one statement. That sees one moment, so a run that commits
// meanwhile raises no alarm, and its rows are streamed.
type audit struct {
	*Store
	report func(sink.Finding)
}

// Audit implements sink.Auditor.
func (s *Store) Audit(ctx context.Context, report func(sink.Finding)) error {
	a := audit{s, report}
	for _, check := range []struct {
		what string
		run  func(context.Context) error
	}{
		{"the database's integrity", func(ctx context.Context) error { return s.db.CheckIntegrity(ctx, report) }},
		{"the triggers and indexes", a.guards},
		{"the objects", a.objects},
		{"the events", a.events},
		{"the copies", a.copies},
		{"the drives", a.drives},
		{"the agents", a.agents},
		{"the rights statements", a.rights},
		{"the links between tables", a.links},
	} {
		switch err := check.run(ctx); {
		case ctx.Err() != nil:
			return ctx.Err()
		case s.db.Corrupt(err):
			report(DatabaseDamage(fmt.Sprintf("checking %s: %v", check.what, err)))
		case err != nil:
			report(sink.Finding{Code: "unchecked", Incomplete: true,
				Message: fmt.Sprintf("could not check %s: %v", check.what, err), Cure: "remove the cause, and audit again"})
		}
	}
	return nil
}

// each has inspect judge every row of a query. An error from it, as for a value that does not
// parse, is damage to that row, which inspect names in the finding as soon as it can.
func (a audit) each(ctx context.Context, code, sql string, inspect func(Row, *sink.Finding) error) error {
	return a.Query(ctx, sql, nil, func(r Row) error {
		f := sink.Finding{Code: code, Cure: restore}
		if err := inspect(r, &f); err != nil {
			f.Message = err.Error()
			a.report(f)
		}
		return nil
	})
}

// guardStatement finds an index or a trigger in a migration. SQLite's triggers have a body.
var guardStatement = regexp.MustCompile(`(?s)CREATE (?:UNIQUE )?(INDEX|TRIGGER) (\w+).*?;(?: END;)?`)

// guards looks for each index and trigger that the migrations made.
func (a audit) guards(ctx context.Context) error {
	present := map[string]bool{}
	err := a.Query(ctx, a.schema.Guards, nil, func(r Row) error {
		name, err := scanValue[string](r)
		present[name] = true
		return err
	})
	if err != nil {
		return err
	}
	files, err := fs.Glob(a.schema.Migrations, migrationFiles)
	if err != nil {
		return err
	}
	for _, file := range files[:a.format] {
		migration, err := fs.ReadFile(a.schema.Migrations, file)
		if err != nil {
			return err
		}
		for _, m := range guardStatement.FindAllStringSubmatch(string(migration), -1) {
			if statement, kind, name := m[0], strings.ToLower(m[1]), m[2]; !present[name] {
				a.report(sink.Finding{Code: "schema", Message: "the " + kind + " " + name + " is missing or disabled",
					Cure: "enable it, or run: " + strings.Join(strings.Fields(statement), " ")})
			}
		}
	}
	return nil
}
