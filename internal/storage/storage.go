// Package storage is the interface to where a collection's bytes live. Each back end is a
// sub-package. Paths are relative to a volume's top and separated by slashes; the top is "".
package storage

import (
	"errors"
	"io"
	"io/fs"
	"syscall"
	"time"
)

// Volume is an open tree of files. It follows no link, and no path leads outside it.
type Volume interface {
	// Root returns the address at which the volume can be opened again.
	Root() string
	// Device names what serves the volume, such as a disk, so that readers can be counted for each.
	Device() string
	// Identity tells the volume from others at any address, and may be empty. One volume can give
	// different strings, so only Compare can judge two.
	Identity() string
	// Attached reports whether the volume that was opened is still the one at Root, and answers.
	// A few bad sectors do not make it false.
	Attached() bool
	// List returns a folder's entries in no order. With an error, they may be only some.
	List(folder string) (Listing, error)
	Stat(path string) (Info, error)
	Open(path string, mode Mode) (File, error)
	// LocalPath returns the name by which another program can open a file. A back end without
	// such names returns errors.ErrUnsupported.
	LocalPath(path string) (string, error)
	// SharesBytes reports whether a file and one on another volume are stored only once.
	SharesBytes(path string, other Volume, otherPath string) bool
	// Writer clears away the drafts of a run that was killed. The caller must hold the drive's lock.
	Writer() (Writer, error)
	Close() error
}

// Listing is the contents of one folder.
type Listing struct {
	Device string
	// Mount is the identity of a folder that is a mount point, of another file system or of a bind
	// mount. For any other folder, and for the top, it is empty.
	Mount   string
	Entries []Entry
}

// Entry is a name in a folder.
type Entry struct {
	Name string
	// Type is zero for a regular file, and has fs.ModeDir for a folder.
	Type fs.FileMode
}

// Mode says where a file's bytes may come from.
type Mode int

// The modes.
const (
	Cached   Mode = iota // from the page cache, if they are there
	Uncached             // from the medium; reads must be aligned to Alignment
	// Refreshed is Uncached, but leaves the bytes in the page cache where it can. Unless the file's
	// Bypass is Direct, its reads need no alignment.
	Refreshed
)

// The ways in which a read got past the page cache, as recorded with each check.
const (
	Direct      = "direct"
	Evicted     = "evicted"
	NotBypassed = "none"
)

// File is an open regular file.
type File interface {
	io.ReaderAt
	io.Closer
	// ReadCached returns at once with what the page cache has at off, which may be nothing.
	ReadCached(p []byte, off int64) int
	Stat() (Info, error)
	// Bypass is Direct, Evicted or NotBypassed.
	Bypass() string
}

// Info describes a regular file.
type Info struct {
	Size     int64
	Modified time.Time
	// Revision changes with every write, where the back end can tell. Unlike Modified it cannot be set back.
	Revision int64
	Access   Access
	// Linked is set if the file has other names, and so may share its bytes.
	Linked bool
}

// Access is a file's permission bits and owner.
type Access struct {
	// Known is false where files have none.
	Known       bool
	Mode        fs.FileMode
	User, Group int
}

// Same reports whether nothing shows a change between two looks at one file.
func (i Info) Same(other Info) bool {
	return i.Size == other.Size && i.Modified.Equal(other.Modified) && i.Revision == other.Revision
}

// Writer adds files to a volume so that no name there ever holds part of one.
type Writer interface {
	// Create starts the file for a path. Any failure, then or while writing, comes from Seal.
	Create(path string) Draft
	// Adopt puts a file that someone else has written, and its name, on the medium.
	Adopt(path string) error
	// SharesSyncs reports whether many small drafts that are sealed or named at the same time take
	// hardly longer than one.
	SharesSyncs() bool
	Close() error
}

// Draft is a file that does not have its name yet.
type Draft interface {
	io.Writer
	// Seal puts the bytes on the medium, and returns a path at which they can be read back. The file
	// gets the modification time of like and, as far as is allowed and leaves it readable, its Access.
	Seal(like Info) (readBack string, err error)
	// Publish names a sealed draft. If the name is taken, the error is fs.ErrExist.
	Publish() error
	// Replace names a sealed draft, and keeps any file that had the name at the path aside.
	Replace(aside string) (kept bool, err error)
	// Discard removes the draft, unless it has been named.
	Discard()
}

// The folders that rollcall keeps at the top of a volume that it writes to.
const (
	// Staging holds drafts.
	Staging = ".rollcall-partial"
	// Quarantine holds what a repair replaced.
	Quarantine = ".rollcall-damaged"
	// Replaced holds what a re-scan replaced.
	Replaced = ".rollcall-replaced"
)

// ErrNotRegular is the error for a link, folder, pipe or device where a file was expected.
var ErrNotRegular = errors.New("not a regular file")

// Absent reports whether an error means that no regular file is at the path.
func Absent(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, ErrNotRegular) || errors.Is(err, syscall.ENOTDIR)
}

// Cause strips the operation and path from an error, for a message that names the file itself.
func Cause(err error) error {
	if pathErr, ok := err.(*fs.PathError); ok { //nolint:errorlint // a wrapper says more, and is kept
		return pathErr.Err
	}
	return err
}
