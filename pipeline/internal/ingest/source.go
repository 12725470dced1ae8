package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/rollcall-archive/rollcall/internal/output"
	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/internal/storage/walk"
	"github.com/rollcall-archive/rollcall/pipeline/internal/analyze"
	"github.com/rollcall-archive/rollcall/pipeline/internal/checklist"
	"github.com/rollcall-archive/rollcall/pipeline/internal/custody"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/sink"
)

// Source is a drive that is ready to be taken in.
type Source struct {
	Drive   *drives.Drive
	Options Options
	// lists is nil on a machine that only reads a slice, and target without copies to make.
	lists  *checklist.Lists
	target *custody.Target
	// first is the delivery that a drive of re-scans is for. It is locked, but need not be at hand.
	first *drives.Drive
}

// Open checks the options, reads the vendor's list, and registers and locks the drive and any
// destination. The caller must close the source.
func Open(ctx context.Context, run *job.Run, store sink.Catalogue, path string, options Options) (s *Source, err error) {
	if err := cmp.Or(options.Filter.Validate(), analyze.CheckScanner(options.Analysis), output.CheckCatalogue(store.Location(), path)); err != nil {
		return nil, err
	}
	var first sink.Drive
	if options.Replaces != "" {
		if first, err = findDelivery(ctx, store, options.Replaces); err == nil {
			// A standard that cannot be met must not leave a drive behind.
			_, err = heldTo(ctx, store, first, sink.Standard{}, options.Analysis)
		}
		if err != nil {
			return nil, err
		}
	}
	v, err := openVolume(ctx, run, store, path, options.Filter)
	if err != nil {
		return nil, err
	}
	s = &Source{Options: options}
	if s.lists, err = checklist.Open(ctx, run, v, options.Manifest); err == nil {
		err = custody.CheckDestination(options.CopyTo, v.Root())
	}
	if err != nil {
		return nil, errors.Join(err, v.Close())
	}
	filter := options.Filter
	settings := sink.DriveSettings{Include: filter.Include, Exclude: filter.Exclude, KeepLitter: filter.KeepLitter, Partial: true, Replaces: first.Entity}
	if s.Drive, err = drives.Register(ctx, run, store, v, options.Drive, settings); err != nil {
		return nil, err
	}
	s.Drive.Settings = widened(s.Drive.Settings, filter)
	s.Drive.Settings.Standard = analyze.Raised(s.Drive.Settings.Standard, options.Analysis)
	s.Options.Analysis.Clamd = s.Drive.Settings.Standard.Clamd
	if err = s.joinDelivery(ctx, run, store, first); err == nil && options.CopyTo.Root != "" {
		s.target, err = custody.OpenTarget(ctx, run, store, s.Drive, options.CopyTo)
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// Close releases the drives.
func (s *Source) Close() {
	if s.target != nil {
		s.target.Close()
	}
	if s.first != nil {
		s.first.Close()
	}
	s.Drive.Close()
}

// openVolume refuses a folder with nothing to take in, before anything is recorded of it. A drive
// that has been emptied passes, so that its files are found missing.
func openVolume(ctx context.Context, run *job.Run, store drives.Store, path string, filter walk.Filter) (storage.Volume, error) {
	v, err := run.Open(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the folder %s: %w", path, storage.Cause(err))
	}
	if walk.HasFiles(v, filter) {
		return v, nil
	}
	emptied, err := drives.IsEmptied(ctx, store, v)
	if emptied && err == nil {
		return v, nil
	}
	hint := "if a drive belongs there, it is not mounted"
	if walk.HasFiles(v, walk.Filter{KeepLitter: filter.KeepLitter}) {
		hint = "the globs leave out every one"
	}
	return nil, errors.Join(cmp.Or(err, fmt.Errorf("%s has no file to take in: %s", path, hint)), v.Close())
}

// widened returns the filter under which sweeps look for new files: all that any ingest took.
func widened(s sink.DriveSettings, f walk.Filter) sink.DriveSettings {
	s.Exclude = slices.DeleteFunc(s.Exclude, func(glob string) bool { return !slices.Contains(f.Exclude, glob) })
	if len(s.Include) == 0 || len(f.Include) == 0 {
		s.Include = nil
	} else {
		s.Include = slices.Compact(slices.Sorted(slices.Values(slices.Concat(s.Include, f.Include))))
	}
	s.KeepLitter = s.KeepLitter || f.KeepLitter
	return s
}
