package report

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/natural"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/rolls"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// folderKey is a folder's entity on one drive. A drive of copies has its source's folders,
// whatever its own layout.
type folderKey struct {
	drive  *driveState
	entity uuid.UUID
}

// fileCounts are those of a folder, or of a roll.
type fileCounts struct {
	amount
	// troubled files are faulty, or not good on this drive. Doubtful ones have a warning or an
	// accepted fault. Lists and notes are never unvalidated or unlisted.
	troubled, doubtful, unvalidated, unlisted int64
	blank                                     []string
	contents                                  rolls.Contents
}

func (n *fileCounts) join(other fileCounts) {
	n.amount = amount{n.files + other.files, n.bytes + other.bytes}
	n.troubled, n.doubtful, n.blank = n.troubled+other.troubled, n.doubtful+other.doubtful, append(n.blank, other.blank...)
	n.unvalidated, n.unlisted = n.unvalidated+other.unvalidated, n.unlisted+other.unlisted
	n.contents.Join(other.contents)
}

type folderCounts struct {
	fileCounts
	// order is the folder's place among those met.
	order int
	// first is a file's path, and mixed is set if another file is of another kind. Only an
	// acceptance report sets them.
	first string
	mixed bool
}

// rollKey is a roll as one drive has it.
type rollKey struct {
	drive *driveState
	// source names the first drive of the delivery in which the roll arrived.
	source, path string
}

// roll may turn out to be a folder of lists and notes, which is then not shown.
type roll struct {
	rollKey
	fileCounts
	name  string
	parts map[string]*rollPart
	// delivery is empty if the roll came by an import that did not name its drive.
	delivery []sink.Drive
	// findings are about frame numbers and content. Lacking counts the files that its frames lack, and
	// absent those that a list names and that are not on record.
	findings, lacking, absent int64
	// open counts its other problems that are damage, such as a bag that is invalid.
	open int64
	// lackedAtIngest is set if its record says that a frame lacks a file.
	lackedAtIngest bool
	// kinds are those that its frames have beside their masters.
	kinds []string
}

// rollPart is the folders that hold files of the same frames.
type rollPart struct {
	folders []string
	mixed   bool
}

// rollCensus holds counts for every folder and roll, but findings only as far as a page lists them.
type rollCensus struct {
	folders map[folderKey]*folderCounts
	byKey   map[rollKey]*roll
	// all has the rolls in order, once they have been gathered.
	all []*roll
	// distinct counts each roll once, however many drives have it.
	distinct int64
	// findings are the first of findingCount.
	findings     []problem
	findingCount int64
}

// add counts a copy in its folder.
func (r *rollCensus) add(d *driveState, p *sink.Profile, c *sink.Copy) {
	key := folderKey{d, p.Parent}
	counted := r.folders[key]
	if counted == nil {
		counted = &folderCounts{order: len(r.folders)}
		r.folders[key] = counted
	}
	counted.add(c.Size)
	counted.contents.Add(c.Path)
	if isFaulty(p) || !query.IsGood(c) {
		counted.troubled++
	}
}

// at returns the roll of a folder that arrived in a delivery.
func (r *rollCensus) at(d *driveState, source string, delivery []sink.Drive, place rolls.Place) *roll {
	if len(delivery) > 0 {
		source = delivery[0].Name
	}
	key := rollKey{d, source, place.Roll}
	if r.byKey[key] == nil {
		r.byKey[key] = &roll{rollKey: key, delivery: delivery, parts: map[string]*rollPart{}}
	}
	return r.byKey[key]
}

// entitiesAtOnce bounds the folders whose records are held.
const entitiesAtOnce = 500

// gatherRolls reads each folder's name, joins the folders into rolls, and passes on their findings.
// Those go with the first drive that has the folder.
func (c *census) gatherRolls(ctx context.Context, each func(*roll, problem) error) error {
	r := &c.rolls
	keys := slices.SortedFunc(maps.Keys(r.folders), func(a, b folderKey) int { return r.folders[a].order - r.folders[b].order })
	seen := map[uuid.UUID]bool{}
	for len(keys) > 0 {
		some := keys[:min(len(keys), entitiesAtOnce)]
		entities, err := loadEntities(ctx, c.catalogue, some)
		if err != nil {
			return err
		}
		keys = keys[len(some):]
		for _, key := range some {
			entity := entities[key.entity]
			source, folder, _ := strings.Cut(entity.Name(), "/")
			place := rolls.Locate(folder)
			of := r.at(key.drive, source, c.deliveryOf(source, folder, key.entity), place)
			if counted := r.folders[key]; counted != nil && of.addFolder(place.Part, folder, counted) && len(of.delivery) > 0 {
				// The folder above master/ and alto/ may have findings, and no file.
				if top := (folderKey{key.drive, query.FolderID(of.delivery[0], place.Part)}); r.folders[top] == nil {
					keys = append(keys, top)
				}
			}
			for _, f := range entity.Findings {
				if !seen[key.entity] && err == nil {
					err = each(of, problem{key.drive.Name, cmp.Or(folder, "."), f})
				}
			}
			seen[key.entity] = true
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// addFolder reports whether the folder is the first of its part.
func (r *roll) addFolder(part, folder string, counted *folderCounts) (first bool) {
	r.join(counted.fileCounts)
	if first = r.parts[part] == nil; first {
		r.parts[part] = &rollPart{}
	}
	p := r.parts[part]
	if p.mixed = p.mixed || counted.mixed || !first || rolls.Locate(folder).Kind != ""; !slices.Contains(p.folders, folder) {
		p.folders = append(p.folders, folder)
	}
	return first
}

// deliveryOf goes by the entity too, since a drive may have taken the name that another once had.
func (c *census) deliveryOf(drive, folder string, entity uuid.UUID) []sink.Drive {
	for _, d := range c.everyDrive {
		if query.IsNamed(d, drive) && query.FolderID(d, folder) == entity {
			if c.deliveries[d.ID] == nil {
				c.deliveries[d.ID] = sink.Delivery(c.everyDrive, d)
			}
			return c.deliveries[d.ID]
		}
	}
	return nil
}

func loadEntities(ctx context.Context, catalogue sink.Catalogue, keys []folderKey) (map[uuid.UUID]*premis.Object, error) {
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

// note counts a roll's finding.
func (r *rollCensus) note(of *roll, found problem) error {
	switch found.Code {
	case rolls.LacksFile:
		of.lacking++
		of.drive.lacking++
	case "roll-gap":
		of.drive.gaps++
		fallthrough
	default:
		of.findings++
	}
	if r.findingCount++; len(r.findings) < listed {
		r.findings = append(r.findings, found)
	}
	return nil
}

// sort names all that may be rolls, and puts them in order.
func (r *rollCensus) sort() {
	for key, one := range r.byKey {
		var folders []string
		for _, part := range one.parts {
			folders = append(folders, part.folders...)
		}
		one.name, r.all = rolls.Name(key.path, folders), append(r.all, one)
	}
	natural.Sort(r.all, func(one *roll) string { return fmt.Sprint(one.source, "/", one.name, "\x00", one.drive.ID) })
}

// settle leaves out the folders of lists and notes, and counts the rolls. One may have lost all its images.
func (r *rollCensus) settle() {
	r.all = slices.DeleteFunc(r.all, func(one *roll) bool { return !one.contents.IsRoll(one.path) && one.lacking == 0 })
	seen := map[rollKey]bool{}
	for _, one := range r.all {
		one.drive.rolls++
		seen[rollKey{source: one.source, path: one.path}] = true
	}
	r.distinct = int64(len(seen))
}

func (c *census) gaps() int64 { return c.sum(func(d *driveState) int64 { return d.gaps }) }
