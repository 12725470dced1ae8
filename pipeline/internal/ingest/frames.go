package ingest

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"path"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/google/uuid"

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
	// walked are the parts that this drive has, in order.
	walked []*rollPart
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
		if err := c.addRecorded(ctx, partFolder{&in.related[i], ""}); err != nil {
			return nil, err
		}
	}
	return c, nil
}

// addRecorded adds a folder of another drive, and those below it.
func (c *frameCheck) addRecorded(ctx context.Context, folder partFolder) error {
	c.add(folder)
	below, err := c.in.recordedFolders(ctx, *folder.drive, folder.path)
	for name := range below {
		err = cmp.Or(err, c.addRecorded(ctx, partFolder{folder.drive, path.Join(folder.path, name)}))
	}
	return err
}

func (c *frameCheck) add(folder partFolder) *rollPart {
	place := rolls.Locate(folder.path)
	part := c.parts[place.Part]
	if part == nil {
		part = &rollPart{Place: place}
		c.parts[place.Part] = part
		c.partsOf[place.Roll]++
	}
	part.mixed = part.mixed || len(part.folders) > 0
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
	if !part.walked {
		part.walked, c.walked = true, append(c.walked, part)
	}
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
	for _, part := range c.walked {
		if part.mixed && !part.unlisted && !rolls.HoldsTargets(part.Part, c.partsOf[part.Roll]) {
			if err := c.check(ctx, part); err != nil {
				return err
			}
		}
	}
	return nil
}

// check keeps the findings with the roll's own folder or, if it has none, with its first that has files.
func (c *frameCheck) check(ctx context.Context, part *rollPart) error {
	slices.SortFunc(part.folders, func(a, b partFolder) int {
		return cmp.Or(cmp.Compare(a.drive.ID, b.drive.ID), cmp.Compare(a.path, b.path))
	})
	holder := slices.IndexFunc(part.folders, func(f partFolder) bool { return f.path == part.Part && f.drive == part.folders[0].drive })
	var paths []string
	var ids []uuid.UUID
	for i, folder := range part.folders {
		recorded, err := query.PathsIn(ctx, c.in.catalogue, *folder.drive, folder.path)
		present, listed := c.present(folder)
		if err != nil || !listed {
			return err
		}
		if paths, ids = slices.Concat(paths, recorded, present), append(ids, folder.entity()); holder < 0 && len(paths) > 0 {
			holder = i
		}
	}
	findings := lackFindings(rolls.Compare(paths).Lacks)
	if len(findings) > 0 {
		c.in.run.Report(job.Result{Drive: c.in.drive.Name, Path: cmp.Or(part.folders[holder].path, "."), Findings: findings})
	}
	stored, err := c.in.catalogue.Objects(ctx, ids...)
	for i, folder := range part.folders {
		entity := folderEntity{id: ids[i]}
		if at := slices.IndexFunc(stored, func(o sink.Object) bool { return o.ID == entity.id }); at >= 0 {
			entity.stored = &stored[at]
		}
		var own []premis.Finding
		if i == holder {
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

// mostLacks bounds a roll's record. The acceptance report lists them all.
const mostLacks = 10

func lackFindings(lacks []rolls.Lack) (findings []premis.Finding) {
	for _, l := range lacks[:min(len(lacks), mostLacks)] {
		findings = append(findings, premis.Finding{Code: rolls.LacksFile, Severity: premis.SeverityWarning, Message: l.String()})
	}
	if more := len(lacks) - len(findings); more > 0 {
		findings[mostLacks-1].Message += fmt.Sprintf(" (and %d more)", more)
	}
	return findings
}
