package query

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// Current returns the latest replacement of a file, or the file itself.
func Current(ctx context.Context, objects sink.ObjectReader, id uuid.UUID) (sink.Object, error) {
	var latest sink.Object
	// An import may have brought a loop, or a file without its successor.
	for seen := map[uuid.UUID]bool{uuid.Nil: true}; !seen[id]; id = latest.SupersededBy {
		found, err := objects.Objects(ctx, id)
		if err != nil || len(found) == 0 && latest.ID == uuid.Nil {
			return latest, cmp.Or(err, fmt.Errorf("object %s: %w", id, sink.ErrNotFound))
		}
		if seen[id] = true; len(found) > 0 {
			latest = found[0]
		}
	}
	return latest, nil
}

// Predecessors returns the files whose place a file has taken, the latest first. It goes by the
// event, since a derivative has a source too, and release 0.1.0 recorded nothing else.
func Predecessors(ctx context.Context, objects sink.ObjectReader, id uuid.UUID) (earlier []uuid.UUID, err error) {
	for {
		records, err := objects.Records(ctx, id)
		if err != nil || len(records) == 0 {
			return earlier, err
		}
		id = modifiedFrom(records[0])
		if id == uuid.Nil || slices.Contains(earlier, id) {
			return earlier, nil
		}
		earlier = append(earlier, id)
	}
}

func modifiedFrom(r sink.Record) uuid.UUID {
	for _, related := range r.Object.Relationships {
		if related.SubType != premis.HasSource || len(related.Events) == 0 || len(related.Objects) == 0 {
			continue
		}
		if slices.ContainsFunc(r.Events, func(e premis.Event) bool {
			return e.Type == premis.Modification && e.Identifier.Value == related.Events[0].Value
		}) {
			id, _ := uuid.Parse(related.Objects[0].Value) // another kind of identifier names no object here
			return id
		}
	}
	return uuid.Nil
}

// DeliveryOf returns the drive on which a roll arrived, or the zero drive.
func DeliveryOf(ctx context.Context, catalogue sink.Catalogue, roll uuid.UUID) (sink.Drive, error) {
	all, err := catalogue.Drives(ctx)
	for seen := map[uuid.UUID]bool{uuid.Nil: true}; err == nil && !seen[roll]; {
		if i := slices.IndexFunc(all, func(d sink.Drive) bool { return d.Entity == roll }); i >= 0 {
			return all[i], nil
		}
		var found []sink.Object
		seen[roll] = true
		if found, err = catalogue.Objects(ctx, roll); len(found) > 0 {
			roll = found[0].Parent
		}
	}
	return sink.Drive{}, err
}

// RescanNote starts the detail of a failed check whose changed file is offered for acceptance.
const RescanNote = "it looks like a re-scan: "

// Offer returns that detail of a copy's last failed check, or "".
func Offer(ctx context.Context, history sink.Survey, d sink.Drive, c *sink.Copy) (offer string, err error) {
	if c.State != sink.Changed {
		return "", nil
	}
	for event, err := range history.Failures(ctx, c.Object) {
		if err != nil {
			return "", err
		}
		if event.Type == premis.FixityCheck && len(event.Details) > 0 && IsNamed(d, event.Details[0].Extension.Drive) {
			if offer = event.Details[0].Text; !strings.HasPrefix(offer, RescanNote) {
				offer = ""
			}
		}
	}
	return offer, nil
}

// IsNamed reports whether a name in an event is that of a drive, now or before.
func IsNamed(d sink.Drive, name string) bool {
	return name == d.Name || slices.Contains(d.Settings.FormerNames, name)
}

// findOutdated returns a problem for each file of a mirror that was replaced because something was
// wrong with it. The mirror then has nothing to restore that frame from.
func findOutdated(ctx context.Context, catalogue sink.Catalogue, d sink.Drive, all []sink.Drive) (problems []Problem, err error) {
	for h, err := range catalogue.Copies(ctx, sink.CopyQuery{Drive: d.ID, Superseded: true, WithObject: true}) {
		if err != nil {
			return nil, err
		}
		p := sink.Problem{Drive: d.ID, Code: CopyOutdated, Path: h.Path, Item: h.SupersededBy.String()}
		if h.Waived == "" && FaultOf(h.Premis.Technical()) == "" || IsAccepted(d, p) {
			continue
		}
		current, err := Current(ctx, catalogue, h.Object)
		copies, copiesErr := catalogue.CopiesOf(ctx, current.ID)
		if err := cmp.Or(err, copiesErr); err != nil {
			return nil, err
		}
		if len(copies) == 0 || slices.ContainsFunc(copies, func(c sink.Copy) bool { return c.Drive == d.ID }) {
			continue
		}
		source := all[max(0, slices.IndexFunc(all, func(other sink.Drive) bool { return other.ID == copies[0].Drive }))]
		if p.Message = "it is still the faulty scan, and its replacement is on " + source.Name; h.SupersededBy.Version() == 7 {
			p.Opened = time.Unix(h.SupersededBy.Time().UnixTime()).UTC()
		}
		described := describe(d, p)
		described.Command = ReplicateCommand(source.Name, d)
		problems = append(problems, described)
	}
	return problems, nil
}
