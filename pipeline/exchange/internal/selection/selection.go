// Package selection walks the part of a catalogue that an export is of.
package selection

import (
	"context"
	"iter"
	"maps"
	"slices"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/pipeline"
	"github.com/rollcall-archive/rollcall/pipeline/exchange/internal/ident"
	"github.com/rollcall-archive/rollcall/sink"
)

// chunk bounds how many records are held at once.
const chunk = 250

// Selection is a whole catalogue, or a subject with all in it and all that it is in.
type Selection struct {
	// Drives are those whose copies are selected, by name.
	Drives []sink.Drive

	catalogue sink.Catalogue
	subject   pipeline.Subject
	all       map[int64]sink.Drive
	// objects is nil where everything is selected.
	objects map[uuid.UUID]bool
	// withdrawn are the entities of the drives that only an export of their own has.
	withdrawn map[uuid.UUID]bool
}

// New selects a subject. The zero subject is the whole catalogue.
func New(ctx context.Context, catalogue sink.Catalogue, subject pipeline.Subject) (*Selection, error) {
	drives, err := catalogue.Drives(ctx)
	if err != nil {
		return nil, err
	}
	s := &Selection{Drives: drives, catalogue: catalogue, subject: subject, all: map[int64]sink.Drive{}}
	s.withdrawn = map[uuid.UUID]bool{}
	for _, d := range drives {
		if s.all[d.ID] = d; d.Settings.Ended == sink.DriveWithdrawn && d.ID != subject.Drive.ID && d.Entity != subject.Object {
			s.withdrawn[d.Entity] = true
		}
	}
	s.Drives = slices.DeleteFunc(drives, func(d sink.Drive) bool { return s.withdrawn[d.Entity] })
	if subject.Object == uuid.Nil && subject.Drive.ID == 0 {
		return s, nil
	}
	s.objects = map[uuid.UUID]bool{}
	if subject.Object != uuid.Nil {
		s.objects[subject.Object] = true
	}
	if subject.Drive.ID != 0 {
		s.Drives = []sink.Drive{subject.Drive}
		for h, err := range catalogue.Copies(ctx, s.query(subject.Drive)) {
			if err != nil {
				return nil, err
			}
			s.objects[h.Object] = true
		}
	}
	if err := s.expand(ctx, s.parts); err != nil {
		return nil, err
	}
	if subject.Drive.ID == 0 {
		if err := s.findDrives(ctx); err != nil {
			return nil, err
		}
	}
	for _, d := range s.Drives {
		s.objects[d.Entity] = true
	}
	return s, s.expand(ctx, s.wholes)
}

// expand adds the neighbours of what is selected, and theirs in turn.
func (s *Selection) expand(ctx context.Context, neighbours func(context.Context, []uuid.UUID) ([]uuid.UUID, error)) error {
	for front := slices.Collect(maps.Keys(s.objects)); len(front) > 0; {
		var next []uuid.UUID
		for some := range slices.Chunk(front, chunk) {
			found, err := neighbours(ctx, some)
			if err != nil {
				return err
			}
			for _, id := range found {
				if id != uuid.Nil && !s.objects[id] {
					s.objects[id], next = true, append(next, id)
				}
			}
		}
		front = next
	}
	return nil
}

func (s *Selection) parts(ctx context.Context, wholes []uuid.UUID) (ids []uuid.UUID, err error) {
	members, err := s.catalogue.Members(ctx, wholes...)
	for _, m := range members {
		ids = append(ids, m.ID)
	}
	return ids, err
}

func (s *Selection) wholes(ctx context.Context, parts []uuid.UUID) (ids []uuid.UUID, err error) {
	objects, err := s.catalogue.Objects(ctx, parts...)
	for _, o := range objects {
		ids = append(ids, o.Parent)
	}
	return ids, err
}

func (s *Selection) findDrives(ctx context.Context) error {
	used := map[int64]bool{}
	for some := range slices.Chunk(slices.Collect(maps.Keys(s.objects)), chunk) {
		records, err := s.catalogue.Records(ctx, some...)
		if err != nil {
			return err
		}
		for _, r := range records {
			for _, c := range r.Copies {
				used[c.Drive] = true
			}
		}
	}
	s.Drives = slices.DeleteFunc(s.Drives, func(d sink.Drive) bool { return !used[d.ID] })
	return nil
}

// Whole reports whether everything is selected.
func (s *Selection) Whole() bool { return s.objects == nil }

func (s *Selection) has(id uuid.UUID) bool { return !s.withdrawn[id] && (s.Whole() || s.objects[id]) }

// Excludes reports whether an identifier's value is the UUID of an object that is not selected.
func (s *Selection) Excludes(value string) bool {
	id, is := ident.AsUUID(value)
	return is && !s.has(id)
}

func (s *Selection) query(d sink.Drive) sink.CopyQuery {
	query := sink.CopyQuery{Drive: d.ID, Path: s.subject.Path}
	if s.subject.Path != "" && !s.subject.Folder {
		query.Scope = sink.Exactly
	}
	return query
}

// Copy is a selected copy.
type Copy struct {
	sink.Holding
	On sink.Drive
}

// Copies yields the selected copies, drive by drive in natural order. Also is set on one whose
// object has a copy on an earlier drive.
func (s *Selection) Copies(ctx context.Context, withObject bool) iter.Seq2[Copy, error] {
	return func(yield func(Copy, error) bool) {
		var earlier []int64
		for _, d := range s.Drives {
			query := s.query(d)
			query.WithObject, query.AlsoOn = withObject, earlier
			for h, err := range s.catalogue.Copies(ctx, query) {
				if (err != nil || s.has(h.Object)) && !yield(Copy{Holding: h, On: d}, err) {
					return
				}
			}
			earlier = append(earlier, d.ID)
		}
	}
}
