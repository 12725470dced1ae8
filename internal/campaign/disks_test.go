//go:build linux

package campaign

import (
	"cmp"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// The folders that the program keeps for itself on a drive that it writes to.
const (
	staging    = ".rollcall-partial"
	quarantine = ".rollcall-damaged"
	oldScans   = ".rollcall-replaced"
)

// place is a path on a drive.
type place struct{ drive, path string }

func (p place) String() string { return p.drive + "/" + p.path }

func (p place) under(folder string) bool { return strings.HasPrefix(p.path+"/", folder+"/") }

// final reports whether a name is part of the collection.
func (p place) final() bool { return !p.under(staging) && !p.under(quarantine) && !p.under(oldScans) }

func sortedPlaces[T any](m map[place]T) []place {
	return slices.SortedFunc(maps.Keys(m), func(a, b place) int { return cmp.Compare(a.String(), b.String()) })
}

type file struct {
	content  string
	modified int64
}

// disks is everything on every drive, plugged in or not. It is the truth that the program's
// verdicts are held to.
type disks struct {
	files map[place]file
	// folders have their modification times, which show even a file that came and went.
	folders map[place]int64
}

func (h *history) readDisks() disks {
	d := disks{files: map[place]file{}, folders: map[place]int64{}}
	must(h.t, filepath.WalkDir(h.media, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || path == h.media {
			return err
		}
		info, err := entry.Info()
		if err != nil {
			return err
		}
		var at place
		at.drive, at.path, _ = strings.Cut(strings.TrimPrefix(path, h.media+"/"), "/")
		if at.drive == bay {
			at.drive = cmp.Or(h.inBay, bay)
		}
		if entry.IsDir() {
			d.folders[at] = info.ModTime().UnixNano()
			return nil
		}
		content, err := os.ReadFile(path)
		d.files[at] = file{content: string(content), modified: info.ModTime().UnixNano()}
		return err
	}))
	return d
}

func (d disks) holds(at place, content string) bool {
	f, found := d.files[at]
	return found && f.content == content
}

// collection returns a drive's files under final names.
func (d disks) collection(drive string) []place {
	return slices.DeleteFunc(sortedPlaces(d.files), func(at place) bool { return at.drive != drive || !at.final() })
}

// blank reports whether a drive looks like a mount point without one.
func (d disks) blank(drive string) bool {
	for at := range d.folders {
		if at.drive == drive && at.path != "" && at.final() {
			return false
		}
	}
	return len(d.collection(drive)) == 0
}
