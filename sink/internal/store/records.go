package store

import (
	"context"
	"encoding/json"
	"iter"
	"slices"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// assembly is a set of records while their pieces are gathered.
type assembly struct {
	ids    []uuid.UUID
	byID   map[uuid.UUID]*sink.Record
	drives map[int64]sink.Drive
}

// Records implements sink.Catalogue.
func (s *Store) Records(ctx context.Context, ids ...uuid.UUID) ([]sink.Record, error) {
	objects, err := s.Objects(ctx, ids...)
	if err != nil {
		return nil, err
	}
	drives, err := s.Drives(ctx)
	if err != nil {
		return nil, err
	}
	a := assembly{byID: map[uuid.UUID]*sink.Record{}, drives: map[int64]sink.Drive{}}
	for _, d := range drives {
		a.drives[d.ID] = d
	}
	records := make([]sink.Record, len(objects))
	for i, o := range objects {
		decoded, err := o.Decode()
		if err != nil {
			return nil, err
		}
		records[i] = sink.Record{ID: o.ID, Parent: o.Parent, Sequence: o.Sequence, Object: *decoded}
		a.ids, a.byID[o.ID] = append(a.ids, o.ID), &records[i]
	}
	for _, gather := range []func(context.Context, assembly) error{s.gatherCopies, s.gatherStructure, s.gatherHistory, s.gatherRights} {
		if err := gather(ctx, a); err != nil {
			return nil, err
		}
	}
	return records, nil
}

// gatherCopies also replaces the file paths on record, which are those of the day of accession.
func (s *Store) gatherCopies(ctx context.Context, a assembly) error {
	copies, err := collectFor(ctx, s, scanCopy,
		`SELECT `+copyColumns+` FROM copies c WHERE c.object_id`, a.ids, `ORDER BY c.id`)
	for _, c := range copies {
		record, drive := a.byID[c.Object], a.drives[c.Drive]
		if len(record.Copies) == 0 {
			record.Object.Storage = slices.DeleteFunc(record.Object.Storage, func(s premis.Storage) bool { return s.Location.Type == premis.FilePath })
		}
		record.Copies = append(record.Copies, c)
		if c.State != sink.Retired {
			record.Object.Storage = append(record.Object.Storage, premis.StoredAt(drive.Name, drive.Path(c.Path)))
		}
	}
	return err
}

// gatherStructure writes out the relationships that the parent and sequence columns hold.
func (s *Store) gatherStructure(ctx context.Context, a assembly) error {
	type part struct {
		sink.Place
		category premis.Category
	}
	parts, err := collectFor(ctx, s, func(r Row) (p part, err error) {
		err = r.Scan(&p.ID, &p.Parent, &p.Sequence, (*string)(&p.category))
		return p, err
	}, `SELECT id, parent, sequence, category FROM objects WHERE parent`, a.ids, `ORDER BY parent, category, sequence, id`)

	structure := map[uuid.UUID][]premis.Relationship{}
	for id, record := range a.byID {
		if record.Parent != uuid.Nil {
			up, _ := record.Object.Category.Containment()
			structure[id] = []premis.Relationship{premis.Relate(premis.Structural, up, record.Parent.String())}
		}
	}
	for i, p := range parts {
		list := structure[p.Parent]
		if i == 0 || parts[i-1].Parent != p.Parent || parts[i-1].category != p.category {
			_, down := p.category.Containment()
			list = append(list, premis.Relationship{Type: premis.Structural, SubType: down})
		}
		last := &list[len(list)-1]
		last.Objects = append(last.Objects, premis.RelatedObject{Type: premis.UUID, Value: p.ID.String(), Sequence: p.Sequence})
		structure[p.Parent] = list
	}
	for id, list := range structure {
		object := &a.byID[id].Object
		object.Relationships = slices.Concat(list, object.Relationships)
	}
	return err
}

// gatherRights links each object to the statements that name it.
func (s *Store) gatherRights(ctx context.Context, a assembly) error {
	links, err := collectFor(ctx, s, scanKeyed[premis.RightsIdentifier],
		`SELECT l.object_id, r.premis -> 'rightsStatementIdentifier' FROM rights_links l JOIN rights r ON r.id = l.rights_id
		WHERE l.object_id`, a.ids, `ORDER BY l.object_id, l.rights_id`)
	for _, l := range links {
		object, link := &a.byID[l.id].Object, premis.RightsLink(l.document)
		if !slices.Contains(object.Rights, link) {
			object.Rights = append(object.Rights, link)
		}
	}
	return err
}

// RightsStatements implements sink.Exchange.
func (s *Store) RightsStatements(ctx context.Context) iter.Seq2[premis.RightsStatement, error] {
	return func(yield func(premis.RightsStatement, error) bool) {
		for after := uuid.Nil; ; {
			page, err := collect(ctx, s, scanKeyed[premis.RightsStatement],
				`SELECT id, premis FROM rights WHERE id > $1 ORDER BY id LIMIT $2`, after, pageSize)
			if err != nil {
				yield(premis.RightsStatement{}, err)
			}
			for _, r := range page {
				if after = r.id; !yield(r.document, nil) {
					return
				}
			}
			if len(page) < pageSize {
				return
			}
		}
	}
}

// Agents implements sink.Catalogue.
func (s *Store) Agents(ctx context.Context) ([]premis.Agent, error) {
	return collect(ctx, s, func(r Row) (agent premis.Agent, err error) {
		var encoded []byte
		if err := r.Scan(&encoded); err != nil {
			return agent, err
		}
		err = json.Unmarshal(encoded, &agent)
		return agent, err
	}, `SELECT premis FROM agents ORDER BY id_type, id_value`)
}
