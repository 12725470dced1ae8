package sink

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	fastjson "github.com/goccy/go-json"
	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/premis"
)

// Batch is what one transaction stores.
type Batch struct {
	// Objects are new. Revisions replace the description of existing ones, whose digests
	// cannot change.
	Objects, Revisions []Object
	// Places renumber or re-parent existing objects.
	Places []Place
	// Events are new. Those in EventsOnce are skipped where the object has one with that ID.
	Events, EventsOnce []Event
	// Copies are new. Updates replace existing ones, by ID.
	Copies, Updates []Copy
	Checks          []Check
	// Agents are added unless they exist.
	Agents []premis.Agent
	// AgentRevisions are added, or replace the agents that have their first identifier.
	AgentRevisions []premis.Agent
	// Rights are added unless they exist.
	Rights []Rights
	// Problems are opened, or seen again. Resolutions then close others.
	Problems    []Problem
	Resolutions []Resolution
	// Drives get their root, medium and settings stored, and Renamed ones their name.
	Drives, Renamed []Drive
}

// Place is an object's position among the parts of another. Folders, files and bitstreams
// are each numbered from 1.
type Place struct {
	ID uuid.UUID
	// Parent is uuid.Nil for an object that is part of none.
	Parent   uuid.UUID
	Sequence int
}

// Object is an object as stored: its PREMIS as JSON, and the columns drawn from that.
type Object struct {
	Place
	Category premis.Category
	Validity premis.Validity
	Failed   bool
	// SupersededBy is the file that has taken this one's place, or uuid.Nil.
	SupersededBy uuid.UUID
	JSON         json.RawMessage
}

// Event is an event as stored.
type Event struct {
	ID      uuid.UUID
	Object  uuid.UUID
	Type    premis.EventType
	At      time.Time
	Outcome string
	JSON    json.RawMessage
}

// NewObject encodes an object. Callers do that side by side, ahead of the one writer.
func NewObject(place Place, o *premis.Object) (Object, error) {
	technical := o.Technical()
	failed := slices.ContainsFunc(technical.Findings, premis.Finding.Fails)
	var successor uuid.UUID
	if related := o.Related(premis.IsSupersededBy); related != "" {
		successor, _ = uuid.Parse(related) // an imported link that is no UUID leads to no object here
	}
	encoded, err := encode(o)
	return Object{Place: place, Category: o.Category, Validity: technical.Validity, Failed: failed, SupersededBy: successor, JSON: encoded}, err
}

// Decode returns the PREMIS object.
func (o Object) Decode() (*premis.Object, error) {
	var decoded premis.Object
	if err := json.Unmarshal(o.JSON, &decoded); err != nil {
		return nil, fmt.Errorf("object %s is damaged in the catalogue: %w", o.ID, err)
	}
	return &decoded, nil
}

// NewEvent encodes an event of an object. Its time and id order the object's history.
func NewEvent(id, object uuid.UUID, at time.Time, e *premis.Event) (Event, error) {
	encoded, err := encode(e)
	return Event{ID: id, Object: object, Type: e.Type, At: at, Outcome: e.Outcome(), JSON: encoded}, err
}

// encode replaces NUL, the one character that JSONB cannot hold.
func encode[T any](record *T) (json.RawMessage, error) {
	encoded, err := fastjson.Marshal(record) // the same bytes as encoding/json's, in under half the time
	if err != nil {
		return nil, fmt.Errorf("encoding a record: %w", err)
	}
	nul := []byte(`\u0000`)
	if !bytes.Contains(encoded, nul) {
		return encoded, nil
	}
	for i := 0; i < len(encoded); i++ {
		if encoded[i] == '\\' {
			if bytes.HasPrefix(encoded[i:], nul) {
				copy(encoded[i:], `\ufffd`)
			}
			i++ // what a backslash escapes starts no escape of its own
		}
	}
	return encoded, nil
}

// Append adds another batch's contents.
func (b *Batch) Append(other *Batch) {
	b.Objects = append(b.Objects, other.Objects...)
	b.Revisions = append(b.Revisions, other.Revisions...)
	b.Places = append(b.Places, other.Places...)
	b.Events = append(b.Events, other.Events...)
	b.EventsOnce = append(b.EventsOnce, other.EventsOnce...)
	b.Copies = append(b.Copies, other.Copies...)
	b.Updates = append(b.Updates, other.Updates...)
	b.Checks = append(b.Checks, other.Checks...)
	b.Agents = append(b.Agents, other.Agents...)
	b.AgentRevisions = append(b.AgentRevisions, other.AgentRevisions...)
	b.Rights = append(b.Rights, other.Rights...)
	b.Problems = append(b.Problems, other.Problems...)
	b.Resolutions = append(b.Resolutions, other.Resolutions...)
	b.Drives = append(b.Drives, other.Drives...)
	b.Renamed = append(b.Renamed, other.Renamed...)
}

// Size estimates the memory that the batch holds, in bytes. It is zero only if the batch is empty.
func (b *Batch) Size() int {
	const row = 200
	size := row * (len(b.Places) + len(b.Copies) + len(b.Updates) + len(b.Checks) + len(b.Agents) + len(b.AgentRevisions) + len(b.Rights) +
		len(b.Problems) + len(b.Resolutions) + len(b.Drives) + len(b.Renamed))
	for _, objects := range [][]Object{b.Objects, b.Revisions} {
		for _, o := range objects {
			size += row + len(o.JSON)
		}
	}
	for _, events := range [][]Event{b.Events, b.EventsOnce} {
		for _, e := range events {
			size += row + len(e.JSON)
		}
	}
	return size
}
