package selection

import (
	"context"
	"encoding/json"
	"path/filepath"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/pdfa"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// Inherited is what holds for a file because it holds for a roll or drive that the file is on.
type Inherited struct {
	Events []premis.Event
	Rights []premis.RightsLink
	labels []premis.SignificantProperty
	depth  int
}

// Visitor takes an object with its links as the catalogue has them.
type Visitor func(d *premis.Dossier, inherited Inherited) error

// Walk visits the selected objects: a whole, then its parts in sequence.
func (s *Selection) Walk(ctx context.Context, visit Visitor) error {
	roots, err := s.catalogue.Roots(ctx)
	if err != nil {
		return err
	}
	return s.walk(ctx, roots, Inherited{}, visit)
}

// historyChunk is small because a record grows by an event for every night's check.
const historyChunk = 50

func (s *Selection) walk(ctx context.Context, ids []uuid.UUID, inherited Inherited, visit Visitor) error {
	ids = slices.DeleteFunc(ids, func(id uuid.UUID) bool { return !s.has(id) })
	for some := range slices.Chunk(ids, historyChunk) {
		records, err := s.catalogue.Records(ctx, some...)
		if err != nil {
			return err
		}
		members, err := s.catalogue.Members(ctx, some...)
		if err != nil {
			return err
		}
		parts := map[uuid.UUID][]uuid.UUID{}
		for _, m := range members {
			parts[m.Parent] = append(parts[m.Parent], m.ID)
		}
		for i := range records {
			id, handed := records[i].ID, inherited.with(&records[i])
			d, err := s.dossier(&records[i], inherited)
			records[i] = sink.Record{} // a folder's list of parts need not stay while they are walked
			if err == nil {
				err = visit(d, inherited)
			}
			if err == nil {
				err = s.walk(ctx, parts[id], handed, visit)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func (l Inherited) with(r *sink.Record) Inherited {
	l.depth++
	if r.Object.Category == premis.File {
		return Inherited{depth: l.depth}
	}
	l.Rights = slices.Concat(l.Rights, r.Object.Rights)
	for _, e := range r.Events {
		if e.Type == premis.Creation || e.Type == premis.Capture || e.Type == premis.VirusCheck {
			l.Events = append(slices.Clip(l.Events), e)
		}
	}
	for _, p := range r.Object.SignificantProperties {
		if strings.HasPrefix(p.Type, premis.ArrangementPrefix) {
			l.labels = append(slices.Clip(l.labels), p)
		}
	}
	return l
}

func (s *Selection) dossier(r *sink.Record, inherited Inherited) (*premis.Dossier, error) {
	d := &premis.Dossier{ID: r.ID.String(), Depth: inherited.depth, Object: r.Object, Events: r.Events, Labels: inherited.labels}
	pdfa.Qualify(&d.Object, d.Events)
	if r.Parent != uuid.Nil {
		d.Sequence = r.Sequence
	}
	var custody premis.Custody
	for _, c := range r.Copies {
		drive := s.all[c.Drive]
		if c.State != sink.Retired {
			d.Locations = append(d.Locations, filepath.ToSlash(drive.Path(c.Path)))
		}
		if s.has(drive.Entity) {
			custody.Copies = append(custody.Copies, premis.CustodyCopy{
				Drive: drive.Entity.String(), Path: premis.Path(c.Path), Size: c.Size, Modified: c.Modified.UTC(), State: string(c.State),
				MovedTo: premis.Path(c.MovedTo), Dispute: c.Dispute, Waived: c.Waived, Checked: c.Checked, Good: c.Good})
		}
	}
	if r.Object.Category == premis.IntellectualEntity {
		for _, drive := range s.all {
			if drive.Entity != r.ID {
				continue
			}
			settings, err := json.Marshal(drive.Settings)
			if err != nil {
				return nil, err
			}
			custody.Drive = &premis.CustodyDrive{Name: drive.Name, Root: premis.Path(drive.Root), Added: drive.Added, Settings: settings}
		}
	}
	if custody.Drive != nil || len(r.Copies) > 0 {
		d.Object.Custody = &custody
	}
	return d, nil
}
