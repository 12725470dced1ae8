// Package local is the storage back end for a folder on this machine.
package local

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"

	"github.com/rollcall-archive/rollcall/internal/storage"
)

type disk struct {
	path             string
	root             *os.Root
	top              *os.File
	topInfo          fs.FileInfo
	device, identity string
	fileSystems      fileSystems
}

// Create is Open, but makes the folder if it is absent, so that it outlasts a power cut.
func Create(path string) (storage.Volume, error) {
	path, err := filepath.Abs(path)
	if err == nil {
		err = makeFolder(path)
	}
	if err != nil {
		return nil, err
	}
	return Open(path)
}

func makeFolder(path string) error {
	parent := filepath.Dir(path)
	if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) || parent == path {
		return nil // Open reports what is wrong with it
	}
	if err := cmp.Or(makeFolder(parent), os.MkdirAll(path, 0o777)); err != nil {
		return err
	}
	if err := syncOpened(os.Open(parent)); !errors.Is(err, fs.ErrPermission) { // one may write where one may not list
		return err
	}
	return nil
}

// Open opens the tree at a path, which may itself be a link.
func Open(path string) (storage.Volume, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	// Opening a pipe would wait for a writer.
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if !info.IsDir() {
		return nil, &fs.PathError{Op: "open", Path: path, Err: syscall.ENOTDIR}
	}
	d := &disk{path: path}
	if d.root, err = os.OpenRoot(path); err != nil {
		return nil, err
	}
	if d.top, err = d.root.Open("."); err != nil {
		return nil, errors.Join(err, d.root.Close())
	}
	if d.topInfo, err = d.top.Stat(); err != nil {
		return nil, errors.Join(err, d.Close())
	}
	d.device, d.identity = d.deviceOf(d.top, d.topInfo), identityOf(d.top, d.topInfo)
	return d, nil
}

func (d *disk) Root() string     { return d.path }
func (d *disk) Device() string   { return d.device }
func (d *disk) Identity() string { return d.identity }
func (d *disk) Close() error     { return errors.Join(d.top.Close(), d.root.Close()) }

func (d *disk) Attached() bool {
	now, err := os.Stat(d.path)
	return err == nil && os.SameFile(now, d.topInfo) && d.answers()
}

func native(path string) string {
	if path == "" {
		return "."
	}
	return filepath.FromSlash(path)
}

func (d *disk) List(folder string) (storage.Listing, error) {
	f, err := d.open(folder, true)
	if err != nil {
		return storage.Listing{}, err
	}
	defer f.Close()
	listing := storage.Listing{Device: d.device}
	if info, err := f.Stat(); err == nil {
		if !sameFileSystem(info, d.topInfo) {
			listing.Device = d.deviceOf(f, info)
		}
		if native(folder) != "." && isMountPoint(f, info) {
			listing.Mount = identityOf(f, info)
		}
	}
	// Reading in parts keeps only the names of a large folder in memory.
	for {
		entries, err := f.ReadDir(1024)
		for _, entry := range entries {
			listing.Entries = append(listing.Entries, storage.Entry{Name: entry.Name(), Type: entry.Type()})
		}
		if errors.Is(err, io.EOF) {
			return listing, nil
		}
		if err != nil {
			return listing, err
		}
	}
}

func (d *disk) LocalPath(path string) (string, error) {
	return filepath.Join(d.path, native(path)), nil
}

func (d *disk) SharesBytes(path string, other storage.Volume, otherPath string) bool {
	otherName, err := other.LocalPath(otherPath)
	if err != nil {
		return false
	}
	ours, ourErr := d.root.Lstat(native(path))
	theirs, theirErr := os.Lstat(otherName)
	return ourErr == nil && theirErr == nil && os.SameFile(ours, theirs)
}

func (d *disk) Stat(path string) (storage.Info, error) { return regular(d.root.Lstat(native(path))) }

func regular(info fs.FileInfo, err error) (storage.Info, error) {
	if err != nil {
		return storage.Info{}, err
	}
	if !info.Mode().IsRegular() {
		return storage.Info{}, storage.ErrNotRegular
	}
	return storage.Info{Size: info.Size(), Modified: info.ModTime(), Revision: changeTime(info), Access: accessOf(info), Linked: isLinked(info)}, nil
}

// openPortably works on every system and for paths of any length.
func (d *disk) openPortably(path string, folder bool) (*os.File, error) {
	info, err := d.root.Lstat(native(path))
	if err != nil {
		return nil, err
	}
	if folder && !info.IsDir() || !folder && !info.Mode().IsRegular() {
		return nil, storage.ErrNotRegular
	}
	return d.root.OpenFile(native(path), os.O_RDONLY|noWait, 0)
}

func (d *disk) Open(path string, mode storage.Mode) (storage.File, error) {
	f, err := d.open(path, false)
	if err != nil {
		return nil, err
	}
	opened := &file{File: f, fd: f.Fd(), disk: d, bypass: storage.NotBypassed}
	if mode != storage.Cached {
		opened.bypassCache(path, mode)
	}
	return opened, nil
}

type file struct {
	*os.File
	fd     uintptr
	disk   *disk
	bypass string
	// direct says that the handle is unbuffered, which alone is no proof of a bypass.
	direct bool
}

func (f *file) Bypass() string { return f.bypass }

func (f *file) Stat() (storage.Info, error) {
	stat, err := f.File.Stat()
	info, err := regular(stat, err)
	// Kept, the mode that drivers make up for NTFS and exFAT would let anyone write to the copies.
	if info.Access.Mode == fs.ModePerm && f.mayLackPermissions(stat) {
		info.Access = storage.Access{}
	}
	return info, err
}

// ReadAt reads on after a short read, but not from the file's end: that offset is not aligned,
// and a direct read there would be refused.
func (f *file) ReadAt(p []byte, off int64) (int, error) {
	total := 0
	for f.direct && total < len(p) {
		n, err := f.readDirect(p[total:], off+int64(total))
		total += n
		if err != nil || total == len(p) {
			return total, err
		}
		if n == 0 || f.endsAt(off+int64(total)) {
			return total, io.EOF
		}
	}
	n, err := f.File.ReadAt(p[total:], off+int64(total))
	return total + n, err
}

func (f *file) endsAt(off int64) bool {
	info, err := f.File.Stat()
	return err == nil && info.Size() == off
}
