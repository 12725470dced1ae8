package drives

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/internal/storage/walk"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/sink"
)

// Search says how to look for a recorded drive.
type Search struct {
	// At replaces the recorded root, and Force takes what is there for the drive.
	At    string
	Force bool
	// MayBeEmpty accepts an empty folder, if its identity shows that it is the drive.
	MayBeEmpty bool
	// ReadOnly leaves the catalogue's idea of where the drive is alone.
	ReadOnly bool
}

// Attach locks and opens a recorded drive. One that is not there gives an *Unavailable.
func Attach(ctx context.Context, run *job.Run, store Store, name string, search Search) (*Drive, error) {
	d, err := Lock(ctx, run, store, name)
	if err != nil {
		return nil, err
	}
	if d.Volume, err = Locate(ctx, run, store, d.Drive, search); err == nil && !search.ReadOnly {
		err = d.relocate(ctx, run, store)
	}
	if err != nil {
		d.Close()
		return nil, err
	}
	return d, nil
}

// Locate opens a recorded drive without its lock.
func Locate(ctx context.Context, run *job.Run, store Store, d sink.Drive, search Search) (storage.Volume, error) {
	v, err := OpenRoot(run, d, cmp.Or(search.At, d.Root))
	if err != nil {
		return nil, err
	}
	if err := Confirm(ctx, run, store, d, v, search); err != nil {
		_ = v.Close()
		return nil, err
	}
	return v, nil
}

// OpenRoot opens the place where a drive should be, or returns an *Unavailable.
func OpenRoot(run *job.Run, d sink.Drive, root string) (storage.Volume, error) {
	v, err := run.Open(root)
	if err != nil {
		return nil, Offline(d.Name, fmt.Sprintf("%s: %v", root, storage.Cause(err)))
	}
	return v, nil
}

// Confirm is the one answer to "is this drive there?". It returns an *Unavailable if not.
func Confirm(ctx context.Context, run *job.Run, store Store, d sink.Drive, v storage.Volume, search Search) error {
	empty, err := walk.IsEmpty(v)
	switch {
	case err != nil:
		return Offline(d.Name, fmt.Sprintf("cannot list %s: %v", v.Root(), storage.Cause(err)))
	case search.Force:
		return nil
	case empty && (!search.MayBeEmpty || !sameIdentity(d, v)):
		return Offline(d.Name, v.Root()+" is empty, as a mount point without its drive is")
	}

	all, err := store.Drives(ctx)
	if err != nil {
		return err
	}
	other := slices.IndexFunc(all, func(other sink.Drive) bool { return other.ID != d.ID && sameIdentity(other, v) })
	switch ours := sameIdentity(d, v); {
	case ours && other < 0:
		return nil
	case !ours && other >= 0:
		return Offline(d.Name, fmt.Sprintf("%s holds drive %s now", v.Root(), all[other].Name))
	}

	sample, err := store.Sample(ctx, d.ID, SampleSize)
	if err != nil || len(sample) == 0 {
		return err
	}
	if same, err := holdsSample(ctx, run, d, v, sample); same || err != nil {
		return err
	}
	return Offline(d.Name, v.Root()+" looks like a different disk: most of the files tried there are absent or differ "+
		"(if it is this drive, check it with `rollcall verify --force`)")
}

func sameIdentity(d sink.Drive, v storage.Volume) bool {
	return d.Medium != "" && d.Medium == v.Identity()
}

// KeepsIdentity reports whether a drive's recorded root opens, and has the identity on record.
// It reads no file, so for a drive without an identity any folder there passes.
func KeepsIdentity(run *job.Run, d sink.Drive) bool {
	v, err := run.Open(d.Root)
	if err != nil {
		return false
	}
	defer v.Close()
	return v.Identity() == d.Medium
}

// relocate stores where a recognized drive is now.
func (d *Drive) relocate(ctx context.Context, run *job.Run, store sink.DriveStore) error {
	root, identity := d.Volume.Root(), d.Volume.Identity()
	switch {
	case d.Root != root:
		run.Remark("Drive %s is now at %s (it was at %s).", d.Name, root, d.Root)
	case d.Medium == "" && identity != "": // an imported drive, seen for the first time
	case d.Medium != identity:
		run.Remark("Drive %s was recognized by its files: the folder or disk at %s is not the one last seen.", d.Name, d.Root)
	default:
		return nil
	}
	d.Root, d.Medium = root, identity
	return store.UpdateDrive(ctx, d.Drive)
}
