package local

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"time"

	"github.com/rollcall-archive/rollcall/internal/storage"
)

// writeRun is how much of a draft is handed to the disk at a time. It is long enough to be worth a seek.
const writeRun = 8 << 20

type draft struct {
	writer *writer
	// base is the file's name in the staging folder, and name where it is to be.
	base, name string
	file       *os.File
	err        error
	// size counts the bytes written, and started those that the disk has been handed.
	size, started int64
	// open is set until the draft is named or discarded.
	open bool
}

func (w *writer) Create(path string) storage.Draft {
	f := &draft{writer: w, base: fmt.Sprintf("%s-%d", w.run, w.drafts.Add(1)), name: path}
	if f.err = w.openStaging(); f.err == nil {
		f.file, f.err = w.staging.OpenFile(f.base, os.O_WRONLY|os.O_CREATE|os.O_EXCL|noWait, 0o666) // with noWait, Go makes four calls fewer
	}
	if f.open = f.err == nil; f.open {
		w.openDrafts.Add(1)
	}
	return f
}

func (f *draft) staged() string { return storage.Staging + "/" + f.base }

func (f *draft) Write(p []byte) (n int, err error) {
	if f.err == nil {
		n, f.err = f.file.Write(p)
	}
	if f.size += int64(n); f.size-f.started >= writeRun {
		writeBehind(f.file)
		f.started = f.size
	}
	return n, f.err
}

func (f *draft) Seal(like storage.Info) (string, error) {
	if f.err != nil {
		return "", f.err
	}
	// exfat-fuse ignores a call that leaves the time of access alone.
	if err := f.writer.staging.Chtimes(f.base, time.Now(), like.Modified); err != nil {
		return "", err
	}
	if like.Access.Known && like.Access != f.writer.newAccess(f.file) {
		f.setAccess(like.Access)
	}
	if err := f.sync(f.file.Sync); err != nil {
		return "", err
	}
	if f.size > largestShared {
		writeBehind(f.file)
	} else if f.writer.shared != nil {
		if err := writeError(f.file); err != nil {
			return "", err
		}
	}
	return f.staged(), f.file.Close()
}

// sync calls own, or waits for a sync that many small drafts share.
func (f *draft) sync(own func() error) error {
	if w := f.writer; w.shared != nil && f.size <= largestShared && w.openDrafts.Load() >= fewestShared {
		return w.shared.wait(own)
	}
	return own()
}

// setAccess ignores refusals: exFAT has no permissions, and only root may give a file away.
func (f *draft) setAccess(a storage.Access) {
	_ = f.file.Chmod(a.Mode.Perm())
	if f.file.Chown(a.User, a.Group) != nil {
		_ = f.file.Chown(-1, a.Group)
	}
	// The original may have been readable only through a group, or not at all.
	if readBack, err := f.writer.staging.Open(f.base); err == nil {
		_ = readBack.Close()
	} else if errors.Is(err, fs.ErrPermission) {
		_ = f.file.Chown(os.Geteuid(), -1)
		_ = f.file.Chmod(a.Mode.Perm() | 0o400)
	}
}

func (f *draft) Discard() {
	if f.open {
		_ = f.file.Close()
		_ = f.writer.staging.Remove(f.base) // or else the writer's Close does
		f.end()
	}
}

func (f *draft) end() {
	f.open = false
	f.writer.openDrafts.Add(-1)
}

func (f *draft) Publish() error {
	err := f.renameAtOnce()
	if errors.Is(err, errors.ErrUnsupported) {
		err = f.writer.move(f.staged(), f.name)
	}
	if err != nil {
		return err
	}
	defer f.end()
	return f.sync(func() error { return f.writer.syncWayTo(f.name) })
}

func (f *draft) Replace(aside string) (kept bool, err error) {
	w, root, name := f.writer, f.writer.disk.root, f.name
	if err := w.refuseLinks(name); err != nil {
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
	if err = w.makeWayTo(aside); err == nil && root.Link(native(name), native(aside)) != nil {
		err = w.move(name, aside)
	}
	if err == nil {
		err = w.syncWayTo(aside)
	}
	if err != nil {
		return false, err
	}
	if err := root.Rename(f.staged(), native(name)); err != nil {
		return true, err
	}
	return true, w.syncWayTo(name)
}
