package stage

import (
	"cmp"
	"iter"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/premis"
)

// maxLinks is the most objects that an event names under each of them. An event of more is stored
// in full only once, or its links would take room by the square of their number.
const maxLinks = 16

// Event is an event with what the catalogue orders it by.
type Event struct {
	premis.Event
	Key uuid.UUID
	At  time.Time
	// Crowded is set on a general event that its objects have too.
	Crowded bool
}

func (s *Stage) event(body []byte) Event {
	e := decode[premis.Event](s, body)
	return Event{Event: e, Key: s.namespace.Key(e.Identifier.Type, e.Identifier.Value), At: history.TimeOf(e.DateTime)}
}

func (s *Stage) history(item *Item, onlyPlacing bool) {
	var seq, ties int
	var body []byte
	incomplete := map[int]int{}
	s.each(`SELECT e.seq, (SELECT count(*) FROM (SELECT 1 FROM ties WHERE event = e.seq LIMIT ?3 + 1)), e.body
		FROM ties t JOIN events e ON e.seq = t.event WHERE t.object = ?1 AND e.places >= ?2 ORDER BY t.event`,
		[]any{item.ID, onlyPlacing, maxLinks}, []any{&seq, &ties, &body}, func() bool {
			e := s.event(body)
			if ties > maxLinks {
				e.Objects = nil
			} else if ties > max(1, len(e.Objects)) {
				incomplete[len(item.Events)] = seq
			}
			item.Events, item.Size = append(item.Events, e), item.Size+len(body)
			return true
		})
	for i, seq := range incomplete {
		s.completeLinks(&item.Events[i], seq)
	}
	if item.Object != nil {
		s.followLinks(item, onlyPlacing)
	}
	for i := 1; i < len(item.Events); i++ {
		item.Events[i].At = cmp.Or(item.Events[i].At, item.Events[i-1].At) // an undated event stays where it is
	}
	// Dates often stop at the second. Within one, the order of the document holds.
	slices.SortStableFunc(item.Events, func(a, b Event) int { return a.At.Compare(b.At) })
	for i := 1; i < len(item.Events); i++ {
		if previous := item.Events[i-1].At; !item.Events[i].At.After(previous) {
			item.Events[i].At = previous.Add(time.Microsecond)
		}
	}
}

// followLinks puts events in the order in which the object names them, and leaves it only the
// links that lead nowhere.
func (s *Stage) followLinks(item *Item, onlyPlacing bool) {
	position := map[uuid.UUID]int{}
	for _, e := range item.Events {
		position[e.Key] = len(item.Object.Events)
	}
	var unresolved []premis.EventLink
	for i, link := range item.Object.Events {
		key := s.namespace.Key(link.Type, link.Value)
		var body []byte
		if _, tied := position[key]; !tied && !onlyPlacing {
			if item.Object.Custody == nil || !s.first(`SELECT body FROM events WHERE key = ?`, []any{key}, &body) {
				unresolved = append(unresolved, link)
				continue
			}
			e := s.event(body)
			if len(e.Objects) > maxLinks {
				e.Objects = nil
			}
			item.Events = append(item.Events, e)
		}
		position[key] = i
	}
	item.Object.Events = unresolved
	slices.SortStableFunc(item.Events, func(a, b Event) int { return cmp.Compare(position[a.Key], position[b.Key]) })
}

// completeLinks has an event name the objects that name it.
func (s *Stage) completeLinks(e *Event, seq int) {
	named := map[uuid.UUID]bool{}
	for _, link := range e.Objects {
		named[s.Resolve(link.Type, link.Value)] = true
	}
	var id uuid.UUID
	s.each(`SELECT object FROM ties WHERE event = ? ORDER BY object`, []any{seq}, []any{&id}, func() bool {
		if !named[id] {
			e.Objects = append(e.Objects, premis.ObjectLink{Type: premis.UUID, Value: id.String()})
		}
		return true
	})
}

// MarkKnown notes that the catalogue has an object that the document only links events to.
func (s *Stage) MarkKnown(id uuid.UUID) { s.exec(`INSERT OR IGNORE INTO members VALUES (-1, ?)`, id) }

// General yields the events that concern no known object, or more than maxLinks. It must follow Items.
func (s *Stage) General() iter.Seq[Event] {
	return func(yield func(Event) bool) {
		s.exec(`INSERT INTO general SELECT seq FROM events e INDEXED BY events_key WHERE NOT EXISTS (
				SELECT 1 FROM ties t WHERE t.event = e.seq AND (EXISTS (SELECT 1 FROM objects WHERE id = t.object)
					OR EXISTS (SELECT 1 FROM members WHERE grp = -1 AND object = t.object)))
			UNION SELECT event FROM ties GROUP BY event HAVING count(*) > ?`, maxLinks)
		for seq, body := range pages(s, `SELECT e.seq, e.body FROM general g JOIN events e ON e.seq = g.seq WHERE g.seq > ? ORDER BY g.seq`, 0) {
			e := s.event(body)
			s.completeLinks(&e, seq)
			if e.Crowded = len(e.Objects) > maxLinks; s.err != nil || !yield(e) {
				return
			}
		}
	}
}
