//go:build linux

package campaign

import (
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	_ "github.com/jackc/pgx/v5/stdlib"
	_ "modernc.org/sqlite"
)

// state is a copy's state in the catalogue, or a status in the program's output.
type state string

const (
	good       state = "ok"
	changed    state = "changed"
	missing    state = "missing"
	moved      state = "moved"
	unreadable state = "unreadable"
	retired    state = "retired"
	stray      state = "new"
	offline    state = "offline"
	busy       state = "busy"
	unchecked  state = "unchecked"
	notCopied  state = "not-copied"
	repaired   state = "repaired"
	accepted   state = "accepted"
)

func (s state) damaged() bool { return s == changed || s == missing || s == moved }

// catalogue is the program's tables, read with plain SQL and none of the program's code.
type catalogue struct {
	drives map[string]bool
	// settings are each drive's, as JSON.
	settings map[string]string
	copies   map[int64]copyRow
	disputes map[int64]dispute
	// live has the copies that are not retired.
	live    map[place]copyRow
	objects map[string]characteristics
	events  map[eventKey]event
	checks  map[checkKey]bool
	// successors has the object that replaced each superseded one.
	successors map[string]string
}

type copyRow struct {
	place
	id      int64
	object  string
	state   state
	movedTo string
	// checked changes with each check. It is only ever compared.
	checked      string
	neverChecked bool
}

func (r copyRow) String() string {
	return fmt.Sprintf("{%q, object %s, %s %q, checked %s}", r.place, r.object, r.state, r.movedTo, r.checked)
}

type characteristics struct {
	Size   int `json:"size"`
	Fixity []struct {
		Algorithm string `json:"messageDigestAlgorithm"`
		Digest    string `json:"messageDigest"`
	} `json:"fixity"`
}

type (
	eventKey struct{ object, id string }
	event    struct{ kind, outcome, document string }
	checkKey struct {
		copy int64
		at   string
	}
)

func (h *history) readCatalogue() catalogue {
	c := catalogue{drives: map[string]bool{}, settings: map[string]string{}, disputes: map[int64]dispute{},
		copies: map[int64]copyRow{}, live: map[place]copyRow{}, successors: map[string]string{},
		objects: map[string]characteristics{}, events: map[eventKey]event{}, checks: map[checkKey]bool{}}
	db, tables, never := h.openCatalogue()
	defer db.Close()
	var made int
	if must(h.t, db.QueryRow(tables).Scan(&made)); made == 0 {
		return c
	}

	var name, settings string
	h.each(db, `SELECT name, CAST(settings AS text) FROM drives`, func() { c.drives[name], c.settings[name] = true, settings }, &name, &settings)

	var row copyRow
	var movedTo []byte
	h.each(db, `SELECT c.id, d.name, c.path, CAST(c.object_id AS text), c.state, c.moved_to, CAST(c.checked_at AS text),
		c.checked_at = `+never+` FROM copies c JOIN drives d ON d.id = c.drive_id`, func() {
		row.movedTo = string(movedTo)
		if c.copies[row.id] = row; row.state != retired {
			c.live[row.place] = row
		}
	}, &row.id, &row.drive, &row.path, &row.object, &row.state, &movedTo, &row.checked, &row.neverChecked)

	var d dispute
	h.each(db, `SELECT id, dispute IS NOT NULL, waived IS NOT NULL FROM copies`, func() { c.disputes[row.id] = d }, &row.id, &d.open, &d.waived)

	var id, document string
	h.each(db, `SELECT CAST(id AS text), CAST(premis -> 'objectCharacteristics' -> 0 AS text) FROM objects WHERE category = 'file'`, func() {
		var object characteristics
		must(h.t, json.Unmarshal([]byte(document), &object))
		c.objects[id] = object
	}, &id, &document)

	var successor string
	h.each(db, `SELECT CAST(object_id AS text), CAST(successor AS text) FROM replacements WHERE successor IS NOT NULL`,
		func() { c.successors[id] = successor }, &id, &successor)

	var key eventKey
	var e event
	h.each(db, `SELECT CAST(object_id AS text), CAST(id AS text), type, outcome, CAST(premis AS text) FROM events`,
		func() { c.events[key] = e }, &key.object, &key.id, &e.kind, &e.outcome, &e.document)

	var check checkKey
	h.each(db, `SELECT copy_id, CAST(at AS text) FROM checks`, func() { c.checks[check] = true }, &check.copy, &check.at)
	return c
}

// openCatalogue also returns the SQL that differs: a query for whether the tables exist, and
// the time of a check that never was.
func (h *history) openCatalogue() (db *sql.DB, tables, never string) {
	if h.cluster != nil {
		return need(sql.Open("pgx", h.directAddress()))(h.t), `SELECT count(to_regclass('replacements'))`, `'epoch'`
	}
	return need(sql.Open("sqlite", h.copySQLite("model")))(h.t), `SELECT count(*) FROM sqlite_schema WHERE name = 'replacements'`, `0`
}

// copySQLite returns the path of a throw-away copy of the catalogue. Opening the original would do
// the next run's recovery after a kill for it.
func (h *history) copySQLite(reader string) string {
	folder := filepath.Join(h.scratch, reader)
	must(h.t, os.RemoveAll(folder), makeFolders(folder))
	for _, name := range []string{sqliteFile, sqliteFile + "-wal", sqliteFile + "-journal"} {
		if content, err := os.ReadFile(filepath.Join(h.data, name)); !errors.Is(err, fs.ErrNotExist) {
			must(h.t, err, os.WriteFile(filepath.Join(folder, name), content, 0o600), handOver(filepath.Join(folder, name)))
		}
	}
	return filepath.Join(folder, sqliteFile)
}

func (h *history) each(db *sql.DB, query string, do func(), into ...any) {
	rows, err := db.Query(query)
	must(h.t, err)
	defer rows.Close()
	for rows.Next() {
		must(h.t, rows.Scan(into...))
		do()
	}
	must(h.t, rows.Err())
}

// copyOn finds an object's live copy on a drive.
func (c catalogue) copyOn(drive, object string) (copyRow, bool) {
	for _, row := range c.live {
		if row.drive == drive && row.object == object {
			return row, true
		}
	}
	return copyRow{}, false
}

// copiesOn returns a drive's live copies, in order of path.
func (c catalogue) copiesOn(drive string) (rows []copyRow) {
	for _, at := range sortedPlaces(c.live) {
		if at.drive == drive {
			rows = append(rows, c.live[at])
		}
	}
	return rows
}

func (c catalogue) recorded(at place) bool {
	_, found := c.live[at]
	return found
}

// movedThere reports whether a place is known to hold a copy under a name not yet accepted.
func (c catalogue) movedThere(at place) bool {
	for _, row := range c.live {
		if row.drive == at.drive && row.movedTo == at.path {
			return true
		}
	}
	return false
}
