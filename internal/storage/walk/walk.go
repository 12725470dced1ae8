// Package walk goes through a volume one folder at a time, in natural order.
package walk

import (
	"cmp"
	"iter"
	"path"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/internal/litter"
	"github.com/rollcall-archive/rollcall/internal/natural"
	"github.com/rollcall-archive/rollcall/internal/storage"
)

// Folder is one folder's chosen contents, by name.
type Folder struct {
	Path   string
	Device string
	// Mount is that of the folder's listing.
	Mount          string
	Files, Folders []string
	// Skipped are the entries that were left out.
	Skipped []Skipped
	// Err is set when the folder could not be read, in whole or in part.
	Err error
}

// Skipped is an entry that was left out.
type Skipped struct {
	Name   string
	Reason Reason
}

// Reason is why an entry was left out.
type Reason int

// The reasons.
const (
	Special  Reason = iota // a link, pipe, socket or device
	Litter                 // see litter.Is
	Excluded               // by the filter's globs
	Own                    // one of rollcall's own folders
)

// Join returns the path of an entry.
func (f *Folder) Join(name string) string {
	if f.Path == "" {
		return name
	}
	return f.Path + "/" + name
}

// Shown returns the folder's path for a message.
func (f *Folder) Shown() string { return cmp.Or(f.Path, ".") }

// IsEmpty reports whether a volume holds only litter, as a mount point without its drive does.
func IsEmpty(v storage.Volume) (bool, error) {
	listing, err := v.List("")
	used := slices.ContainsFunc(listing.Entries, func(e storage.Entry) bool { return !litter.Is(e.Name) && !isOwn(e.Name) })
	return !used, err
}

// HasFiles reports whether a filter takes any file of a volume, or might in a folder that cannot be read.
func HasFiles(v storage.Volume, filter Filter) bool {
	for folder := range Tree(v, filter) {
		if len(folder.Files) > 0 || folder.Err != nil {
			return true
		}
	}
	return false
}

// Split returns the folder and the name of a path.
func Split(file string) (folder, name string) {
	folder, name = path.Split(file)
	return strings.TrimSuffix(folder, "/"), name
}

// Tree yields each folder before its sub-folders.
func Tree(v storage.Volume, filter Filter) iter.Seq[*Folder] {
	return func(yield func(*Folder) bool) { descend(v, filter, "", len(filter.Include) == 0, yield) }
}

func descend(v storage.Volume, filter Filter, at string, included bool, yield func(*Folder) bool) bool {
	folder := read(v, filter, at, included)
	if !yield(folder) {
		return false
	}
	below := Folder{Path: at, Folders: folder.Folders} // lets go of the file names
	for _, name := range below.Folders {
		sub := below.Join(name)
		if !descend(v, filter, sub, included || matchesAny(filter.Include, sub, name), yield) {
			return false
		}
	}
	return true
}

func read(v storage.Volume, filter Filter, at string, included bool) *Folder {
	listing, err := v.List(at)
	f := &Folder{Path: at, Device: listing.Device, Mount: listing.Mount, Err: err}
	natural.Sort(listing.Entries, func(e storage.Entry) string { return e.Name })
	for _, entry := range listing.Entries {
		name := entry.Name
		skip := func(reason Reason) { f.Skipped = append(f.Skipped, Skipped{Name: name, Reason: reason}) }
		switch {
		case at == "" && isOwn(name):
			skip(Own)
		case !filter.KeepLitter && litter.Is(name):
			skip(Litter)
		case len(filter.Exclude) > 0 && matchesAny(filter.Exclude, f.Join(name), name):
			skip(Excluded)
		case entry.Type.IsDir():
			f.Folders = append(f.Folders, name)
		case !entry.Type.IsRegular():
			skip(Special)
		case included || matchesAny(filter.Include, f.Join(name), name):
			f.Files = append(f.Files, name)
		default:
			skip(Excluded)
		}
	}
	return f
}

// DropLitter leaves out the litter of a folder that was read with KeepLitter, apart from the paths
// that keep chooses. Tree does not enter a folder that has been dropped.
func (f *Folder) DropLitter(keep func(path string, isFolder bool) bool) {
	within := litter.InPath(f.Path)
	drop := func(names []string, areFolders bool) []string {
		return slices.DeleteFunc(names, func(name string) bool {
			dropped := (within || litter.Is(name)) && !keep(f.Join(name), areFolders)
			if dropped {
				f.Skipped = append(f.Skipped, Skipped{Name: name, Reason: Litter})
			}
			return dropped
		})
	}
	f.Files, f.Folders = drop(f.Files, false), drop(f.Folders, true)
}
