package query

import (
	"context"
	"iter"
	"slices"

	"github.com/rollcall-archive/rollcall/sink"
)

// PathsIn returns the paths of a folder's files. Of a retired drive, it returns those that it had.
func PathsIn(ctx context.Context, copies sink.CopyReader, d sink.Drive, folder string) (paths []string, err error) {
	if d.Settings.Ended != sink.DriveRetired {
		return copies.Paths(ctx, d.ID, folder)
	}
	err = Each(copies.Copies(ctx, sink.CopyQuery{Drive: d.ID, Scope: sink.InFolder, Path: folder, Retired: true}), func(h *sink.Holding) error {
		paths = append(paths, h.Path)
		return nil
	})
	return paths, err
}

// Delivered is a file at its path in a delivery.
type Delivered struct {
	sink.Arrival
	// Copy is the one on the drive on which the file came. If that drive has been retired, it has the
	// state of the best copy that is left, and stays retired if there is none.
	Copy sink.Copy
	// Again is set if an earlier drive of the delivery brought the same file.
	Again bool
}

// Deliveries streams the files that came on some drives, oldest drive first.
func Deliveries(ctx context.Context, catalogue sink.CopyReader, drives []sink.Drive) iter.Seq2[Delivered, error] {
	return func(yield func(Delivered, error) bool) {
		for i, d := range drives {
			retired := d.Settings.Ended == sink.DriveRetired
			for h, err := range catalogue.Copies(ctx, sink.CopyQuery{Drive: d.ID, Retired: retired, WithArrival: true}) {
				if err != nil {
					yield(Delivered{}, err)
					return
				}
				file := Delivered{Arrival: *h.Arrival, Copy: h.Copy, Again: cameOn(drives[:i], h.Arrival.Copies)}
				if retired {
					if slices.ContainsFunc(file.Copies, func(c sink.Copy) bool { return c.Drive == d.ID && c.ID > h.ID }) {
						continue // it was let go from this path, and recorded at another
					}
					file.Copy = standIn(h.Copy, file.Copies)
				}
				if !yield(file, nil) {
					return
				}
			}
		}
	}
}

func cameOn(drives []sink.Drive, copies []sink.Copy) bool {
	return slices.ContainsFunc(drives, func(d sink.Drive) bool {
		return slices.ContainsFunc(copies, func(c sink.Copy) bool {
			return c.Drive == d.ID && (c.State != sink.Retired || d.Settings.Ended == sink.DriveRetired)
		})
	})
}

// standIn gives a retired copy what is known of the file's best copy.
func standIn(retired sink.Copy, copies []sink.Copy) sink.Copy {
	c := retired
	c.Dispute = "" // only copies that are kept learn that it has been settled
	for _, other := range copies {
		if other.State != sink.Retired && (c.State == sink.Retired || other.State == sink.OK && (c.State != sink.OK || other.Good.After(c.Good))) {
			c = other
		}
	}
	if c.Checked.IsZero() {
		c.Checked, c.Good = retired.Checked, retired.Good
	}
	c.Drive, c.Path = retired.Drive, retired.Path
	return c
}
