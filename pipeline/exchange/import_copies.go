package exchange

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/pipeline"
	"github.com/rollcall-archive/rollcall/pipeline/exchange/internal/digest"
	"github.com/rollcall-archive/rollcall/pipeline/exchange/internal/locate"
	"github.com/rollcall-archive/rollcall/pipeline/exchange/internal/stage"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// claim is a copy whose path may turn out to be taken.
type claim struct {
	sink.Copy
	item  *stage.Item
	drive string
}

func historyOf(item *stage.Item) []premis.Event {
	history := make([]premis.Event, len(item.Events))
	for i := range item.Events {
		history[i] = item.Events[i].Event
	}
	return history
}

// locatedCopy is for another system's record. The copy starts as never checked.
func (in *importer) locatedCopy(ctx context.Context, item *stage.Item, added []premis.Event, known *sink.Record) ([]claim, error) {
	if len(known.Copies) > 0 && !slices.ContainsFunc(added, func(e premis.Event) bool { return locate.Bears(&e) }) {
		return nil, nil
	}
	at, why := in.base.Of(item.Object, historyOf(item))
	if why != nil {
		in.about(item, pipeline.Unchecked, "no sweep will check it: "+why.Error())
		return nil, nil //nolint:nilerr // one file without a place is one finding
	}
	drive, path, err := in.drives.holding(ctx, at)
	if err != nil || slices.ContainsFunc(known.Copies, func(c sink.Copy) bool { return c.Drive == drive.ID && c.Path == path }) {
		return nil, err
	}
	c := sink.Copy{Drive: drive.ID, Object: item.ID, Path: path, Modified: time.Unix(0, 0), State: sink.OK}
	if size := item.Object.Characteristics[0].Size; size != nil {
		c.Size = *size
	}
	if contradiction := digest.Contradiction(digest.Of(item.Object)); contradiction != "" {
		c.Dispute = "its imported record has both " + contradiction
		in.about(item, pipeline.Changed, c.Dispute)
	}
	return []claim{{Copy: c, item: item, drive: drive.Name}}, nil
}

var states = []sink.State{sink.OK, sink.Changed, sink.Missing, sink.Moved, sink.Unreadable, sink.Unstable, sink.Retired}

func staysOnDrive(path string) bool {
	return !strings.ContainsRune(path, 0) &&
		!slices.ContainsFunc(strings.Split(path, "/"), func(name string) bool { return name == "" || name == "." || name == ".." })
}

// heldCopies is for rollcall's own record. Of a drive on which the catalogue has the object
// already, the catalogue knows better.
func (in *importer) heldCopies(item *stage.Item, copies []premis.CustodyCopy, known *sink.Record) (claims []claim) {
	for _, held := range copies {
		entity, _ := uuid.Parse(held.Drive) // no drive has the nil UUID
		drive, exists := in.drives.byEntity[entity]
		c := sink.Copy{Drive: drive.ID, Object: item.ID, Path: string(held.Path), Size: held.Size, Modified: held.Modified,
			State: sink.State(held.State), MovedTo: string(held.MovedTo), Dispute: held.Dispute, Waived: held.Waived,
			Checked: held.Checked, Good: held.Good}
		if c.Checked.After(time.Now()) {
			c.Checked, c.Good = time.Time{}, time.Time{} // or no sweep would find it due
		}
		switch {
		case !exists || !staysOnDrive(c.Path) || !slices.Contains(states, c.State) || c.MovedTo != "" && !staysOnDrive(c.MovedTo):
			in.about(item, pipeline.Unchecked, fmt.Sprintf("no sweep will check its copy %q: the drive, path or state on record is unusable", c.Path))
		case !slices.ContainsFunc(known.Copies, func(have sink.Copy) bool { return have.Drive == c.Drive }):
			claims = append(claims, claim{Copy: c, item: item, drive: drive.Name})
		}
	}
	return claims
}

// addCopies gives a path to the first object that claims it.
func (in *importer) addCopies(ctx context.Context, claims []claim) (err error) {
	paths := map[int64][]string{}
	for _, c := range claims {
		paths[c.Drive] = append(paths[c.Drive], c.Path)
	}
	occupants := map[int64]map[string]uuid.UUID{}
	for drive := range paths {
		if occupants[drive], err = in.catalogue.Occupants(ctx, drive, paths[drive]); err != nil {
			return err
		}
	}
	for _, c := range claims {
		if c.State != sink.Retired {
			if other, taken := occupants[c.Drive][c.Path]; taken {
				in.about(c.item, pipeline.Unchecked, fmt.Sprintf("no sweep will check it at %s/%s: that path is on record for object %s",
					c.drive, premis.NameText(c.Path), other))
				continue
			}
			occupants[c.Drive][c.Path] = c.Object
		}
		in.entry.Copies = append(in.entry.Copies, c.Copy)
		if in.totals.Copies++; !slices.Contains(in.totals.Drives, c.drive) {
			in.totals.Drives = append(in.totals.Drives, c.drive)
		}
	}
	return nil
}
