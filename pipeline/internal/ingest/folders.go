package ingest

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"maps"
	"slices"

	"github.com/google/uuid"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/storage/walk"
	"github.com/rollcall-archive/rollcall/pipeline/internal/checklist"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// folderEntity is a folder's intellectual entity. It is not stored yet if this run made it.
type folderEntity struct {
	id     uuid.UUID
	stored *sink.Object
}

// Rolls walks the drive. It records each folder, deals with the files in it that are on record,
// and yields it for the caller to deal with the new ones.
func (in *Ingest) Rolls(ctx context.Context) iter.Seq2[*Roll, error] {
	return func(yield func(*Roll, error) bool) {
		w, err := in.newWalker(ctx)
		if err != nil {
			yield(nil, err)
			return
		}
		for folder, err := range in.tree(ctx) {
			if err != nil {
				yield(nil, err)
				return
			}
			if roll, err := w.enter(ctx, folder); !yield(roll, err) || err != nil {
				return
			}
		}
		if err := w.check.finish(ctx); err != nil {
			yield(nil, err)
		}
	}
}

// walker keeps the walk of a drive in step with its folders on record.
type walker struct {
	in    *Ingest
	check *frameCheck
	// entities are those of the folders that have been seen in their parent, and await their own turn.
	entities map[string]folderEntity
}

func (in *Ingest) newWalker(ctx context.Context) (*walker, error) {
	top, err := in.catalogue.Objects(ctx, in.drive.Entity)
	if err != nil || len(top) == 0 {
		return nil, cmp.Or(err, fmt.Errorf("the entity of drive %s is gone from the catalogue", in.drive.Name))
	}
	w := &walker{in: in, entities: map[string]folderEntity{"": {id: in.drive.Entity, stored: &top[0]}}}
	if w.check, err = in.newFrameCheck(ctx); err != nil {
		return nil, err
	}
	in.movedTo, err = drives.MovedTo(ctx, in.catalogue, in.drive.ID)
	err = cmp.Or(err, in.settleSource(), in.drive.ReportPresent(in.run, in.Recorder), in.source.lists.Begin(ctx, checklist.Target{
		Run: in.run, Catalogue: in.catalogue, Recorder: in.Recorder, Readers: in.readers, Drive: in.drive, Filter: in.source.Options.Filter, CompareLate: in.compareLate}))
	if t := in.source.target; t != nil {
		err = cmp.Or(err, t.Drive.ReportPresent(in.run, in.Recorder))
	}
	if err != nil {
		return nil, err
	}
	return w, in.arrange(ctx, top[0].Place, in.source.Options.Arrangement)
}

func (w *walker) enter(ctx context.Context, folder *walk.Folder) (*Roll, error) {
	in, entity := w.in, w.entities[folder.Path]
	delete(w.entities, folder.Path)
	if err := in.noteFolder(ctx, folder); err != nil {
		return nil, err
	}
	roll, err := in.newRoll(ctx, w.check, folder, entity)
	if err != nil {
		return nil, err
	}
	if roll.hasNewFiles() {
		in.foundNew = true
		if err := in.findMoved(ctx); err != nil {
			return nil, err
		}
	}
	if err := in.revisitAll(ctx, roll); err != nil {
		return nil, err
	}
	if err := w.subFolders(ctx, folder, entity); err != nil {
		return nil, err
	}
	// The mark comes before the first new file, so that a run that is killed leaves it.
	if !in.drive.Settings.Partial && roll.hasNewFiles() {
		in.drive.Settings.Partial, in.drive.Settings.PartialSince = true, history.Now()
		err = in.catalogue.UpdateDrive(ctx, in.drive.Drive)
	}
	return roll, err
}

// noteFolder deals with what the listing itself showed.
func (in *Ingest) noteFolder(ctx context.Context, folder *walk.Folder) error {
	in.run.CountSkipped(folder)
	if in.drive.NoteMount(folder) {
		if err := in.catalogue.UpdateDrive(ctx, in.drive.Drive); err != nil {
			return err
		}
	}
	if folder.Err == nil {
		return nil
	}
	in.unlisted.Store(true)
	if in.drive.Gone() {
		return in.drive.ErrGone()
	}
	open, err := in.Recorder.RaiseUnlisted(folder)
	if open {
		in.incomplete.Store(true)
	}
	return err
}

// subFolders records the new ones, renumbers the others, and notices those that are gone.
func (w *walker) subFolders(ctx context.Context, folder *walk.Folder, entity folderEntity) (err error) {
	in := w.in
	var recorded map[string]*sink.Object
	if entity.stored != nil {
		if recorded, err = query.SubFolders(ctx, in.catalogue, in.drive.Drive, folder.Path); err != nil {
			return err
		}
	}
	e := in.run.NewEntry()
	for i, m := range members(folder.Folders, slices.Collect(maps.Keys(recorded))) {
		path, stored := folder.Join(m.name), recorded[m.name]
		place := sink.Place{ID: query.FolderID(in.drive.Drive, path), Parent: entity.id, Sequence: i + 1}
		switch {
		case stored == nil:
			e.Entity(place, in.drive.Name+"/"+path, premis.Object{})
		case stored.Sequence != place.Sequence:
			e.Places = append(e.Places, place)
		}
		if m.present {
			w.entities[path] = folderEntity{id: place.ID, stored: stored}
		} else if folder.Err == nil {
			if err := in.absentFolder(ctx, path); err != nil {
				return err
			}
		}
	}
	return in.Recorder.Add(e)
}
