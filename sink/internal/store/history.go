package store

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"time"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

type timedEvent struct {
	object uuid.UUID
	at     time.Time
	event  premis.Event
}

func scanEvent(r Row) (timedEvent, error) { return scanEventAnd(r) }

// scanEventAnd reads an event's object, time and JSON, and the columns after those into more.
func scanEventAnd(r Row, more ...any) (e timedEvent, err error) {
	var encoded []byte
	if err := r.Scan(append([]any{&e.object, instant{&e.at}, &encoded}, more...)...); err != nil {
		return e, err
	}
	if err := json.Unmarshal(encoded, &e.event); err != nil {
		return e, fmt.Errorf("an event of object %s is damaged: %w", e.object, err)
	}
	return e, nil
}

// GeneralEvents implements sink.Exchange.
func (s *Store) GeneralEvents(ctx context.Context) ([]premis.Event, error) {
	return collect(ctx, s, func(r Row) (premis.Event, error) {
		e, err := scanEvent(r)
		return e.event, err
	}, `SELECT object_id, at, premis FROM events WHERE object_id = $1 ORDER BY at, id`, uuid.Nil)
}

// gatherHistory merges the stored events with the routine checks.
func (s *Store) gatherHistory(ctx context.Context, a assembly) error {
	events, err := collectFor(ctx, s, scanEvent, `SELECT object_id, at, premis FROM events WHERE object_id`, a.ids, `ORDER BY object_id, id`)
	if err != nil {
		return err
	}
	checks, err := s.checkEvents(ctx, a)
	if err != nil {
		return err
	}
	events = append(events, checks...)
	slices.SortStableFunc(events, func(x, y timedEvent) int { return x.at.Compare(y.at) })
	for _, e := range events {
		record := a.byID[e.object]
		if len(e.event.Objects) == 0 && len(record.Object.Identifiers) > 0 {
			e.event.Objects = []premis.ObjectLink{{Type: premis.UUID, Value: record.ID.String()}}
		}
		record.Events = append(record.Events, e.event)
	}
	return nil
}

// Failures implements sink.Survey.
func (s *Store) Failures(ctx context.Context, object uuid.UUID) iter.Seq2[premis.Event, error] {
	type failure = keyed[premis.Event]
	return func(yield func(premis.Event, error) bool) {
		for page, err := range readAhead(ctx, func(ctx context.Context, last *failure) ([]failure, error) {
			if last == nil {
				last = new(failure)
			}
			return collect(ctx, s, scanKeyed[premis.Event], `SELECT id, premis FROM events WHERE object_id = $1 AND id > $2 AND outcome = 'failure'
				ORDER BY id LIMIT `+strconv.Itoa(pageSize), object, last.id)
		}) {
			events := make([]premis.Event, len(page))
			for i, f := range page {
				events[i] = f.document
			}
			if !yieldAll(yield, events, err) {
				return
			}
		}
	}
}

// The stored codes of a check: a bit for each algorithm, and an index for the cache bypass.
// They are part of the catalogue's format, so only append.
var (
	algorithmBits = []string{"MD5", "SHA-1", "SHA-256", "SHA-512", "BLAKE3", "SHA-224", "SHA-384"}
	cacheCodes    = []string{"none", "evicted", "direct"}
)

func checkRows(run int64, checks []sink.Check) ([][]any, error) {
	rows := make([][]any, len(checks))
	for i, c := range checks {
		bits, cache := 0, slices.Index(cacheCodes, c.Cache)
		for _, label := range c.Algorithms {
			if bit := slices.Index(algorithmBits, label); bit >= 0 {
				bits |= 1 << bit
			}
		}
		if bits == 0 || cache < 0 {
			return nil, fmt.Errorf("a check with algorithms %q and cache bypass %q cannot be stored", c.Algorithms, c.Cache)
		}
		rows[i] = []any{c.Copy, c.At, run, bits, cache}
	}
	return rows, nil
}

// checkEvents reads routine checks as the fixityCheck events that they stand for.
func (s *Store) checkEvents(ctx context.Context, a assembly) ([]timedEvent, error) {
	return collectFor(ctx, s, func(r Row) (e timedEvent, err error) {
		var driveID int64
		var bits, cache int
		var agent string
		if err := r.Scan(&e.object, &driveID, instant{&e.at}, &bits, &cache, &agent); err != nil {
			return e, err
		}
		drive := a.drives[driveID]
		e.event = premis.Event{
			Identifier: premis.EventIdentifier{Type: premis.UUID, Value: checkID(e.object, drive.Entity, e.at).String()},
			Type:       premis.FixityCheck,
			DateTime:   premis.DateTime(e.at),
			Outcomes:   premis.NewOutcome(premis.Success),
			Agents:     []premis.AgentLink{{Type: "program", Value: agent, Roles: []string{premis.ExecutingProgram}}},
		}
		for _, characteristics := range a.byID[e.object].Object.Characteristics {
			for _, f := range characteristics.Fixity {
				if bit := slices.Index(algorithmBits, f.Algorithm); bit >= 0 && bits&(1<<bit) != 0 {
					e.event.Details = append(e.event.Details, premis.EventDetail{Extension: premis.Detail{
						Algorithm: f.Algorithm, MessageDigest: f.Digest,
						Drive: drive.Name, Status: string(sink.OK), Cache: cacheCodes[cache],
					}})
				}
			}
		}
		return e, nil
	}, `SELECT c.object_id, c.drive_id, k.at, k.algorithms, k.cache, r.agent
		FROM copies c JOIN checks k ON k.copy_id = c.id JOIN runs r ON r.id = k.run_id
		WHERE c.object_id`, a.ids, `ORDER BY c.id, k.at`)
}

// checkID depends on nothing that moving the catalogue to another database would change.
func checkID(object, drive uuid.UUID, at time.Time) uuid.UUID {
	return uuid.NewSHA1(object, binary.BigEndian.AppendUint64(drive[:], uint64(at.UnixMicro())))
}
