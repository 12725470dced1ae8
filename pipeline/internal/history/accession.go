package history

import (
	"cmp"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/hashing"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// File is all that reading a new file has shown.
type File struct {
	// Object has neither identifier nor name yet.
	Object         *premis.Object
	Modified       time.Time
	Digests        hashing.Digests
	Bitstreams     []*premis.Object
	Identification Identification
	Validations    []Validation
}

// usualEvents is how many events a new file gets.
const usualEvents = 6

// Accession adds a new file at a path of a drive: its object, its bitstreams, its events and
// its copy. The copy that it returns can be changed until another is added.
func (e *Entry) Accession(d sink.Drive, path string, place sink.Place, f File) *sink.Copy {
	id, c := place.ID, f.Object.Characteristics[0]
	f.Object.SetName(d.Name + "/" + path)
	f.Object.Storage = []premis.Storage{premis.StoredAt(d.Name, d.Path(path))}
	e.Object(place, f.Object)
	for i, bitstream := range f.Bitstreams {
		e.Object(sink.Place{ID: NewID(), Parent: id, Sequence: i + 1}, bitstream)
	}

	e.Events = slices.Grow(e.Events, usualEvents)
	e.Event(id, assignment(id))
	e.Event(id, calculation(f.Digests))
	e.Identified(id, f.Identification, "")
	e.Event(id, premis.Event{Type: premis.MetadataExtraction, Details: Details("", premis.Detail{
		ProgrammingLanguage: language, Method: "rollcall/characterize.File",
		ExtractedMetadata: JSON(e, extracted{Size: *c.Size, Modified: premis.DateTime(f.Modified),
			Images: withoutTags(c.Extension.Images), Document: c.Extension.Document}),
	})})
	e.Validated(id, f.Validations...)
	e.Event(id, premis.Event{Type: premis.Accession})

	e.Copies = append(e.Copies, sink.Copy{Drive: d.ID, Object: id, Path: path, Size: *c.Size, Modified: f.Modified, State: sink.OK})
	return &e.Copies[len(e.Copies)-1]
}

// Entity adds an object that has no bytes, such as a drive or a folder, with its accession.
func (e *Entry) Entity(place sink.Place, name string, object premis.Object) {
	object.Category = cmp.Or(object.Category, premis.IntellectualEntity)
	object.SetName(name)
	e.Object(place, &object)
	e.Event(place.ID, premis.Event{Type: premis.Accession})
}

// Relative is one side of a derivation.
type Relative struct {
	ID     uuid.UUID
	Object *premis.Object
}

// Derive adds the event by which one file came from another, relates the two, and revises the
// source. The caller stores the outcome's object afterwards.
func (e *Entry) Derive(id uuid.UUID, event premis.Event, source, outcome Relative) {
	relate := func(one Relative, role, subType string, other Relative) {
		relationship := premis.Relate(premis.Derivation, subType, other.ID.String())
		relationship.Events = []premis.RelatedEvent{{Type: premis.UUID, Value: id.String()}}
		one.Object.Relationships = append(one.Object.Relationships, relationship)
		event.Objects = append(event.Objects, premis.ObjectLink{Type: premis.UUID, Value: one.ID.String(), Roles: []string{role}})
	}
	relate(source, "source", premis.IsSourceOf, outcome)
	relate(outcome, "outcome", premis.HasSource, source)
	e.Revise(source.ID, source.Object)
	e.EventOf(id, event, source.ID, outcome.ID)
}

// superseded is why the errors of a file that has been replaced need no action.
const superseded = "a re-scan has replaced the file"

// Supersede is Derive for a file that takes the place of its source.
func (e *Entry) Supersede(event premis.Event, old, replacement Relative) {
	old.Object.Relationships = append(old.Object.Relationships, premis.Relate(premis.Replacement, premis.IsSupersededBy, replacement.ID.String()))
	replacement.Object.Relationships = append(replacement.Object.Relationships, premis.Relate(premis.Replacement, premis.Supersedes, old.ID.String()))
	AcceptErrors(old.Object, superseded)
	e.Derive(NewID(), event, old, replacement)
}

// Reinstate undoes for a file what Supersede did.
func (e *Entry) Reinstate(old Relative, replacement uuid.UUID) {
	old.Object.Relationships = slices.DeleteFunc(old.Object.Relationships, func(r premis.Relationship) bool {
		return len(r.Objects) == 1 && r.Objects[0].Value == replacement.String()
	})
	findings := old.Object.Technical().Findings
	for i := range findings {
		if findings[i].Accepted == superseded {
			findings[i].Accepted = ""
		}
	}
	e.Revise(old.ID, old.Object)
}

// AcceptErrors marks a file's errors as needing no action, and returns those that did.
func AcceptErrors(file *premis.Object, why string) (accepted []premis.Finding) {
	findings := file.Technical().Findings
	for i, f := range findings {
		if f.Fails() {
			findings[i].Accepted, accepted = why, append(accepted, f)
		}
	}
	return accepted
}

// extracted is the profile's extractedMetadata.
type extracted struct {
	Size     int64            `json:"size"`
	Modified string           `json:"lastModified"`
	Images   []premis.Image   `json:"images,omitempty"`
	Document *premis.Document `json:"document,omitempty"`
}

// withoutTags drops the lists of tag numbers, which serve policies and are no metadata.
func withoutTags(images []premis.Image) []premis.Image {
	images = slices.Clone(images)
	for i := range images {
		images[i].Tags = nil
	}
	return images
}
