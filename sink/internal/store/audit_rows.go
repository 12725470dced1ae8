package store

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// sameText allows for the characters that JSON could not hold.
func sameText(column, field string) bool {
	return column == field || strings.ReplaceAll(string([]rune(column)), "\x00", "\uFFFD") == field
}

func (a audit) events(ctx context.Context) error {
	return a.each(ctx, "event", `SELECT e.object_id, e.id, e.type, e.outcome, e.at, e.premis, o.id IS NOT NULL
		FROM events e LEFT JOIN objects o ON o.id = e.object_id`, func(r Row, f *sink.Finding) error {
		var row sink.Event
		var hasObject bool
		if err := r.Scan(&f.Object, &row.ID, (*string)(&row.Type), &row.Outcome, instant{&row.At}, (*[]byte)(&row.JSON), &hasObject); err != nil {
			return err
		}
		var e premis.Event
		if err := json.Unmarshal(row.JSON, &e); err != nil {
			return fmt.Errorf("event %s cannot be read: %w", row.ID, err)
		}
		// Only dates in rollcall's own form are compared: others are ordered by rules of the import.
		at, _ := time.Parse("2006-01-02T15:04:05Z", e.DateTime)
		switch {
		case !hasObject && f.Object != uuid.Nil:
			return fmt.Errorf("it is gone, but its %s event %s is there", row.Type, row.ID)
		case !sameText(string(row.Type), string(e.Type)) || !sameText(row.Outcome, e.Outcome()) ||
			at.After(never) && at.Sub(row.At).Abs() > time.Second:
			return fmt.Errorf("the columns of event %s (%s, %s, %s) differ from its record (%s, %s, %s)",
				row.ID, row.Type, row.Outcome, premis.DateTime(row.At), e.Type, e.Outcome(), e.DateTime)
		}
		return nil
	})
}

var states = []sink.State{sink.OK, sink.Changed, sink.Missing, sink.Moved, sink.Unreadable, sink.Unstable, sink.Retired}

func (a audit) copies(ctx context.Context) error {
	return a.each(ctx, "copy", `SELECT `+copyColumns+`, c.sort_key, coalesce(d.name, ''), o.id IS NOT NULL
		FROM copies c LEFT JOIN drives d ON d.id = c.drive_id LEFT JOIN objects o ON o.id = c.object_id`, func(r Row, f *sink.Finding) error {
		var key, want []byte
		var drive string
		var hasObject bool
		c, err := scanCopyAnd(r, &key, &drive, &hasObject)
		if c.State != sink.Retired {
			want = fileKey(c.Path)
		}
		f.Object, f.Path = c.Object, strings.TrimPrefix(drive+"/"+c.Path, "/")
		switch {
		case err != nil:
			return fmt.Errorf("copy %d cannot be read: %w", c.ID, err)
		case drive == "":
			return fmt.Errorf("its drive, number %d, is gone", c.Drive)
		case !hasObject:
			return errors.New("its object is gone")
		case !slices.Contains(states, c.State):
			return fmt.Errorf("its state is %q", c.State)
		case !bytes.Equal(key, want):
			return errors.New("its sort key does not fit its path and state")
		}
		return nil
	})
}

// drives lets an import leave out a drive's entity, as one that was interrupted does.
func (a audit) drives(ctx context.Context) error {
	return a.each(ctx, "drive", `SELECT d.name, d.object_id, d.settings, o.id IS NOT NULL OR EXISTS (SELECT 1 FROM runs WHERE command = 'import')
		FROM drives d LEFT JOIN objects o ON o.id = d.object_id`, func(r Row, f *sink.Finding) error {
		var settings []byte
		var hasEntity bool
		if err := r.Scan(&f.Path, &f.Object, &settings, &hasEntity); err != nil {
			return err
		}
		if err := json.Unmarshal(settings, new(sink.DriveSettings)); err != nil {
			return fmt.Errorf("its settings cannot be read: %w", err)
		}
		if !hasEntity {
			return errors.New("its object is gone")
		}
		return nil
	})
}

func (a audit) agents(ctx context.Context) error {
	return a.each(ctx, "agent", `SELECT id_type, id_value, premis FROM agents`, func(r Row, _ *sink.Finding) error {
		var kind, value string
		var encoded []byte
		if err := r.Scan(&kind, &value, &encoded); err != nil {
			return err
		}
		var agent premis.Agent
		if json.Unmarshal(encoded, &agent) != nil || len(agent.Identifiers) == 0 ||
			!sameText(kind, agent.Identifiers[0].Type) || !sameText(value, agent.Identifiers[0].Value) {
			return fmt.Errorf("the record of agent %s:%s cannot be read, or has another identifier", kind, value)
		}
		return nil
	})
}

func (a audit) rights(ctx context.Context) error {
	return a.each(ctx, "rights", `SELECT id, premis FROM rights`, func(r Row, _ *sink.Finding) error {
		if statement, err := scanKeyed[premis.RightsStatement](r); err != nil {
			return fmt.Errorf("rights statement %s cannot be read: %w", statement.id, err)
		}
		return nil
	})
}

const checksOfCopies = `checks k JOIN copies c ON c.id = k.copy_id JOIN drives d ON d.id = c.drive_id`

// brokenLinks select an object, a drive and a path, where those are known, and what is wrong. An
// imported rights statement may name an object that the catalogue never had.
var brokenLinks = []string{
	`SELECT NULL, NULL, NULL, 'copy ' || copy_id || ' is gone, but its checks are there' FROM checks k
		WHERE NOT EXISTS (SELECT 1 FROM copies c WHERE c.id = k.copy_id) GROUP BY copy_id`,
	`SELECT c.object_id, d.name, c.path, 'it has a check of run ' || run_id || ', which is gone' FROM ` + checksOfCopies + `
		WHERE NOT EXISTS (SELECT 1 FROM runs r WHERE r.id = k.run_id)`,
	`SELECT c.object_id, d.name, c.path, 'it has a check with unknown codes' FROM ` + checksOfCopies + `
		WHERE algorithms < 1 OR cache < 0 OR cache >= ` + fmt.Sprint(len(cacheCodes)),
	`SELECT NULL, NULL, NULL, 'drive ' || drive_id || ' is gone, but its runs are there' FROM runs r
		WHERE drive_id IS NOT NULL AND NOT EXISTS (SELECT 1 FROM drives d WHERE d.id = r.drive_id) GROUP BY drive_id`,
	`SELECT NULL, NULL, path, 'drive ' || drive_id || ' is gone, but its problem ' || code || ' is there' FROM problems p
		WHERE drive_id <> 0 AND NOT EXISTS (SELECT 1 FROM drives d WHERE d.id = p.drive_id)`,
	`SELECT id, NULL, NULL, 'it has no row in digest_starts, so no search by digest finds it' FROM objects
		WHERE id IN (SELECT id FROM objects WHERE category = 'file' EXCEPT SELECT object_id FROM digest_starts)`,
	`SELECT object_id, NULL, NULL, 'its rights statement ' || rights_id || ' is gone' FROM rights_links l
		WHERE NOT EXISTS (SELECT 1 FROM rights r WHERE r.id = l.rights_id)`,
}

func (a audit) links(ctx context.Context) (err error) {
	for _, sql := range brokenLinks {
		err = errors.Join(err, a.each(ctx, "link", sql, func(r Row, f *sink.Finding) error {
			var drive, path []byte
			var fault string
			if err := r.Scan(&f.Object, &drive, &path, &fault); err != nil {
				return err
			}
			f.Path = strings.Trim(string(drive)+"/"+string(path), "/")
			return errors.New(fault)
		}))
	}
	return err
}
