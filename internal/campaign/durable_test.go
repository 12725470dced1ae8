//go:build linux

package campaign

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// durable is what would outlast a power cut. It promises no more than POSIX: a file's sync
// saves its bytes but not its name, and a folder's sync saves its names but not their bytes.
type durable map[inodeID]*inode

type inodeID struct{ device, number uint64 }

type inode struct {
	// handle keeps the inode's number from being used again.
	handle *os.File
	// names is nil for a file.
	names map[string]*inode
	saved file
}

// lookUp returns the inode at a path. One that was not seen before has nothing saved.
func (d durable) lookUp(path string) (*inode, error) {
	handle, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	info, err := handle.Stat()
	if err != nil {
		return nil, errors.Join(err, handle.Close())
	}
	stat := info.Sys().(*syscall.Stat_t)
	id := inodeID{stat.Dev, stat.Ino}
	if known := d[id]; known != nil {
		return known, handle.Close()
	}
	d[id] = &inode{handle: handle, saved: file{modified: time.Now().UnixNano()}}
	if info.IsDir() {
		d[id].names = map[string]*inode{}
	}
	return d[id], nil
}

func (d durable) close() {
	for _, n := range d {
		_ = n.handle.Close() // it was only read
	}
}

// save does what a sync does. One of a whole file system saves only the tree that it was called on.
func (d durable) save(sync call) error {
	if sync.number == unix.SYS_SYNCFS {
		return d.saveTree(sync.path+"/", true)
	}
	n, err := d.lookUp(sync.path)
	if err != nil {
		return err
	}
	if n.names != nil {
		return d.saveNames(n, sync.path)
	}
	now, err := n.read()
	if n.saved.content = now.content; sync.number != syscall.SYS_FDATASYNC {
		n.saved.modified = now.modified
	}
	return err
}

func (d durable) saveNames(folder *inode, path string) error {
	entries, err := os.ReadDir(path)
	clear(folder.names)
	for _, entry := range entries {
		// The program's other threads go on, and may have removed the name.
		if n, err := d.lookUp(filepath.Join(path, entry.Name())); err == nil {
			folder.names[entry.Name()] = n
		} else if !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return err
}

// saveTree saves all the names in a tree and, if asked, the files too.
func (d durable) saveTree(root string, files bool) error {
	return filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && (files || entry.IsDir()) {
			err = d.save(call{path: path})
		}
		if errors.Is(err, fs.ErrNotExist) && path != root {
			return nil // the program's other threads go on
		}
		return err
	})
}

func (n *inode) read() (file, error) {
	info, err := n.handle.Stat()
	if err != nil {
		return file{}, err
	}
	content := make([]byte, info.Size())
	size, err := n.handle.ReadAt(content, 0)
	if errors.Is(err, io.EOF) {
		err = nil // it has shrunk
	}
	return file{string(content[:size]), info.ModTime().UnixNano()}, err
}

// revert makes a path hold what was saved of an inode. What is right already is not touched, so
// a drive keeps its identity and a folder its time.
func (d durable) revert(path string, want *inode) error {
	got, err := d.lookUp(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if got != want {
		if err := os.RemoveAll(path); err != nil {
			return err
		}
	}
	switch {
	case want.names != nil:
		return d.revertFolder(path, want)
	case got == want:
		if now, err := got.read(); err != nil || now == want.saved {
			return err
		}
	}
	return cmp.Or(os.WriteFile(path, []byte(want.saved.content), 0o644), handOver(path),
		os.Chtimes(path, time.Time{}, time.Unix(0, want.saved.modified)))
}

func (d durable) revertFolder(path string, want *inode) error {
	if err := makeFolders(path); err != nil {
		return err
	}
	entries, err := os.ReadDir(path)
	for _, entry := range entries {
		if want.names[entry.Name()] == nil {
			err = cmp.Or(err, os.RemoveAll(filepath.Join(path, entry.Name())))
		}
	}
	for name, n := range want.names {
		err = cmp.Or(err, d.revert(filepath.Join(path, name), n))
	}
	return err
}
