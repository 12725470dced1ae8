package fixity

import (
	"context"
	"slices"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// Store is the part of the catalogue that finds an object's other copies.
type Store interface {
	sink.DriveStore
	sink.Survey
}

// LinkedTo names an older copy, on another drive, that shares its bytes with a copy or with one
// that is not on record yet. It is empty if there is none.
func LinkedTo(ctx context.Context, run *job.Run, store Store, d *drives.Drive, ours sink.Copy) (string, error) {
	copies, err := store.CopiesOf(ctx, ours.Object)
	if copies = slices.DeleteFunc(copies, func(c sink.Copy) bool { return c.Drive == d.ID || ours.ID != 0 && c.ID > ours.ID }); len(copies) == 0 {
		return "", err
	}
	all, err := store.Drives(ctx)
	for _, c := range copies {
		i := slices.IndexFunc(all, func(other sink.Drive) bool { return other.ID == c.Drive })
		// Disks that take turns at one mount point have one root.
		if i < 0 || all[i].Root == d.Root {
			continue
		}
		if v, err := run.Open(all[i].Root); err == nil {
			shared := d.Volume.SharesBytes(ours.Path, v, c.Path)
			if _ = v.Close(); shared {
				return premis.NameText(all[i].Name + "/" + c.Path), nil
			}
		}
	}
	return "", err
}

// LinkProblem returns the problem of a copy that is none, or a result without a status. The path is
// the copy's own, or that of a mount point above it.
func LinkProblem(ctx context.Context, run *job.Run, store Store, d *drives.Drive, path string, c sink.Copy) (sink.Problem, job.Result, error) {
	how := "it is a hard link to "
	if path != c.Path {
		// The mounted folder is the false one, whichever copy is older.
		c.ID, how = 0, "another drive's folder is mounted here: a file in it is "
	}
	other, err := LinkedTo(ctx, run, store, d, c)
	if other == "" {
		return sink.Problem{}, job.Result{}, err
	}
	return sink.Problem{Code: query.HardLink, Path: path}, job.Result{Drive: d.Name, Path: path, Status: job.Unchecked, Message: how + other + ", not a further copy"}, nil
}
