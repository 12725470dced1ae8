package fixity

import (
	"context"
	"slices"

	"github.com/google/uuid"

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

// LinkedTo names a copy of an object, on another drive, whose bytes are those of the file at a
// path. It is empty if there is none.
func LinkedTo(ctx context.Context, run *job.Run, store Store, d *drives.Drive, path string, object uuid.UUID) (string, error) {
	copies, err := store.CopiesOf(ctx, object)
	if copies = slices.DeleteFunc(copies, func(c sink.Copy) bool { return c.Drive == d.ID }); len(copies) == 0 {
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
			shared := d.Volume.SharesBytes(path, v, c.Path)
			if _ = v.Close(); shared {
				return premis.NameText(all[i].Name + "/" + c.Path), nil
			}
		}
	}
	return "", err
}
