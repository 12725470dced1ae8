package manifest

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"path/filepath"
	"slices"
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

// readIfList reads a file whose name says that it is a list. One whose name merely allows
// that is read on trial, and counts only if it has entries.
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
	start, sources, before := len(r.Entries), len(r.Sources), r.problems
	if !certain {
		before.counts = maps.Clone(r.counts)
	}
	_, err := r.parse(src)
	if !certain && !isUnreadable(err) && !slices.ContainsFunc(r.Entries[start:], hasDefiniteDigest) {
		r.Entries, r.Sources, r.problems = r.Entries[:start], r.Sources[:sources], before
		if hintsAtDigests(file) {
			r.add(place{source: src.name}, Warning, "not-a-list", "despite its name, the file has no entry that rollcall can read: check it alone to see why")
		}
		return false
	}
	if err != nil {
		r.add(place{source: src.name}, Incomplete, "unreadable", "%v", err)
	} else if len(r.Entries) == start {
		r.add(place{source: src.name}, Incomplete, "empty-list", "the list has no entries")
	}
	r.locate(src, start)
	return true
}

// hasDefiniteDigest rules out the short numbers and stray digests that any text may hold.
func hasDefiniteDigest(e Entry) bool {
	for c := range e.eachClaim() {
		if e.Name != "" && (c.Stated || c.Digits >= 32) {
			return true
		}
	}
	return false
}

// classify judges a file by its name. Below the top folder, text is tried only if its name
// hints at digests, for a roll may have an OCR text for each frame.
func classify(name string, atTop bool) (certain, possible bool) {
	if strings.HasPrefix(name, "._") {
		return false, false // macOS's resource fork of a list
	}
	lower := strings.ToLower(name)
	if isListExtension(strings.TrimSuffix(lower, ".txt")) {
		return true, true
	}
	extension := filepath.Ext(lower)
	if !slices.Contains([]string{"", ".txt", ".csv", ".tsv", ".lst", ".log"}, extension) {
		return false, false
	}
	stem := strings.TrimSuffix(lower, extension)
	namesAlgorithm := len(listfile.ByFileName(stem)) > 0
	if isListStem(stem) || namesAlgorithm && strings.HasSuffix(strings.TrimSuffix(stem, "s"), "sum") {
		return true, true
	}
	return false, atTop || hintsAtDigests(stem) || strings.Contains(stem, "manifest")
}

func hintsAtDigests(name string) bool {
	return len(listfile.ByFileName(name)) > 0 || slices.ContainsFunc([]string{"checksum", "sums", "hash", "digest", "fixity"}, func(hint string) bool {
		return strings.Contains(strings.ToLower(name), hint)
	})
}

func isListStem(stem string) bool {
	return slices.Contains([]string{"checksums", "checksum", "hashes"}, strings.ToLower(stem))
}

func isListExtension(name string) bool {
	_, namesAlgorithm := listfile.ByExtension(name)
	return namesAlgorithm || slices.Contains([]string{".exf", ".hash", ".hashdeep", ".mhl", ".sha", ".checksum", ".checksums"}, strings.ToLower(path.Ext(name)))
}

func isUnreadable(err error) bool {
	_, ok := errors.AsType[*fs.PathError](err)
	return ok
}
