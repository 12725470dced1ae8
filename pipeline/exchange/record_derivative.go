package exchange

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/rollcall-archive/rollcall/internal/paths"
	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/internal/storage/walk"
	"github.com/rollcall-archive/rollcall/pipeline"
	"github.com/rollcall-archive/rollcall/pipeline/internal/analyze"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/stream"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// derivative is a new file that has been read.
type derivative struct {
	drive  sink.Drive
	path   string
	file   history.File
	result pipeline.Result
}

// readDerivative examines a file as an ingest would. Only once it has been read does its folder
// become a drive.
func (r Recorder) readDerivative(ctx context.Context, m Migration) (d derivative, err error) {
	if info, err := os.Stat(m.Derivative); err != nil || !info.Mode().IsRegular() {
		return d, fmt.Errorf("%s is not a file", m.Derivative)
	}
	work := func(ctx context.Context, run *job.Run) error {
		absolute := paths.Resolved(m.Derivative)
		v, err := r.openDriveOf(ctx, run, absolute, &d.drive)
		if err != nil {
			return err
		}
		defer v.Close()
		analyzer, err := analyze.New(run, m.Analysis)
		if err != nil {
			return err
		}
		d.path = paths.Relative(d.drive.Root, absolute)
		return run.Pool.Do(ctx, v.Device(), func(slot *stream.Slot) error {
			examined, err := analyzer.Examine(ctx, slot, stream.Request{Volume: v, Path: d.path, Algorithms: analyzer.Algorithms})
			if err != nil {
				return fmt.Errorf("cannot read %s: %w", m.Derivative, storage.Cause(err))
			}
			if err := analyzer.Identify(ctx, examined); err != nil {
				return err
			}
			d.file, d.result = analyzer.Describe(examined)
			analyzer.ReportUnusedPolicy()
			return nil
		})
	}
	var unmet error
	_, err = job.Do(ctx, r.Options, work, func(policy pipeline.Result) {
		unmet = fmt.Errorf("cannot judge %s by %s: %s", m.Derivative, policy.List, policy.Message)
	})
	if err = cmp.Or(err, unmet); err == nil && d.drive.ID == 0 {
		err = drives.Add(ctx, r.Catalogue, &d.drive, history.NewEntry(r.Agents()))
	}
	d.result.Drive, d.result.Object = d.drive.Name, d.file.Object
	return d, err
}

// openDriveOf finds the innermost drive that holds a file and is there. Where there is none, it
// describes the file's folder as a drive to add.
func (r Recorder) openDriveOf(ctx context.Context, run *job.Run, file string, found *sink.Drive) (storage.Volume, error) {
	all, err := r.Catalogue.Drives(ctx)
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(all, func(a, b sink.Drive) int { return len(b.Root) - len(a.Root) })
	for _, *found = range all {
		if paths.Within(found.Root, file) {
			if v, err := drives.Locate(ctx, run, r.Catalogue, *found, drives.Search{}); !errors.As(err, new(*drives.Unavailable)) {
				return v, err
			}
		}
	}
	folder := filepath.Dir(file)
	if i := slices.IndexFunc(all, func(d sink.Drive) bool { return paths.Overlap(folder, d.Root) }); i >= 0 {
		return nil, fmt.Errorf("%s is on no drive, and its folder cannot become one, since it overlaps drive %s: "+
			"put the derivative in a folder of its own", file, all[i].Name)
	}
	v, err := run.Open(folder)
	if err == nil {
		*found = sink.Drive{Name: fitName(drives.DefaultName(folder)), Root: folder, Medium: v.Identity()}
	}
	return v, err
}

// placeOf gives a derivative the last place in its folder.
func (r Recorder) placeOf(ctx context.Context, d derivative) (sink.Place, error) {
	place := sink.Place{ID: history.NewID(), Parent: d.drive.Entity, Sequence: 1}
	folder, _ := walk.Split(d.path)
	entities, err := r.Catalogue.Objects(ctx, query.FolderID(d.drive, folder))
	if err != nil {
		return place, err
	}
	if len(entities) > 0 {
		place.Parent = entities[0].ID
	}
	siblings, err := r.Catalogue.Parts(ctx, place.Parent, premis.File)
	if len(siblings) > 0 {
		place.Sequence = siblings[len(siblings)-1].Sequence + 1
	}
	return place, err
}
