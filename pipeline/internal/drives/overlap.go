package drives

import (
	"cmp"
	"context"
	"fmt"
	"path"
	"slices"

	"github.com/rollcall-archive/rollcall/internal/page"
	"github.com/rollcall-archive/rollcall/internal/paths"
	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/internal/storage/walk"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/sink"
)

// refuseOverlap keeps a folder from becoming a second drive: one folder is one drive, under any
// name, and no file may be recorded again as part of a folder above or below its drive.
func refuseOverlap(ctx context.Context, run *job.Run, store Store, all []sink.Drive, v storage.Volume, settings sink.DriveSettings) error {
	for _, d := range all {
		same := sameIdentity(d, v) || paths.Within(d.Root, v.Root()) && paths.Within(v.Root(), d.Root) && !otherMedium(d, v)
		if !same && (settings.Layout != "" || !paths.Overlap(d.Root, v.Root())) {
			continue // a destination beside other copies is guarded file by file
		}
		sample, err := store.Sample(ctx, d.ID, SampleSize)
		if err != nil {
			return err
		}
		if same {
			err = refuseAlias(ctx, run, d, v, sample, settings)
		} else {
			err = refuseNested(ctx, run, store, d, v, sample, settings)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// refuseAlias allows a staging folder that was emptied and filled with other files. An emptied
// destination is refused all the same: new copies there would pass for the old drive's too.
func refuseAlias(ctx context.Context, run *job.Run, d sink.Drive, v storage.Volume, sample []sink.Holding, settings sink.DriveSettings) (err error) {
	holds := settings.Layout != "" && sameIdentity(d, v) && len(sample) > 0
	if !holds {
		holds, err = holdsSample(ctx, run, d, v, sample)
	}
	if !holds || err != nil {
		return err
	}
	return fmt.Errorf("%s is drive %s, and one folder cannot be two drives: go on under that name, or first let it go with "+
		"`rollcall accept deaccession %s --reason TEXT`", v.Root(), d.Name, page.ShellWord(d.Name))
}

func refuseNested(ctx context.Context, run *job.Run, store Store, d sink.Drive, v storage.Volume, sample []sink.Holding, settings sink.DriveSettings) error {
	if !IsThere(ctx, run, store, d) {
		return ctx.Err() // another disk is in its place
	}
	if paths.Within(d.Root, v.Root()) {
		recorded, err := HasCopies(ctx, store, d.ID, paths.Relative(d.Root, v.Root()))
		if !recorded {
			return err
		}
		return fmt.Errorf("%s lies inside drive %s, which has its files on record: take in new ones with `rollcall ingest %s`",
			v.Root(), d.Name, page.ShellWord(d.Root))
	}
	below, filter := paths.Relative(v.Root(), d.Root), walk.Filter{Include: settings.Include, Exclude: settings.Exclude}
	if !slices.ContainsFunc(sample, func(h sink.Holding) bool { return !walk.Excludes(filter, path.Join(below, h.Path)) }) {
		return nil
	}
	return fmt.Errorf("%s holds drive %s, whose files would be recorded again: leave that out with --exclude %s",
		v.Root(), d.Name, page.ShellWord("/"+below))
}

// refuseRetired keeps the files of a retired drive from being recorded a second time by habit. A
// disk that has come back with other files passes, and so does any under a new name.
func refuseRetired(ctx context.Context, store Store, all []sink.Drive, v storage.Volume, name string, settings sink.DriveSettings) error {
	inUse := slices.ContainsFunc(all, func(d sink.Drive) bool { return d.Settings.Ended == "" && sameIdentity(d, v) })
	for _, d := range all {
		switch {
		case d.Settings.Ended != sink.DriveRetired:
		case d.Name == name:
			return fmt.Errorf("drive %s has been retired: choose another name, or free this one with `rollcall drive rename`", name)
		case name == "" && settings.Layout == "" && !inUse && (sameIdentity(d, v) || d.Root == v.Root()):
			if same, err := holdsRetired(ctx, store, d, v); same || err != nil {
				return cmp.Or(err, fmt.Errorf("%s is drive %s, which has been retired: to keep it as a copy, ingest it with --drive NEW-NAME, "+
					"and then use `rollcall drive link`", v.Root(), d.Name))
			}
		}
	}
	return nil
}

func holdsRetired(ctx context.Context, store Store, d sink.Drive, v storage.Volume) (bool, error) {
	var tried, alike int
	for h, err := range store.Copies(ctx, sink.CopyQuery{Drive: d.ID, Retired: true}) {
		if err != nil {
			return false, err
		}
		if info, err := v.Stat(h.Path); err == nil && info.Size == h.Size && info.Modified.Equal(h.Modified) {
			alike++
		}
		if tried++; tried == SampleSize {
			break
		}
	}
	return 2*alike > tried, nil
}
