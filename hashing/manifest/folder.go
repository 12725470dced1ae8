package manifest

import (
	"fmt"
	"path"
	"strings"

	"github.com/rollcall-archive/rollcall/hashing/manifest/internal/listfile"
	"github.com/rollcall-archive/rollcall/hashing/manifest/internal/tree"
	"github.com/rollcall-archive/rollcall/internal/litter"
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

// readFolder reads a bag, or else every list, sidecar and bag under dir that is not litter.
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
		if litter.Is(path.Base(name)) {
			return false
		}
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
	if path.Base(dir) == historyFolder {
		dir = parentOf(dir)
	}
	src := s.source(name, dir)
	if isListExtension(file) {
		src.family = "*" + path.Ext(file)
	}
	if kind != tree.File {
		r.add(place{source: src.name}, Incomplete, "unreadable", "the list was not read: it is a symbolic link, a pipe or a device")
		return true
	}
	if !certain {
		switch likeness, cause := sniff(src.osPath, listfile.Input{Encoding: r.encoding, Algorithm: r.algorithm}); likeness {
		case listfile.Unlike:
			return false
		case listfile.Doubtful:
			r.add(place{source: src.name}, Warning, "not-a-list", "the file was not taken for a checksum list: %v; if it is one, check it alone", cause)
			return false
		case listfile.Unreadable:
			r.add(place{source: src.name}, Incomplete, "unreadable", "this looks like a checksum list, but nothing in it was checked: %v. "+
				"Get it in a form that rollcall reads, such as md5sum's or a CSV; if it is no list, name the real list instead of the folder, "+
				"and if an ingest has recorded this problem, close it with `rollcall accept problem list-unreadable`", cause)
			r.passedOver = true
			return true
		}
	}
	list, err := r.parse(src)
	if err != nil {
		r.add(place{source: src.name}, Incomplete, "unreadable", "%v", err)
	} else if len(r.Entries) == list.start {
		r.add(place{source: src.name}, Incomplete, "empty-list", "the list has no entries")
	}
	r.locate(src, list)
	return true
}
