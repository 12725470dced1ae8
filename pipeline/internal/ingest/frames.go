package ingest

import (
	"bytes"
	"cmp"
	"context"
	"path"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/natural"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/rolls"
	"github.com/rollcall-archive/rollcall/internal/storage/walk"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// frameCheck finds the frames that lack a file. A roll's folders may lie far apart, as master/roll_1
// and access/roll_1 do, so it notes only folders during the walk. Afterwards it compares the names
// of one roll at a time.
type frameCheck struct {
	in *Ingest
	// parts has the folders of each part of a roll, on all drives of the delivery.
	parts map[string]*rollPart
	// partsOf counts the parts of each roll.
	partsOf map[string]int
	// wanted is set by the first release. A caller that releases no roll leaves it all to CheckRolls.
	wanted atomic.Bool

	mu sync.Mutex
	// revised has the entities whose findings this run has changed, which may not be committed yet.
	revised map[uuid.UUID]*premis.Object
}

// rollPart is the folders that hold files of the same frames.
type rollPart struct {
	rolls.Place
	folders []partFolder
	walked  bool
	// holder is the folder that has the findings: the roll's own or, if it has none, its first that has files.
	holder int
	// mixed is set if there may be more than one kind of file, or once was.
	mixed, unlisted bool
}

type partFolder struct {
	drive *sink.Drive
	path  string
}

func (f partFolder) entity() uuid.UUID { return query.FolderID(*f.drive, f.path) }

func (in *Ingest) newFrameCheck(ctx context.Context) (*frameCheck, error) {
	c := &frameCheck{in: in, parts: map[string]*rollPart{}, partsOf: map[string]int{}, revised: map[uuid.UUID]*premis.Object{}}
	for i := range in.related {
		if err := query.EachFolder(ctx, in.catalogue, in.related[i], "", func(folder string) { c.add(partFolder{&in.related[i], folder}) }); err != nil {
			return nil, err
		}
	}
	return c, nil
}

func (c *frameCheck) add(folder partFolder) *rollPart {
	place := rolls.Locate(folder.path)
	part := c.parts[place.Part]
	if part == nil {
		part = &rollPart{Place: place}
		c.parts[place.Part] = part
		c.partsOf[place.Roll]++
	}
	part.mixed = part.mixed || len(part.folders) > 0 || place.Kind != ""
	part.folders = append(part.folders, folder)
	return part
}

// isNewKind reports whether a folder brings another kind of file to a roll that the delivery has.
func (c *frameCheck) isNewKind(folder string) bool {
	part := c.parts[rolls.Locate(folder).Part]
	return part != nil && part.Part != "" && part.folders[0].drive.ID != c.in.drive.ID &&
		!slices.ContainsFunc(part.folders, func(f partFolder) bool { return f.path == folder })
}

// note adds a folder that the walk has come to.
func (c *frameCheck) note(r *Roll) {
	part := c.add(partFolder{&c.in.drive.Drive, r.folder.Path})
	part.walked = true
	part.unlisted = part.unlisted || r.folder.Err != nil
	image := slices.IndexFunc(r.members, func(m member) bool { return rolls.IsImage(m.name) })
	part.mixed = part.mixed || r.entity.stored != nil && bytes.Contains(r.entity.stored.JSON, []byte(rolls.LacksFile)) ||
		image >= 0 && slices.ContainsFunc(r.members, func(m member) bool { return !rolls.SameKind(m.name, r.members[image].name) })
}

// finish checks each part that was walked, unless the filter hid some of the drive.
func (c *frameCheck) finish(ctx context.Context) error {
	if !c.wanted.Load() || !c.in.SeesAll() {
		return nil
	}
	var parts []*rollPart
	for name, part := range c.parts {
		if !rolls.HoldsTargets(name, c.partsOf[part.Roll]) {
			parts = append(parts, part)
		}
	}
	if !slices.ContainsFunc(parts, func(p *rollPart) bool { return p.mixed }) {
		return nil
	}
	natural.Sort(parts, func(p *rollPart) string { return p.Part })
	compared, err := rolls.CompareAll(len(parts), func(i int) ([]string, error) { return c.pathsOf(ctx, parts[i]) })
	delivery := append([]sink.Drive{c.in.drive.Drive}, c.in.related...)
	for i, one := range compared {
		if part := parts[i]; err == nil && part.walked && !part.unlisted && (part.mixed || len(one.Lacks) > 0) {
			err = c.keep(ctx, part, query.LackFindings(query.StillLacking(one.Lacks, delivery)))
		}
	}
	return err
}

// pathsOf returns a part's files, and chooses its holder. It returns none if a folder cannot be listed.
func (c *frameCheck) pathsOf(ctx context.Context, part *rollPart) (paths []string, err error) {
	slices.SortFunc(part.folders, func(a, b partFolder) int {
		return cmp.Or(cmp.Compare(a.drive.ID, b.drive.ID), cmp.Compare(a.path, b.path))
	})
	part.holder = slices.IndexFunc(part.folders, func(f partFolder) bool { return f.path == part.Part && f.drive == part.folders[0].drive })
	for i, folder := range part.folders {
		recorded, err := query.PathsIn(ctx, c.in.catalogue, *folder.drive, folder.path)
		present, listed := c.present(folder)
		if part.unlisted = part.unlisted || !listed; err != nil || part.unlisted {
			return nil, err
		}
		if paths = slices.Concat(paths, recorded, present); part.holder < 0 && len(paths) > 0 {
			part.holder = i
		}
	}
	return paths, nil
}

// keep puts the findings on a part's holder, and takes them off its other folders.
func (c *frameCheck) keep(ctx context.Context, part *rollPart, findings []premis.Finding) error {
	var ids []uuid.UUID
	for _, folder := range part.folders {
		ids = append(ids, folder.entity())
	}
	if len(findings) > 0 {
		c.in.run.Report(job.Result{Drive: c.in.drive.Name, Path: cmp.Or(part.folders[part.holder].path, "."), Findings: findings})
	}
	stored, err := c.in.catalogue.Objects(ctx, ids...)
	for i, folder := range part.folders {
		entity := folderEntity{id: ids[i]}
		if at := slices.IndexFunc(stored, func(o sink.Object) bool { return o.ID == entity.id }); at >= 0 {
			entity.stored = &stored[at]
		}
		var own []premis.Finding
		if i == part.holder {
			own = findings
		}
		if err == nil {
			err = c.record(entity, folder.path, filesOfFrames, own)
		}
	}
	return err
}

// present lists a folder of this drive again, since its new files may not be on record yet.
func (c *frameCheck) present(folder partFolder) (paths []string, listed bool) {
	if folder.drive.ID != c.in.drive.ID {
		return nil, true
	}
	listing, err := c.in.drive.Volume.List(folder.path)
	for _, entry := range listing.Entries {
		if file := path.Join(folder.path, entry.Name); entry.Type.IsRegular() && !walk.Excludes(c.in.source.Options.Filter, file) {
			paths = append(paths, file)
		}
	}
	return paths, err == nil
}
