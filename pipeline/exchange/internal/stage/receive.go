package stage

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/pipeline/exchange/internal/locate"
	"github.com/rollcall-archive/rollcall/premis"
)

// maxKinds bounds the report on a document of endlessly varied unknown elements.
const maxKinds = 200

// Skipped implements premis.Receiver.
func (s *Stage) Skipped(what string) {
	if what = fmt.Sprintf("%.120s", what); len(s.Omitted) >= maxKinds && s.Omitted[what] == 0 {
		what = "other things"
	}
	s.Omitted[what]++
}

func (s *Stage) encode(record any) []byte {
	body, err := json.Marshal(record)
	if s.err == nil {
		s.err = err
	}
	return body
}

func decode[T any](s *Stage, body []byte) (record T) {
	s.fail(json.Unmarshal(body, &record))
	return record
}

// Event implements premis.Receiver.
func (s *Stage) Event(e *premis.Event, section premis.Section) error {
	if e.Identifier.Value == "" || e.Type == "" {
		return errors.New("an event lacks its eventIdentifier or eventType")
	}
	s.Entities++
	seq := s.exec(`INSERT INTO events (key, grp, places, body) VALUES (?, ?, ?, ?)`,
		s.namespace.Key(e.Identifier.Type, e.Identifier.Value), section.Group, locate.Bears(e), s.encode(e))
	for _, link := range e.Objects {
		s.exec(`INSERT OR IGNORE INTO ties VALUES (?, ?)`, seq, s.namespace.Key(link.Type, link.Value))
	}
	return s.err
}

// Agent implements premis.Receiver.
func (s *Stage) Agent(a *premis.Agent) error {
	if len(a.Identifiers) == 0 || slices.ContainsFunc(a.Identifiers, func(id premis.AgentIdentifier) bool { return id.Value == "" }) {
		return errors.New("an agent lacks its agentIdentifier")
	}
	s.Entities++
	s.exec(`INSERT INTO agents (body) VALUES (?)`, s.encode(a))
	return s.err
}

// Rights implements premis.Receiver.
func (s *Stage) Rights(r *premis.RightsStatement) error {
	if r.Identifier.Value == "" {
		return errors.New("a rights statement lacks its rightsStatementIdentifier")
	}
	s.Entities++
	s.exec(`INSERT INTO rights (body) VALUES (?)`, s.encode(r))
	return s.err
}

// Listed implements premis.Receiver. A file's entry joins the one PREMIS object that its
// sections describe. Without one, it is an object of its own.
func (s *Stage) Listed(f *premis.ListedFile) error {
	var described []uuid.UUID
	for _, name := range f.Sections {
		var id uuid.UUID
		s.each(`SELECT object FROM sections WHERE name = ? LIMIT 2`, []any{name}, []any{&id}, func() bool {
			if !slices.Contains(described, id) {
				described = append(described, id)
			}
			return true
		})
	}
	var body []byte
	if len(described) != 1 || !s.first(`SELECT body FROM objects WHERE id = ? AND NOT listed`, []any{described[0]}, &body) {
		return s.Object(&f.Object, premis.Section{})
	}
	o := decode[premis.Object](s, body)
	if s.err != nil {
		return s.err
	}
	normalize(&f.Object)
	c, listed := &o.Characteristics[0], f.Object.Characteristics[0]
	for _, sum := range listed.Fixity {
		if !slices.ContainsFunc(c.Fixity, func(f premis.Fixity) bool { return f.Algorithm == sum.Algorithm && f.Digest == sum.Digest }) {
			c.Fixity = append(c.Fixity, sum)
		}
	}
	if c.Size == nil {
		c.Size = listed.Size
	}
	// The package's own word on where the file is comes before that of its history.
	o.Storage = slices.Concat(f.Object.Storage, o.Storage)
	s.exec(`UPDATE objects SET listed = 1, body = ? WHERE id = ?`, s.encode(&o), described[0])
	return s.err
}
