package ingest

import (
	"cmp"
	"context"
	"iter"
	"slices"
	"sync/atomic"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/characterize/policy"
	"github.com/rollcall-archive/rollcall/hashing"
	"github.com/rollcall-archive/rollcall/internal/natural"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/storage/walk"
	"github.com/rollcall-archive/rollcall/pipeline/internal/analyze"
	"github.com/rollcall-archive/rollcall/pipeline/internal/digests"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/sink"
)

// member is a name in a folder that is on the drive, on record, or both.
type member struct {
	name              string
	present, recorded bool
	// related is the file of that name on another drive of the delivery.
	related *relatedFrame
}

// members returns all names in natural order. A name's place gives its sequence number, so that
// does not depend on which files an interrupted run got to.
func members(present, recorded []string) []member {
	absent := make(map[string]bool, len(recorded))
	for _, name := range recorded {
		absent[name] = true
	}
	all := make([]member, len(present))
	for i, name := range present {
		all[i] = member{name: name, present: true, recorded: absent[name]}
		delete(absent, name)
	}
	for name := range absent {
		all = append(all, member{name: name, recorded: true})
	}
	if len(absent) > 0 {
		natural.Sort(all, func(m member) string { return m.name })
	}
	return all
}

// withRelated adds the frames that the delivery has on its other drives.
func withRelated(all []member, related map[string]*relatedFrame) []member {
	if len(related) == 0 {
		return all
	}
	for i, m := range all {
		all[i].related = related[m.name]
		delete(related, m.name)
	}
	for name, f := range related {
		if f.kept {
			all = append(all, member{name: name, related: f})
		}
	}
	natural.Sort(all, func(m member) string { return m.name })
	return all
}

// Roll gathers one folder's frames, which are checked together once the last has been read. A roll
// with several folders has one of these for each, and frameCheck compares them.
type Roll struct {
	folder  *walk.Folder
	entity  folderEntity
	members []member
	movedTo map[string]bool
	check   *frameCheck
	// frames has a place for each member, which that file's goroutine fills in.
	frames []policy.Frame
	// pending counts the files that are being read, and one more until the walk has sent them all.
	pending atomic.Int64
}

// newRoll returns a folder's files, on the drive or on record, with no frame read yet.
func (in *Ingest) newRoll(ctx context.Context, check *frameCheck, folder *walk.Folder, entity folderEntity) (*Roll, error) {
	recorded, err := in.catalogue.Paths(ctx, in.drive.ID, folder.Path)
	for i, path := range recorded {
		_, recorded[i] = walk.Split(path)
	}
	related, relatedErr := in.relatedFrames(ctx, folder.Path)
	if err = cmp.Or(err, relatedErr); err == nil && !check.isNewKind(folder.Path) {
		entity, err = in.deliveredRoll(ctx, folder, entity, related)
	}
	r := &Roll{folder: folder, entity: entity, members: withRelated(members(folder.Files, recorded), related), movedTo: in.movedTo, check: check}
	r.frames = make([]policy.Frame, len(r.members))
	for i, m := range r.members {
		if r.frames[i] = analyze.UnreadFrame(m.name); m.related != nil {
			r.frames[i] = m.related.frame
		}
	}
	r.pending.Store(1)
	check.note(r)
	return r, err
}

func (r *Roll) isNew(m member) bool {
	return m.present && !m.recorded && !r.movedTo[r.folder.Join(m.name)]
}

func (r *Roll) hasNewFiles() bool { return slices.ContainsFunc(r.members, r.isNew) }

// NewFiles yields the files that are not on record.
func (r *Roll) NewFiles() iter.Seq[*NewFile] {
	return func(yield func(*NewFile) bool) {
		for i, m := range r.members {
			if !r.isNew(m) {
				continue
			}
			f := &NewFile{Path: r.folder.Join(m.name), Place: sink.Place{Parent: r.entity.id, Sequence: i + 1}, roll: r}
			if m.related != nil {
				f.replaces = m.related.ID
			}
			if !yield(f) {
				return
			}
		}
	}
}

func (r *Roll) setFrame(sequence int, size int64, known hashing.Digests) {
	if r != nil {
		r.frames[sequence-1] = analyze.Frame(r.members[sequence-1].name, size, known)
	}
}

// eachRecorded streams the records of a roll's files, since a large folder's would not fit in
// memory, and fills in their frames.
func (in *Ingest) eachRecorded(ctx context.Context, r *Roll, do func(sequence int, h *sink.Holding) error) error {
	sequences := map[string]int{}
	for i, m := range r.members {
		if m.recorded {
			sequences[m.name] = i + 1
		}
	}
	if len(sequences) == 0 {
		return nil
	}
	for h, err := range in.recordedIn(ctx, sink.InFolder, r.folder.Path) {
		if _, name := walk.Split(h.Path); err == nil && sequences[name] > 0 {
			if h.SupersededBy == uuid.Nil {
				r.setFrame(sequences[name], h.Size, digests.Of(h.Fixity))
			}
			err = do(sequences[name], &h)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// release takes one from a roll's pending count. The last checks the roll, and records the
// findings on its entity if they differ from those that it has.
func (in *Ingest) release(r *Roll) error {
	if r == nil {
		return nil
	}
	r.check.wanted.Store(true)
	// A drive of re-scans has no say on a roll for which it has no file.
	if r.pending.Add(-1) > 0 || in.source.first != nil && len(r.folder.Files) == 0 {
		return nil
	}
	findings := policy.CheckRoll(r.frames)
	if len(findings) > 0 {
		in.run.Report(job.Result{Drive: in.drive.Name, Path: r.folder.Shown(), Findings: findings})
	}
	return r.check.record(r.entity, r.folder.Path, framesOfRoll, findings)
}

// CheckRolls checks every roll from its records, where the files were added one by one.
func (in *Ingest) CheckRolls(ctx context.Context) error {
	check, err := in.newFrameCheck(ctx)
	if err != nil {
		return err
	}
	for folder := range walk.Tree(in.drive.Volume, in.source.Options.Filter) {
		entities, err := in.catalogue.Objects(ctx, query.FolderID(in.drive.Drive, folder.Path))
		if err != nil {
			return err
		}
		if len(entities) == 0 || folder.Err != nil {
			continue
		}
		roll, err := in.newRoll(ctx, check, folder, folderEntity{id: entities[0].ID, stored: &entities[0]})
		if err := cmp.Or(err, in.eachRecorded(ctx, roll, func(int, *sink.Holding) error { return nil })); err != nil {
			return err
		}
		if slices.ContainsFunc(roll.members, func(m member) bool {
			return m.present && !m.recorded && !query.IsAccepted(in.drive.Drive, sink.Problem{Code: query.FileUnreadable, Path: folder.Join(m.name)})
		}) {
			in.incomplete.Store(true)
		}
		if err := in.release(roll); err != nil {
			return err
		}
	}
	return check.finish(ctx)
}
