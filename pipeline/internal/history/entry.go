// Package history builds the objects and events that go into the catalogue.
package history

import (
	"cmp"
	"encoding/binary"
	"encoding/json"
	"math/rand/v2"
	"slices"
	"time"

	fastjson "github.com/goccy/go-json"
	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/premis/edtf"
	"github.com/rollcall-archive/rollcall/sink"
)

// Now has the catalogue's precision, so that a time read back equals the one written.
func Now() time.Time { return time.Now().UTC().Truncate(time.Microsecond) }

// NewID follows the time, so that the catalogue's indexes grow at one end.
func NewID() uuid.UUID { return uuid.Must(uuid.NewV7FromReader(randomBytes{})) }

// randomBytes reads the runtime's ChaCha8 generator, which the system has seeded. Asking the system
// for each id would take longer than making the id.
type randomBytes struct{}

func (randomBytes) Read(p []byte) (int, error) {
	for rest := p; len(rest) > 0; {
		rest = rest[copy(rest, binary.LittleEndian.AppendUint64(make([]byte, 0, 8), rand.Uint64())):]
	}
	return len(p), nil
}

// TimeOf returns the time by which a date is ordered, or zero if it cannot be read.
func TimeOf(date string) time.Time {
	span, _ := edtf.Parse(edtf.Mend(date))
	at := cmp.Or(span.First, span.Last).UTC().Truncate(time.Microsecond)
	if at.Year() < 1 || at.Year() > 9999 {
		return time.Time{}
	}
	return at
}

// Entry is what one file, folder or decision adds to the catalogue. It keeps the first error.
type Entry struct {
	sink.Batch
	// At is the time of the next event.
	At time.Time
	// Links name the agents of every event that has none of its own, the program first.
	Links []premis.AgentLink
	// NotCopied is set if the file was to be copied, and was not.
	NotCopied bool
	err       error
}

// NewEntry starts an entry that adds the given agents, if any.
func NewEntry(agents []premis.Agent, links []premis.AgentLink) *Entry {
	return &Entry{Batch: sink.Batch{Agents: agents}, At: Now(), Links: links}
}

// Err returns the first error. An entry that has one must not be committed.
func (e *Entry) Err() error { return e.err }

// Identifiers returns those of a new object.
func Identifiers(id uuid.UUID) []premis.ObjectIdentifier {
	return []premis.ObjectIdentifier{{Type: premis.UUID, Value: id.String()}}
}

// Object adds an object. One without identifiers gets the id of its place.
func (e *Entry) Object(place sink.Place, object *premis.Object) {
	if len(object.Identifiers) == 0 {
		object.Identifiers = Identifiers(place.ID)
	}
	e.Objects = append(e.Objects, e.encode(place, object))
}

// Revise replaces the description of an object.
func (e *Entry) Revise(id uuid.UUID, object *premis.Object) {
	e.Revisions = append(e.Revisions, e.encode(sink.Place{ID: id}, object))
}

func (e *Entry) encode(place sink.Place, object *premis.Object) sink.Object {
	stored, err := sink.NewObject(place, object)
	e.err = cmp.Or(e.err, err)
	return stored
}

// Event adds an event of an object. By default it is a success, now, of the entry's agents.
func (e *Entry) Event(object uuid.UUID, event premis.Event) { e.EventOf(NewID(), event, object) }

// EventOf is Event for one with a known id, or with several objects.
func (e *Entry) EventOf(id uuid.UUID, event premis.Event, objects ...uuid.UUID) {
	for _, object := range objects {
		e.Events = append(e.Events, e.complete(id, object, event))
	}
}

// EventOnce adds an event unless the object already has one with the same key.
func (e *Entry) EventOnce(object uuid.UUID, key string, event premis.Event) {
	e.EventsOnce = append(e.EventsOnce, e.complete(uuid.NewSHA1(object, []byte(key)), object, event))
}

var success = premis.NewOutcome(premis.Success)

func (e *Entry) complete(id, object uuid.UUID, event premis.Event) sink.Event {
	at := e.Tick()
	event.Identifier = premis.EventIdentifier{Type: premis.UUID, Value: id.String()}
	if event.DateTime == "" {
		event.DateTime = premis.DateTime(at)
	} else {
		at = TimeOf(event.DateTime)
	}
	if event.Outcomes == nil {
		event.Outcomes = success
	}
	if event.Agents == nil {
		event.Agents = e.Links
	}
	stored, err := sink.NewEvent(id, object, at, &event)
	e.err = cmp.Or(e.err, err)
	return stored
}

// Tick gives each of an entry's events and checks a time of its own, which keeps their order.
func (e *Entry) Tick() time.Time {
	at := e.At
	e.At = at.Add(time.Microsecond)
	return at
}

// By returns the links for an event in which another agent leads.
func (e *Entry) By(agent premis.Agent, role string) []premis.AgentLink {
	e.Agents = append(e.Agents, agent)
	link := agent.As(role)
	others := slices.DeleteFunc(slices.Clone(e.Links), func(l premis.AgentLink) bool { return l.Type == link.Type && l.Value == link.Value })
	return append([]premis.AgentLink{link}, others...)
}

// Details returns the one detail that most events have.
func Details(text string, extension premis.Detail) []premis.EventDetail {
	return []premis.EventDetail{{Text: text, Extension: extension}}
}

// JSON encodes a value for an event's detail.
func JSON[T any](e *Entry, value T) json.RawMessage {
	encoded, err := fastjson.Marshal(value)
	e.err = cmp.Or(e.err, err)
	return encoded
}

// Retire makes a copy history. The caller adds the event that says why.
func (e *Entry) Retire(c sink.Copy) {
	c.State, c.MovedTo = sink.Retired, ""
	e.Updates = append(e.Updates, c)
}
