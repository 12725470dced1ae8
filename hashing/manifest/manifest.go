// Package manifest reads and writes checksum lists and BagIt bags.
//
// It hashes no payload. [Open] says which files a list expects and what is wrong with the
// list itself; the caller then calls [List.Settle] once, computes each entry's
// [Entry.Algorithms], and asks [Entry.Check] for the verdict.
package manifest

import (
	"path"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/hashing/manifest/internal/listfile"
	"github.com/rollcall-archive/rollcall/hashing/manifest/internal/tree"
)

// Options are the user's answers to what a list may leave open.
type Options struct {
	// Root is the folder that names are relative to. Empty means the list's own, or the bag.
	Root string
	// Algorithm settles digests whose lines name no algorithm.
	Algorithm string
	// Encoding names the code page of a list without a byte-order mark.
	Encoding string
}

// List is what one list, a bag, or all the lists in a folder expect to find.
type List struct {
	Root string
	// Kind names the form, such as "GNU list" or "BagIt 1.0".
	Kind string
	Bag  bool
	// Originator is who made the digests, when the list says.
	Originator string
	// Entries has one entry a path, in the byte order of Path.
	Entries  []Entry
	Problems []Problem
	// Sources are the list files that lie inside Root, relative to it, in byte order.
	// A bag's tag files can be both Sources and Entries.
	Sources []string

	digestGroups *digestGroups
	// scope is the folder that the list speaks for, with a final slash unless it is Root.
	scope string
	// bags holds the folder of each bag, in the same form.
	bags []string
	// listFolders are those that describe files elsewhere, such as ascmhl/, in the same form.
	listFolders map[string]bool
	sidecar     bool
}

// Entry is one file that a list expects.
type Entry struct {
	// Name is as listed, at Line of the list file Source.
	Name   string
	Source string
	Line   int
	// Path is slash-separated and relative to Root: the bytes on disk when Found, or else
	// where the list expects the file.
	Path string
	// Found says that Path is a regular file, reached through no symbolic link.
	Found bool
	// loose is set when the name on disk is spelt otherwise, and unfinished when the list
	// stops at the name without a line ending.
	loose, unfinished bool
	looseness         tree.Looseness
	// roll is an index into the rolls of its list file.
	roll uint32
	// Size is -1 unless listed.
	Size int64

	claims       claims
	digestGroups *digestGroups
}

// Lookup returns the entry for a path in the form of [Entry.Path].
func (l *List) Lookup(path string) (Entry, bool) {
	i, ok := slices.BinarySearchFunc(l.Entries, path, func(e Entry, path string) int { return strings.Compare(e.Path, path) })
	if !ok {
		return Entry{}, false
	}
	return l.Entries[i], true
}

// Lone reports whether the list is one sidecar, which says nothing of the files around it.
func (l *List) Lone() bool { return l.sidecar }

// Covers reports whether a file at this path is one that the list should have listed. The
// list itself, sidecars, a bag's tag files and what lies in ascmhl/ or Archivematica's metadata/
// are not, and a lone sidecar speaks only for its own file.
func (l *List) Covers(name string) bool {
	if _, isSource := slices.BinarySearch(l.Sources, name); isSource || !strings.HasPrefix(name, l.scope) {
		return false
	}
	for _, bag := range l.bags {
		if inBag, ok := strings.CutPrefix(name, bag); ok {
			return strings.HasPrefix(inBag, payloadFolder+"/")
		}
	}
	for i := range len(name) {
		if name[i] == '/' && l.listFolders[name[:i+1]] {
			return false
		}
	}
	if l.sidecar {
		_, listed := l.Lookup(name)
		return listed
	}
	if _, ok := listfile.ByExtension(name); ok {
		_, isSidecar := l.Lookup(strings.TrimSuffix(name, path.Ext(name)))
		return !isSidecar
	}
	return true
}
