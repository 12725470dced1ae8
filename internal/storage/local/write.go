package local

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"

	"github.com/rollcall-archive/rollcall/internal/storage"
)

// writer writes each file in the staging folder, syncs it, and only then names it.
type writer struct {
	disk *disk
	// run keeps the names of drafts apart from those of a run whose abandoned calls go on.
	run                string
	drafts, openDrafts atomic.Int64
	// shared is nil where each draft has to be synced by itself.
	shared *sharedSync
	// created is the Access that a draft starts with.
	created     storage.Access
	createdOnce sync.Once

	mu sync.Mutex
	// staging and stagingFolder are one folder, which the first draft makes.
	staging       *os.Root
	stagingFolder *os.File
	// synced has folders whose names, up to the top, are on the medium.
	synced map[string]bool
}

func (d *disk) Writer() (storage.Writer, error) {
	if err := d.root.RemoveAll(storage.Staging); err != nil {
		return nil, err
	}
	return &writer{disk: d, run: rand.Text()[:8], shared: d.newSharedSync(), synced: map[string]bool{}}, nil
}

func (w *writer) SharesSyncs() bool { return w.shared != nil }

func (w *writer) openStaging() (err error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.staging == nil {
		if err = w.disk.root.MkdirAll(storage.Staging, 0o777); err == nil {
			w.staging, err = w.disk.root.OpenRoot(storage.Staging)
		}
	}
	if err == nil && w.stagingFolder == nil {
		w.stagingFolder, err = w.staging.Open(".")
	}
	return err
}

// newAccess is given a draft whose Access has not been set.
func (w *writer) newAccess(draft *os.File) storage.Access {
	w.createdOnce.Do(func() {
		info, _ := regular(draft.Stat()) // if it is unknown, every draft's is set
		w.created = info.Access
	})
	return w.created
}

func (w *writer) Close() error {
	w.mu.Lock()
	staged := w.staging != nil
	if staged {
		_, _ = w.staging.Close(), w.stagingFolder.Close() // nothing was written through them
	}
	w.mu.Unlock()
	if err := w.disk.root.RemoveAll(storage.Staging); err != nil || !staged {
		return err
	}
	// A shared sync has saved the drafts' names too, which a power cut would bring back.
	return syncOpened(w.disk.root.Open("."))
}

func (w *writer) Adopt(name string) error {
	if runtime.GOOS == "windows" {
		return nil // it syncs only a file that is open for writing
	}
	for ; ; name = path.Dir(name) {
		if err := syncOpened(w.disk.root.Open(native(name))); err != nil || name == "." {
			return err
		}
	}
}

// move never replaces, and syncs nothing. A link is the portable way to be sure of the first; file
// systems without links, such as exFAT, get a look before the rename.
func (w *writer) move(from, to string) error {
	if err := w.makeWayTo(to); err != nil {
		return err
	}
	root := w.disk.root
	if root.Link(native(from), native(to)) == nil {
		return root.Remove(native(from))
	}
	if _, err := root.Lstat(native(to)); err == nil {
		return fs.ErrExist
	}
	return root.Rename(native(from), native(to))
}

// refuseLinks refuses a link on the way to a name: through it, a write would land on some other file.
func (w *writer) refuseLinks(name string) error {
	at := "."
	for part := range strings.SplitSeq(path.Dir(name), "/") {
		at = path.Join(at, part)
		switch info, err := w.disk.root.Lstat(native(at)); {
		case errors.Is(err, fs.ErrNotExist):
			return nil
		case err != nil:
			return err
		case !info.IsDir():
			return fmt.Errorf("%s is not a folder", at)
		}
	}
	return nil
}

// makeWayTo makes a name's folders.
func (w *writer) makeWayTo(name string) error {
	if err := w.refuseLinks(name); err != nil {
		return err
	}
	return w.disk.root.MkdirAll(native(path.Dir(name)), 0o777)
}

// syncWayTo puts a name on the medium, with its folders. That a folder exists does not show that its
// name is synced: another draft, or a run that was killed, may have made it.
func (w *writer) syncWayTo(name string) error {
	folder := path.Dir(name)
	if err := syncOpened(w.disk.root.Open(native(folder))); err != nil {
		return err
	}
	return w.syncNames(folder)
}

// maxSynced bounds the folders that a writer remembers. The uuid layout has one for each file.
const maxSynced = 1024

// syncNames puts on the medium the name of a folder, and of each above it.
func (w *writer) syncNames(folder string) error {
	w.mu.Lock()
	done := folder == "." || w.synced[folder]
	w.mu.Unlock()
	if done {
		return nil
	}
	if err := cmp.Or(syncOpened(w.disk.root.Open(native(path.Dir(folder)))), w.syncNames(path.Dir(folder))); err != nil {
		return err
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if len(w.synced) == maxSynced {
		clear(w.synced)
	}
	w.synced[folder] = true
	return nil
}

// syncOpened takes the outcome of opening a folder or a file.
func syncOpened(f *os.File, err error) error {
	if err != nil {
		return err
	}
	defer f.Close()
	if runtime.GOOS == "windows" {
		return nil // it cannot sync a folder; NTFS journals the change
	}
	if err := f.Sync(); !errors.Is(err, syscall.EINVAL) && !errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	return nil
}
