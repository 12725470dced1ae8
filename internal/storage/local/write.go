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
	"time"

	"github.com/rollcall-archive/rollcall/internal/storage"
)

// writer writes each file in the staging folder, syncs it, and only then names it.
type writer struct {
	root *os.Root
	// run keeps the names of drafts apart from those of a run whose abandoned calls go on.
	run    string
	drafts atomic.Int64

	mu sync.Mutex
	// synced has folders whose names, up to the top, are on the medium.
	synced map[string]bool
}

func (d *disk) Writer() (storage.Writer, error) {
	if err := d.root.RemoveAll(storage.Staging); err != nil {
		return nil, err
	}
	return &writer{root: d.root, run: rand.Text()[:8], synced: map[string]bool{}}, nil
}

func (w *writer) Close() error { return w.root.RemoveAll(storage.Staging) }

func (w *writer) Adopt(name string) error {
	if runtime.GOOS == "windows" {
		return nil // it syncs only a file that is open for writing
	}
	for ; ; name = path.Dir(name) {
		if err := syncOpened(w.root.Open(native(name))); err != nil || name == "." {
			return err
		}
	}
}

type draft struct {
	writer *writer
	// staged is where the file is, and name where it is to be.
	staged, name string
	file         *os.File
	err          error
}

func (w *writer) Create(path string) storage.Draft {
	f := &draft{writer: w, staged: fmt.Sprintf("%s/%s-%d", storage.Staging, w.run, w.drafts.Add(1)), name: path}
	if f.err = w.root.MkdirAll(storage.Staging, 0o777); f.err == nil {
		f.file, f.err = w.root.OpenFile(f.staged, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	}
	return f
}

func (f *draft) Write(p []byte) (n int, err error) {
	if f.err == nil {
		n, f.err = f.file.Write(p)
	}
	return n, f.err
}

func (f *draft) Seal(like storage.Info) (string, error) {
	if f.err != nil {
		return "", f.err
	}
	if err := f.writer.root.Chtimes(f.staged, time.Time{}, like.Modified); err != nil {
		return "", err
	}
	if like.Access.Known {
		f.setAccess(like.Access)
	}
	if err := f.file.Sync(); err != nil {
		return "", err
	}
	return f.staged, f.file.Close()
}

// setAccess ignores refusals: exFAT has no permissions, and only root may give a file away.
func (f *draft) setAccess(a storage.Access) {
	_ = f.file.Chmod(a.Mode.Perm())
	if f.file.Chown(a.User, a.Group) != nil {
		_ = f.file.Chown(-1, a.Group)
	}
	// The original may have been readable only through a group, or not at all.
	if readBack, err := f.writer.root.Open(f.staged); err == nil {
		_ = readBack.Close()
	} else if errors.Is(err, fs.ErrPermission) {
		_ = f.file.Chown(os.Geteuid(), -1)
		_ = f.file.Chmod(a.Mode.Perm() | 0o400)
	}
}

func (f *draft) Discard() {
	if f.file != nil {
		_ = f.file.Close()
		_ = f.writer.root.Remove(f.staged) // or else the writer's Close does
	}
}

func (f *draft) Publish() error { return f.writer.move(f.staged, f.name) }

func (f *draft) Replace(aside string) (kept bool, err error) {
	root, name := f.writer.root, f.name
	if err := f.writer.refuseLinks(name); err != nil {
		return false, err
	}
	info, err := root.Lstat(native(name))
	if err != nil {
		return false, f.Publish()
	}
	if info.IsDir() {
		return false, errors.New("a folder is in the file's place")
	}
	// A second link keeps the old bytes without leaving the name empty for an instant.
	if err := f.writer.inFolder(aside, func() error { return root.Link(native(name), native(aside)) }); err != nil {
		if err := f.writer.move(name, aside); err != nil {
			return false, err
		}
	}
	return true, f.writer.inFolder(name, func() error { return root.Rename(f.staged, native(name)) })
}

// move never replaces. A link is the portable way to be sure of that; file systems without
// links, such as exFAT, get a look before the rename.
func (w *writer) move(from, to string) error {
	return w.inFolder(to, func() error {
		err := w.root.Link(native(from), native(to))
		if err == nil {
			return w.root.Remove(native(from))
		}
		if _, err := w.root.Lstat(native(to)); err == nil {
			return fs.ErrExist
		}
		return w.root.Rename(native(from), native(to))
	})
}

// refuseLinks refuses a link on the way to a name: through it, a write would land on some other file.
func (w *writer) refuseLinks(name string) error {
	at := "."
	for part := range strings.SplitSeq(path.Dir(name), "/") {
		at = path.Join(at, part)
		switch info, err := w.root.Lstat(native(at)); {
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

// inFolder makes a name's folders, changes that name, and syncs the way to it. That a folder exists
// does not show that its name is synced: another draft, or a run that was killed, may have made it.
func (w *writer) inFolder(name string, change func() error) error {
	if err := w.refuseLinks(name); err != nil {
		return err
	}
	folder := path.Dir(name)
	if err := w.root.MkdirAll(native(folder), 0o777); err != nil {
		return err
	}
	if err := change(); err != nil {
		return err
	}
	if err := syncOpened(w.root.Open(native(folder))); err != nil {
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
	if err := cmp.Or(syncOpened(w.root.Open(native(path.Dir(folder)))), w.syncNames(path.Dir(folder))); err != nil {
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
