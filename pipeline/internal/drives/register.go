package drives

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"time"

	"github.com/rollcall-archive/rollcall/internal/locks"
	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/internal/storage/walk"
	"github.com/rollcall-archive/rollcall/pipeline/internal/history"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// RegistryWait allows for another run that is reading a sample to recognize its drive.
const RegistryWait = 30 * time.Minute

// Register finds the drive that a volume is, or adds it, and locks it. An empty name stands
// for the last element of the path. The drive owns the volume, which is closed on an error.
func Register(ctx context.Context, run *job.Run, store Store, v storage.Volume, name string, settings sink.DriveSettings) (d *Drive, err error) {
	if name, err = findOrAdd(ctx, run, store, v, name, settings); err == nil {
		d, err = Lock(ctx, run, store, name)
	}
	if err != nil {
		_ = v.Close()
		return nil, err
	}
	d.Volume = v
	if err := cmp.Or(d.relocate(ctx, run, store, Search{}), d.Begin(ctx, run, store)); err != nil {
		d.Close()
		return nil, err
	}
	return d, nil
}

func findOrAdd(ctx context.Context, run *job.Run, store Store, v storage.Volume, name string, settings sink.DriveSettings) (string, error) {
	unlock, err := run.Lock(ctx, store, locks.Registry, RegistryWait)
	if err != nil {
		return "", err
	}
	defer unlock()
	all, err := store.Drives(ctx)
	if err != nil {
		return "", err
	}
	if err := refuseRetired(ctx, store, all, v, name, settings); err != nil {
		return "", err
	}
	settings.Label = DefaultName(v.Root())
	wanted := cmp.Or(name, settings.Label)
	if name == "" && settings.Layout != "" && IsTaken(all, wanted) {
		wanted += "-" + DefaultName(filepath.Dir(v.Root())) // /vault/HD01 is HD01-vault
	}
	all = slices.DeleteFunc(all, func(d sink.Drive) bool { return d.Settings.Ended != "" })
	// One whose identity matches is tried first, so that a twin with the same files is not taken for it.
	slices.SortStableFunc(all, func(a, b sink.Drive) int { return likeness(b, v) - likeness(a, v) })
	for _, d := range all {
		if name != "" && d.Name != name ||
			name == "" && likeness(d, v) == 0 && d.Name != settings.Label && d.Settings.Label != settings.Label {
			continue
		}
		same, err := recognizes(ctx, run, store, d, v, name != "")
		if same || err != nil {
			return d.Name, err
		}
		if name != "" {
			return "", fmt.Errorf("%s is not drive %s, which was last seen at %s: give this one another name or, "+
				"if it is that drive, say so with `rollcall verify --drive NAME --at PATH --force`", v.Root(), d.Name, d.Root)
		}
	}

	if err := refuseOverlap(ctx, run, store, all, v, settings); err != nil {
		return "", err
	}
	added := sink.Drive{Name: wanted, Root: v.Root(), Medium: v.Identity(), Settings: settings}
	if err = add(ctx, store, &added, history.NewEntry(run.Options.Agents())); err == nil && added.Name != wanted {
		run.Remark("%s is not the drive %s that the catalogue has, so it is recorded as %s.", v.Root(), wanted, added.Name)
	}
	return added.Name, err
}

func likeness(d sink.Drive, v storage.Volume) int {
	switch {
	case sameIdentity(d, v):
		return 2
	case d.Root == v.Root():
		return 1
	}
	return 0
}

// With no more files than this, all of them differing is no sign of another disk.
const fewFiles = 3

func recognizes(ctx context.Context, run *job.Run, store Store, d sink.Drive, v storage.Volume, named bool) (bool, error) {
	sample, err := store.Sample(ctx, d.ID, SampleSize)
	if err != nil {
		return false, err
	}
	other, err := otherDriveIn(ctx, store, d, v)
	switch {
	case err != nil:
		return false, err
	case sameIdentity(d, v) && (len(sample) > 0 || other == nil):
		// A staging folder that was emptied and filled again is a different drive.
		if named || len(sample) <= fewFiles || sample[0].State.Damaged() || !walk.HasFiles(v, walk.Filter{}) || sharesAnyFile(ctx, v, sample) {
			return true, ctx.Err()
		}
	case other != nil || otherMedium(d, v):
		return false, nil
	case d.Medium != "" && KeepsIdentity(run, d):
		return false, nil // the drive is still where it was, so at best this is a copy of it
	case len(sample) == 0:
		// A drive whose copies have all been let go matches no new disk.
		used, err := HasCopies(ctx, store, d.ID, "")
		return named || d.Root == v.Root() && (used || d.Settings.Partial || d.Settings.Layout != "" && d.Medium == ""), err
	}
	return holdsSample(ctx, run, d, v, sample)
}

// Add adds a drive that the caller knows to be new, and completes it. A name that is taken gets a
// number. The entry gives the agents of its accession, and is nil if an import brings the entity.
func Add(ctx context.Context, store Store, d *sink.Drive, e *history.Entry) error {
	unlock, err := locks.Wait(ctx, store, locks.Registry, RegistryWait)
	if err != nil {
		return err
	}
	defer unlock()
	return add(ctx, store, d, e)
}

func add(ctx context.Context, store sink.DriveStore, d *sink.Drive, e *history.Entry) error {
	all, err := store.Drives(ctx)
	if err != nil {
		return err
	}
	d.Name = unusedName(d.Name, func(name string) bool { return IsTaken(all, name) })
	if e == nil {
		return store.AddDrive(ctx, d, &sink.Batch{Renamed: Displaced(all, d.Name)})
	}
	e.Renamed = Displaced(all, d.Name)
	d.Entity, d.Added = cmp.Or(d.Entity, history.NewID()), history.Now()
	if e.Entity(sink.Place{ID: d.Entity}, d.Name, premis.Object{}); e.Err() != nil {
		return e.Err()
	}
	return store.AddDrive(ctx, d, &e.Batch)
}

// IsEmptied reports whether a volume is provably a drive that has copies, and yet has no file.
func IsEmptied(ctx context.Context, store Store, v storage.Volume) (bool, error) {
	d, err := otherDriveIn(ctx, store, sink.Drive{}, v)
	return d != nil && !walk.HasFiles(v, walk.Filter{}), err
}
