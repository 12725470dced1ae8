package manifest

import (
	"fmt"
	"path"
	"strings"

	"github.com/rollcall-archive/rollcall/hashing/manifest/internal/listfile"
	"github.com/rollcall-archive/rollcall/hashing/manifest/internal/tree"
)

// listDir is a folder that holds lists. Inside Root, its lists describe the files beside
// them; outside, the files at the same place under Root.
type listDir struct {
	*tree.Tree
	inside bool
}

func (s listDir) source(name, base string) source {
	src := source{osPath: s.OSPath(name), name: name, inside: s.inside, base: base}
	if !s.inside {
		src.name = src.osPath
	}
	return src
}

// readFolder reads a bag, or else every list, sidecar and bag under dir.
func (r *reader) readFolder(dir string) error {
	s := listDir{Tree: r.files}
	if r.scope, s.inside = r.inRoot(dir); !s.inside {
		s.Tree = tree.New(dir)
	}
	top := strings.TrimSuffix(r.scope, "/")
	if _, err := s.Children(top); err != nil {
		return err
	}
	if isBag(s.Tree, top) {
		b := r.readBag(s, top)
		r.Bag, r.Kind, r.Originator = true, strings.TrimSpace("BagIt "+b.version), b.originator
		return nil
	}
	found := false
	s.Walk(top, func(name string, kind tree.Kind) bool {
		if kind == tree.Folder && isBag(s.Tree, name) {
			r.readBag(s, name)
			found = true
			return false
		}
		if kind != tree.Folder && r.readIfList(s, name, kind) {
			found = true
		}
		return true
	}, func(name string, err error) {
		r.add(place{source: s.source(name, "").name}, Incomplete, "unreadable", "the folder could not be searched for lists: %v", err)
	})
	if !found {
		return fmt.Errorf("%s is not a bag, and holds no checksum list or sidecar: name the list itself", dir)
	}
	r.Kind = "folder of lists"
	return nil
}

// readIfList reads a file if it is a list, and reports whether it is.
func (r *reader) readIfList(s listDir, name string, kind tree.Kind) bool {
	dir, file := path.Split(name)
	certain, possible := classify(file, dir == r.scope)
	if !certain && (!possible || kind != tree.File) {
		return false
	}
	if path.Base(dir) == "ascmhl" {
		dir = asPrefix(path.Dir(path.Dir(dir)))
	}
	src := s.source(name, dir)
	if isListExtension(file) {
		src.family = "*" + path.Ext(file)
	}
	if kind != tree.File {
		r.add(place{source: src.name}, Incomplete, "unreadable", "the list was not read: it is a symbolic link, a pipe or a device")
		return true
	}
	if !certain && !holdsList(src.osPath, listfile.Input{Encoding: r.encoding, Algorithm: r.algorithm}) {
		if hintsAtDigests(file) {
			r.add(place{source: src.name}, Warning, "not-a-list", "despite its name, the file has no entry that rollcall can read: check it alone to see why")
		}
		return false
	}
	start := len(r.Entries)
	if _, err := r.parse(src); err != nil {
		r.add(place{source: src.name}, Incomplete, "unreadable", "%v", err)
	} else if len(r.Entries) == start {
		r.add(place{source: src.name}, Incomplete, "empty-list", "the list has no entries")
	}
	r.locate(src, start)
	return true
}
