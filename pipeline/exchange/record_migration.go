package exchange

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/paths"
	"github.com/rollcall-archive/rollcall/pipeline"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// Migration is the making of a derivative by another tool.
type Migration struct {
	Happening
	Source uuid.UUID
	// Derivative is a file in the catalogue or on this machine.
	Derivative string
	// Analysis applies to a derivative that is not in the catalogue yet.
	pipeline.Analysis
}

// Derived is what a migration recorded.
type Derived struct {
	Object, Event uuid.UUID
	// Result is the verdict on a derivative that was read, and says on which drive it is.
	Result pipeline.Result
}

// Migration relates a derivative to its source. One that is new is read and registered first, on
// the drive that it lies on or else on a new drive, which is its folder.
func (r Recorder) Migration(ctx context.Context, m Migration) (d Derived, err error) {
	if _, err := m.event(history.NewEntry(r.Agents()), premis.Migration); err != nil {
		return d, err
	}
	source, err := r.load(ctx, []uuid.UUID{m.Source})
	if err != nil {
		return d, err
	}
	if source[0].Category != premis.File {
		return d, fmt.Errorf("%s is not a file", label(source[0]))
	}
	d.Event = history.NewID()
	if d.Object, err = r.recorded(ctx, m.Derivative); err != nil {
		return d, err
	}
	if d.Object == m.Source {
		return d, errors.New("a file cannot be derived from itself")
	}
	if d.Object != uuid.Nil {
		return d, r.write(ctx, []uuid.UUID{m.Source, d.Object}, func(e *history.Entry, objects []*premis.Object) error {
			err := m.relate(e, d, objects[0], objects[1])
			e.Revise(d.Object, objects[1])
			return err
		})
	}
	read, err := r.readDerivative(ctx, m)
	if err != nil {
		return d, err
	}
	place, err := r.placeOf(ctx, read)
	if err != nil {
		return d, err
	}
	d.Object, d.Result = place.ID, read.result
	read.file.Object.SetName(read.drive.Name + "/" + read.path)
	return d, r.write(ctx, []uuid.UUID{m.Source}, func(e *history.Entry, objects []*premis.Object) error {
		err := m.relate(e, d, objects[0], read.file.Object)
		e.Accession(read.drive, read.path, place, read.file)
		return err
	})
}

// recorded returns the object of a derivative that the catalogue has, or uuid.Nil. A file on this
// machine is not taken for one of the same name on some drive.
func (r Recorder) recorded(ctx context.Context, word string) (uuid.UUID, error) {
	_, absent := os.Stat(word)
	if absent == nil {
		word = paths.Resolved(word)
	}
	id, err := r.Object(ctx, word, "")
	if absent == nil && errors.Is(err, sink.ErrNotFound) {
		return uuid.Nil, nil
	}
	return id, err
}

func (m Migration) relate(e *history.Entry, d Derived, source, derivative *premis.Object) error {
	if derivative.Category != premis.File {
		return fmt.Errorf("%s is not a file", label(derivative))
	}
	if slices.ContainsFunc(source.Relationships, func(r premis.Relationship) bool {
		return r.Type == premis.Derivation && slices.ContainsFunc(r.Objects, func(o premis.RelatedObject) bool { return o.Value == d.Object.String() })
	}) {
		return fmt.Errorf("%s and %s are on record as source and derivative already", label(source), label(derivative))
	}
	made := premis.Detail{FileType: derivative.MIME(), FileName: path.Base(filepath.ToSlash(derivative.OriginalName))}
	if size := derivative.Characteristics[0].Size; size != nil {
		made.FileSize = *size
	}
	if images := derivative.Technical().Images; len(images) > 0 {
		made.ImageWidth, made.ImageHeight = images[0].Width, images[0].Height
	}
	event, err := m.event(e, premis.Migration)
	event.Details = append(event.Details, premis.EventDetail{Extension: made})
	e.Derive(d.Event, event, history.Relative{ID: m.Source, Object: source}, history.Relative{ID: d.Object, Object: derivative})
	return err
}
