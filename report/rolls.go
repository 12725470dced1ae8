package report

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// rollKey is a folder's entity on one drive. A drive of copies has its source's rolls,
// whatever its own layout.
type rollKey struct {
	drive  int64
	entity uuid.UUID
}

type rollCount struct {
	amount
	// troubled files are faulty, or not good on this drive.
	troubled int64
	// order is the roll's place among those met.
	order int
}

// roll is a folder with files in it.
type roll struct {
	drive, name string
	// source is the drive on which the roll arrived.
	source string
	rollCount
	findings []premis.Finding
}

// rolls holds counts for every folder, but names and findings only for the rolls that a page lists.
type rolls struct {
	counts map[rollKey]rollCount
	// distinct counts each roll once, however many drives have it.
	distinct int64
	// shown are the most notable of so many rolls. A roll's further copies count only if troubled.
	shown   []roll
	notable int64
	// findings are the first of findingCount.
	findings     []problem
	findingCount int64
}

func (r *rolls) add(d *driveState, p *sink.Profile, c *sink.Copy) {
	key := rollKey{d.ID, p.Parent}
	counted, known := r.counts[key]
	if !known {
		counted.order = len(r.counts)
		d.rolls++
	}
	if counted.add(c.Size); p.Failed || !query.IsGood(c) {
		counted.troubled++
	}
	r.counts[key] = counted
}

// entitiesAtOnce bounds the folders whose records are held.
const entitiesAtOnce = 500

// describeRolls reads each roll's name and findings, and passes it on. A roll's findings go
// with the first drive that has it.
func (c *census) describeRolls(ctx context.Context, each func(roll) error) error {
	r := &c.rolls
	keys := slices.SortedFunc(maps.Keys(r.counts), func(a, b rollKey) int { return r.counts[a].order - r.counts[b].order })
	seen := map[uuid.UUID]bool{}
	for some := range slices.Chunk(keys, entitiesAtOnce) {
		entities, err := loadEntities(ctx, c.catalogue, some)
		if err != nil {
			return err
		}
		for _, key := range some {
			entity := entities[key.entity]
			source, folder, _ := strings.Cut(entity.Name(), "/")
			described := roll{drive: c.byID[key.drive].Name, name: cmp.Or(folder, "."), source: source, rollCount: r.counts[key]}
			first := !seen[key.entity]
			if first {
				seen[key.entity], described.findings = true, entity.Findings
				r.distinct++
			}
			if first || described.troubled > 0 {
				r.keep(c.byID[key.drive], described)
			}
			if err := each(described); err != nil {
				return err
			}
		}
	}
	return nil
}

func loadEntities(ctx context.Context, catalogue sink.Catalogue, keys []rollKey) (map[uuid.UUID]*premis.Object, error) {
	entities := map[uuid.UUID]*premis.Object{}
	for _, key := range keys {
		entities[key.entity] = &premis.Object{} // an imported file may be part of nothing
	}
	objects, err := catalogue.Objects(ctx, slices.Collect(maps.Keys(entities))...)
	for _, o := range objects {
		if entities[o.ID], err = o.Decode(); err != nil {
			break
		}
	}
	return entities, err
}

func (r *rolls) keep(d *driveState, described roll) {
	for _, f := range described.findings {
		if f.Code == "roll-gap" {
			d.gaps++
		}
		if r.findingCount++; len(r.findings) < listed {
			r.findings = append(r.findings, problem{described.drive, described.name, f})
		}
	}
	r.notable++
	r.shown = keepBest(r.shown, described, func(a, b roll) int {
		return cmp.Or(cmp.Compare(b.troubled, a.troubled), len(b.findings)-len(a.findings), a.order-b.order)
	})
}

func (c *census) gaps() int64 { return c.sum(func(d *driveState) int64 { return d.gaps }) }

// keepBest adds an item to a sorted list that never grows beyond what a page shows.
func keepBest[T any](best []T, item T, compare func(a, b T) int) []T {
	at, _ := slices.BinarySearchFunc(best, item, compare)
	if at >= listed {
		return best
	}
	best = slices.Insert(best, at, item)
	return best[:min(len(best), listed)]
}
