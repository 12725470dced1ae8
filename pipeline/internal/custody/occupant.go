package custody

import (
	"context"
	"errors"
	"io/fs"
	"path"
	"sync"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/pipeline/internal/drives"
	"github.com/rollcall-archive/rollcall/sink"
)

// occupant is what has a path on the target already.
type occupant struct {
	// recorded is the copy on record there, or nil.
	recorded *sink.Holding
	hasFile  bool
	file     storage.Info
}

func (t *Target) occupantOf(ctx context.Context, at string) (o occupant, err error) {
	if isNew, err := t.isNewFolder(ctx, path.Dir(at)); isNew || err != nil {
		return o, err
	}
	o.file, err = t.Drive.Volume.Stat(at)
	o.hasFile = err == nil
	o.recorded, err = query.CopyAt(ctx, t.catalogue, t.Drive.ID, at)
	return o, err
}

// newFolders says of the latest folders whether they were new, which spares a look at each file's path.
type newFolders struct {
	mu    sync.Mutex
	isNew map[string]bool
}

const mostFoldersKept = 1024

// isNewFolder reports whether a folder was neither there nor on record when this run first came to it.
// Should a file appear in it after all, naming the copy fails, and replaces nothing.
func (t *Target) isNewFolder(ctx context.Context, folder string) (bool, error) {
	f := &t.newFolders
	f.mu.Lock()
	isNew, known := f.isNew[folder]
	f.mu.Unlock()
	if known {
		return isNew, nil
	}
	if _, err := t.Drive.Volume.Stat(folder); errors.Is(err, fs.ErrNotExist) {
		used, err := drives.HasCopies(ctx, t.catalogue, t.Drive.ID, folder)
		if err != nil {
			return false, err
		}
		isNew = !used
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.isNew == nil || len(f.isNew) == mostFoldersKept {
		f.isNew = map[string]bool{}
	}
	f.isNew[folder] = isNew
	return isNew, nil
}
