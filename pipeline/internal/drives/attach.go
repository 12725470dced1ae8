package drives

import (
	"cmp"
	"context"
	"errors"
	"fmt"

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
	// ReadOnly leaves the catalogue's idea of where the drive is alone.
	ReadOnly bool
}

// Attach locks and opens a recorded drive. One that is not there gives an *Unavailable.
func Attach(ctx context.Context, run *job.Run, store Store, name string, search Search) (*Drive, error) {
	d, err := Lock(ctx, run, store, name)
	if err != nil {
		return nil, err
	}
	d.Volume, err = Locate(ctx, run, store, d.Drive, search)
	if u, unavailable := errors.AsType[*Unavailable](err); unavailable {
		u.Unproven = search.ReadOnly || search.At != "" && IsThere(ctx, run, store, d.Drive)
	}
	if err == nil && !search.ReadOnly {
		err = d.relocate(ctx, run, store, search)
	}
	if err == nil {
		err = d.Begin(ctx, run, store)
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

// IsThere reports whether a drive is at its recorded root.
func IsThere(ctx context.Context, run *job.Run, store Store, d sink.Drive) bool {
	v, err := Locate(ctx, run, store, d, Search{})
	return err == nil && v.Close() == nil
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
	case !v.Attached():
		return Offline(d.Name, "the disk at "+v.Root()+" does not answer")
	case empty && !search.Force && !sameIdentity(d, v):
		return Offline(d.Name, v.Root()+" is empty, as a mount point without its drive is")
	}

	other, err := otherDriveIn(ctx, store, d, v)
	switch ours := sameIdentity(d, v); {
	case err != nil:
		return err
	case !ours && other != nil && (!search.Force || IsThere(ctx, run, store, *other)):
		return Offline(d.Name, fmt.Sprintf("%s holds drive %s now", v.Root(), other.Name))
	case search.Force || ours && other == nil:
		return nil
	case otherMedium(d, v):
		return Offline(d.Name, v.Root()+" is on a different disk, by its file system's UUID or its serial number "+
			"(if the drive's files have been moved to it, say so with `rollcall verify --force`)")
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

// otherDriveIn returns another drive that has the volume's identity and still has copies, or nil.
func otherDriveIn(ctx context.Context, store Store, d sink.Drive, v storage.Volume) (*sink.Drive, error) {
	all, err := store.Drives(ctx)
	for i, other := range all {
		if other.ID == d.ID || !sameIdentity(other, v) {
			continue
		}
		if used, err := HasCopies(ctx, store, other.ID, ""); used || err != nil {
			return &all[i], err
		}
	}
	return nil, err
}

func sameIdentity(d sink.Drive, v storage.Volume) bool {
	return storage.Compare(d.Medium, v.Identity()) == storage.SameFolder
}

func otherMedium(d sink.Drive, v storage.Volume) bool {
	return storage.Compare(d.Medium, v.Identity()) == storage.OtherMedium
}

// KeepsIdentity reports whether a drive's recorded root opens, and has the identity on record.
// It reads no file, so for a drive without an identity any folder there passes.
func KeepsIdentity(run *job.Run, d sink.Drive) bool {
	v, err := run.Open(d.Root)
	if err != nil {
		return false
	}
	defer v.Close()
	return sameIdentity(d, v) || d.Medium == ""
}

// deviceInPlace reports whether a drive that was opened at another root is at its recorded one too.
func (d *Drive) deviceInPlace(run *job.Run) (device string, there bool) {
	if d.Root == d.Volume.Root() {
		return "", false
	}
	v, err := run.Open(d.Root)
	if err != nil {
		return "", false
	}
	defer v.Close()
	return v.Device(), sameIdentity(d.Drive, v) && walk.HasFiles(v, walk.Filter{})
}

// relocate stores where a recognized drive is now. With force, it forgets the disks that were
// mounted inside it.
func (d *Drive) relocate(ctx context.Context, run *job.Run, store sink.DriveStore, search Search) error {
	root, identity, force := d.Volume.Root(), d.Volume.Identity(), search.Force
	if device, there := d.deviceInPlace(run); there && !force {
		if device != d.Volume.Device() || !sameIdentity(d.Drive, d.Volume) {
			return &Unavailable{Drive: d.Name, Status: job.Offline, Unproven: true, Reason: root + " is at best a copy of it, since the drive is still at " +
				d.Root + " (if the copy is to take its place, say so with `rollcall verify --at PATH --force`)"}
		}
		if search.At == "" {
			return nil // a link or bind mount may not last
		}
	}
	// A user who is not root may see less of the same folder.
	if sameIdentity(d.Drive, d.Volume) && len(identity) < len(d.Medium) {
		identity = d.Medium
	}
	switch {
	case d.Root != root:
		run.Remark("Drive %s is now at %s (it was at %s).", d.Name, root, d.Root)
	case d.Medium == "" && identity != "": // an imported drive, seen for the first time
	case d.Medium != identity && sameIdentity(d.Drive, d.Volume): // more is known of it now
	case d.Medium != identity && force:
		run.Remark("The folder at %s is taken for drive %s from now on.", d.Root, d.Name)
	case d.Medium != identity:
		run.Remark("Drive %s was recognized by its files: the folder or disk at %s is not the one last seen.", d.Name, d.Root)
	case !force:
		return nil
	}
	if force {
		d.Settings.Mounts = nil
	}
	d.Root, d.Medium = root, identity
	return store.UpdateDrive(ctx, d.Drive)
}
