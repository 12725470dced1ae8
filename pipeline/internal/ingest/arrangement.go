package ingest

import (
	"context"
	"fmt"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/locks"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// Label is one level of an archive's arrangement, such as series "Registers".
type Label struct{ Name, Value string }

// arrangementSpace is the namespace of the ids of arrangement entities. The same labels give
// the same entity in every run.
var arrangementSpace = uuid.NewSHA1(uuid.NameSpaceURL, []byte("github.com/rollcall-archive/rollcall/arrangement"))

// arrange makes the drive a part of the innermost label's entity, and adds the entities that
// are new. It commits under a lock, since drives that share a label may be taken in side by side.
func (in *Ingest) arrange(ctx context.Context, drive sink.Place, labels []Label) error {
	if len(labels) == 0 {
		return nil
	}
	unlock, err := in.run.Lock(ctx, in.catalogue, locks.Arrangement, drives.RegistryWait)
	if err != nil {
		return err
	}
	defer unlock()
	e := in.run.NewEntry()
	parent, space := uuid.Nil, arrangementSpace
	next := func() (int, error) {
		siblings, err := in.catalogue.Parts(ctx, parent, premis.IntellectualEntity)
		return len(siblings) + 1, err
	}
	for _, label := range labels {
		place := sink.Place{ID: uuid.NewSHA1(space, fmt.Appendf(nil, "%q=%q", label.Name, label.Value)), Parent: parent}
		stored, err := in.catalogue.Objects(ctx, place.ID)
		if err == nil && len(stored) == 0 {
			place.Sequence, err = next()
			e.Entity(place, label.Value, premis.Object{SignificantProperties: []premis.SignificantProperty{
				{Type: premis.ArrangementPrefix + label.Name, Value: label.Value}}})
		}
		if err != nil {
			return err
		}
		parent, space = place.ID, place.ID
	}
	if drive.Parent == parent {
		return nil
	}
	if drive.Parent != uuid.Nil {
		e.Event(drive.ID, premis.Event{Type: premis.MetadataModification, Details: history.Details("arranged anew",
			premis.Detail{Before: history.JSON(e, partOf{drive.Parent}), After: history.JSON(e, partOf{parent})})})
	}
	if drive.Sequence, err = next(); err != nil {
		return err
	}
	drive.Parent = parent
	e.Places = append(e.Places, drive)
	r, err := in.run.Record(ctx, in.catalogue, "arrange", in.drive.Drive)
	if err != nil {
		return err
	}
	return r.Close(ctx, r.Add(e))
}

type partOf struct {
	Parent uuid.UUID `json:"isPartOf"`
}
