package drives

import (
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
