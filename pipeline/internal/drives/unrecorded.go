package drives

import (
	"context"
	"iter"
	"slices"

	"github.com/rollcall-archive/rollcall/internal/storage/walk"
	"github.com/rollcall-archive/rollcall/sink"
)

// Filter is that of all the drive's ingests together.
func (d *Drive) Filter() walk.Filter {
	return walk.Filter{Include: d.Settings.Include, Exclude: d.Settings.Exclude, KeepLitter: d.Settings.KeepLitter}
}

// Unrecorded walks the drive, and yields each folder with only those of its files that are not on
// record. A path to which a recorded file is known to have moved counts as on record, unless it is
// one of those that have been checked again.
func (d *Drive) Unrecorded(ctx context.Context, copies sink.CopyReader, rechecked []string) iter.Seq2[*walk.Folder, error] {
	return func(yield func(*walk.Folder, error) bool) {
		movedTo, err := MovedTo(ctx, copies, d.ID)
		if err != nil {
			yield(nil, err)
			return
		}
		for _, path := range rechecked {
			delete(movedTo, path)
		}
		for folder := range walk.Tree(d.Volume, d.Filter()) {
			if d.IsAway(folder.Path) {
				continue
			}
			recorded, err := copies.Paths(ctx, d.ID, folder.Path)
			if err == nil && folder.Err != nil && d.Gone() {
				err = d.ErrGone()
			}
			slices.Sort(recorded)
			folder.Files = slices.DeleteFunc(folder.Files, func(name string) bool {
				_, found := slices.BinarySearch(recorded, folder.Join(name))
				return found || movedTo[folder.Join(name)]
			})
			if !yield(folder, err) || err != nil {
				return
			}
		}
	}
}

// MovedTo returns the paths that hold a recorded file under a name not yet accepted.
func MovedTo(ctx context.Context, copies sink.CopyReader, drive int64) (map[string]bool, error) {
	paths := map[string]bool{}
	for h, err := range copies.Copies(ctx, sink.CopyQuery{Drive: drive, Troubled: true}) {
		if err != nil {
			return nil, err
		}
		paths[h.MovedTo] = true
	}
	return paths, nil
}

// HasCopies reports whether any copy is on record below a folder of a drive.
func HasCopies(ctx context.Context, copies sink.CopyReader, drive int64, folder string) (bool, error) {
	for _, err := range copies.Copies(ctx, sink.CopyQuery{Drive: drive, Path: folder}) {
		return err == nil, err
	}
	return false, nil
}
