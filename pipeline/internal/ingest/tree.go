package ingest

import (
	"cmp"
	"context"
	"iter"
	"slices"
	"sync"

	"github.com/rollcall-archive/rollcall/internal/litter"
	"github.com/rollcall-archive/rollcall/internal/storage/walk"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
)

// tree walks the drive in step with its lists. Litter is left out, unless a list names it or it
// is on record: the copy of a bag must be whole, and a record must not go unchecked.
func (in *Ingest) tree(ctx context.Context) iter.Seq2[*walk.Folder, error] {
	return func(yield func(*walk.Folder, error) bool) {
		filter := in.source.Options.Filter
		filter.KeepLitter = true
		for folder := range walk.Tree(in.drive.Volume, filter) {
			if in.drive.IsAway(folder.Path) {
				in.unlisted.Store(true)
				continue
			}
			var err error
			if !litter.InPath(folder.Path) || in.source.Options.Filter.KeepLitter {
				err = in.source.lists.Enter(ctx, folder, !in.unlisted.Load())
			}
			if err == nil && !in.source.Options.Filter.KeepLitter {
				err = in.dropLitter(ctx, folder)
			}
			if !yield(folder, err) || err != nil {
				return
			}
		}
	}
}

func (in *Ingest) dropLitter(ctx context.Context, folder *walk.Folder) (err error) {
	recorded := sync.OnceValue(func() []string {
		paths, pathsErr := in.catalogue.Paths(ctx, in.drive.ID, folder.Path)
		err = cmp.Or(err, pathsErr)
		slices.Sort(paths)
		return paths
	})
	folder.DropLitter(func(path string, isFolder bool) bool {
		if isFolder {
			used, copiesErr := drives.HasCopies(ctx, in.catalogue, in.drive.ID, path)
			err = cmp.Or(err, copiesErr)
			return used || in.source.lists.Names(path+"/")
		}
		_, found := slices.BinarySearch(recorded(), path)
		return found || in.source.lists.Names(path)
	})
	return err
}

// FinishLists follows the walk, and accounts for the rest of the vendor's lists.
func (in *Ingest) FinishLists(ctx context.Context) error {
	return in.source.lists.Finish(ctx, !in.unlisted.Load(), in.foundNew)
}

// HasList reports whether a new file that the walk is at has a list to be held to.
func (in *Ingest) HasList(f *NewFile) bool { return in.source.lists.Concern(f.Path) }
