package manifest

import (
	"iter"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/hashing/manifest/internal/listfile"
	"github.com/rollcall-archive/rollcall/hashing/manifest/internal/tree"
)

// historyFolder holds the Media Hash Lists of the folder above it.
const historyFolder = "ascmhl"

// isTransferList reports whether a slash-separated path is where Archivematica looks for a list.
func isTransferList(name string) bool {
	dir, file := path.Split(strings.ToLower(name))
	return path.Base(dir) == "metadata" && isListStem(strings.TrimSuffix(file, path.Ext(file)))
}

// isListFolder reports whether a folder is named as a place for the lists of the folder above.
func isListFolder(dir string) bool {
	name := strings.ToLower(path.Base(dir))
	key, _ := listfile.RollKey(name)
	return name == "metadata" || name == "manifests" || key == "" && listfile.NamePromise(name) == listfile.Promised
}

// describesFolderAbove reports whether a list file's root is the parent of its own folder.
func describesFolderAbove(file string, opts Options) bool {
	dir := realPath(filepath.Dir(file))
	if opts.Root != "" || !isTransferList(filepath.ToSlash(filepath.Join(dir, filepath.Base(file)))) {
		return filepath.Base(dir) == historyFolder
	}
	opts.Root = dir
	own, err := Open(file, opts)
	return err != nil || mostlyLost(own.Entries)
}

func mostlyLost(entries []Entry) bool {
	found := 0
	for _, e := range entries {
		if e.Found {
			found++
		}
	}
	return 2*found <= len(entries)
}

// chooseBase returns the folder that a list's names start from, which for a list in metadata/ or
// checksums/ may be the one above. Archivematica reads metadata/checksum.md5 from objects/, and its
// earlier versions from the transfer's folder; names that start ../objects/ are met too.
func (r *reader) chooseBase(src source, entries []Entry) string {
	own, _ := path.Split(src.name)
	if src.inside && path.Base(own) == historyFolder {
		r.listFolders[own] = true
	}
	if !src.inside || own == "" || len(entries) == 0 || isSidecar(src, entries) || !isListFolder(own) {
		return src.base
	}
	// best stays if no name is in place, for the names may be bare or absolute.
	bases, best := []string{src.base, parentOf(own), own}, src.base
	if best == own {
		best = parentOf(own)
	}
	if objects := r.files.Find(parentOf(own) + "objects"); objects.Kind == tree.Folder && isTransferList(src.name) {
		best = asPrefix(objects.Path)
		bases = slices.Insert(bases, 0, best)
	}
	most := 0
	for _, base := range bases {
		if found, _ := r.countInPlace(base, entries); found > most {
			best, most = base, found
		}
	}
	if best != own || escapes(slashed(entries[0].Name)) {
		r.listFolders[own] = true
	}
	return best
}

// parentOf takes and returns a prefix of paths.
func parentOf(dir string) string { return asPrefix(path.Dir(path.Dir(dir))) }

// countInPlace counts the names of a sample that exist as they stand.
func (r *reader) countInPlace(base string, entries []Entry) (found, of int) {
	for e := range sample(entries) {
		if name, ok := (anchor{}).apply(base, slashed(e.sought())); ok && r.exists(name) {
			found++
		}
		of++
	}
	return found, of
}

// sample yields entries from all along a list.
func sample(entries []Entry) iter.Seq[*Entry] {
	return func(yield func(*Entry) bool) {
		for i := 0; i < len(entries) && yield(&entries[i]); {
			i += len(entries)/anchorSample + 1
		}
	}
}
