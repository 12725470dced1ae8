package manifest

import (
	"cmp"
	"path"
	"strings"
	"unicode/utf8"

	"github.com/rollcall-archive/rollcall/hashing/manifest/internal/listfile"
	"github.com/rollcall-archive/rollcall/hashing/manifest/internal/tree"
	"github.com/rollcall-archive/rollcall/internal/textfile"
)

// locate finds on disk the entries of the list file that was parsed last.
// An entry that cannot safely be tied to one path is dropped, and reported as a problem.
func (r *reader) locate(src source, list parsed) {
	entries := r.Entries[list.start:]
	if len(entries) == 1 && isNameless(entries[0]) && r.files.Exact(src.base+entries[0].Name).Kind != tree.File {
		if !r.nameSidecar(src, &entries[0]) {
			entries = nil
		}
	}
	r.followRenames(src, entries)
	src.base = r.chooseBase(src, entries)
	a := r.chooseAnchor(src, entries)
	r.reportUndigested(src, a, list.undigested)
	r.reportAbsentFolders(src, a, list.folders)
	if a.relative == "" && !isSidecar(src, entries) {
		entries = r.supplyFolders(src, entries, list.rolls)
	}
	r.Entries = r.Entries[:list.start]
	for _, e := range entries {
		if !r.locateEntry(src, a, &e) {
			continue
		}
		if src.inside && e.Found && e.Path == src.name {
			r.add(e.place(), Warning, "lists-itself", "the list names itself, and no file can hold its own digest: the line was passed over")
			continue
		}
		if e.unfinished && !e.Found && len(entries) > 1 {
			r.add(e.place(), Incomplete, "truncated-list", "the list stops at %q without a line ending, and there is no such file: it may have been cut short", e.Name)
		}
		r.Entries = append(r.Entries, e)
	}
}

// sought returns the name to look for. Until an entry is located, its Path is set only by a
// recorded rename, or by the folder that was supplied for it.
func (e *Entry) sought() string { return cmp.Or(e.Path, e.Name) }

// reportUndigested reports the rows without a digest, other than those that name a folder.
func (r *reader) reportUndigested(src source, a anchor, rows []undigestedRow) {
	for _, row := range rows {
		folder, ok := a.applyToFolder(src.base, row.name)
		kind := r.files.Find(folder).Kind
		if !ok || kind != tree.Folder && (kind != tree.Absent || !r.namesRoll(src.base, row.name)) {
			r.addFault(src, row.fault)
		}
	}
}

// reportAbsentFolders reports the folder rows that fit no folder, by its path or as a roll.
func (r *reader) reportAbsentFolders(src source, a anchor, rows []folderRow) {
	for _, row := range rows {
		folder, ok := a.applyToFolder(src.base, row.name)
		if m, _ := r.search(folder); !ok || m != (tree.Match{}) {
			continue // a row outside the root may be for a folder above it
		}
		name := strings.TrimPrefix(folder, src.base)
		dirs, isLost := r.rollFolders(src.base, listfile.Roll{Name: name, Stated: true})
		// A roll's name may fit a folder at any depth, but a path must be where it says.
		fits := !strings.Contains(name, "/") && (len(dirs) > 0 || r.liesInRoll(src.base, name))
		if isLost || !fits && !row.isHeading {
			r.addFault(src, row.fault)
		}
	}
}

func (r *reader) locateEntry(src source, a anchor, e *Entry) bool {
	if e.Name == "" {
		r.add(e.place(), Incomplete, "unparsed-line", "the digest has no name after it")
		return false
	}
	// Outside Windows a backslash can be part of a name.
	if strings.Contains(e.sought(), `\`) {
		if literal, ok := a.apply(src.base, path.Clean(e.sought())); ok {
			if m := r.files.Exact(literal); m.Kind == tree.File {
				return r.accept(e, literal, m)
			}
		}
	}
	name, ok := a.apply(src.base, slashed(e.sought()))
	if !ok {
		r.add(e.place(), Incomplete, "unsafe-path", "%q is outside %s, and was not read: if the list is for another folder, name it with --root", e.Name, r.Root)
		return false
	}
	m, codePage := r.search(name)
	if m == (tree.Match{}) && !utf8.ValidString(e.Name) {
		// In a double-byte code page, what looks like a backslash may be half a character.
		m, codePage = r.searchCodePages(e.sought(), func(text string) (string, bool) { return a.apply(src.base, slashed(text)) })
	}
	if codePage != "" && m.Kind == tree.File {
		r.add(e.place(), Warning, "guessed-encoding", "%q is not UTF-8; read as %s, it is %q (--encoding settles this)", e.Name, codePage, m.Path)
		e.loose = true
	} else if m == (tree.Match{}) && !utf8.ValidString(e.Name) {
		r.add(e.place(), Incomplete, "unknown-encoding", "%q is not UTF-8, and names no file in any common code page: if the file is there, pass --encoding", e.Name)
	}
	return r.accept(e, name, m)
}

// apply turns a clean listed name into a path in the tree, unless it leads outside.
func (a anchor) apply(base, name string) (string, bool) {
	if !path.IsAbs(name) {
		name, _ = cutFolders(name, a.relative)
	} else if rest, under := cutFolders(name, a.absolute); under && a.absolute != "" {
		name = rest
	} else {
		return "", false
	}
	if base != "" {
		name = path.Join(base, name)
	}
	return name, !escapes(name)
}

// applyToFolder is apply for a folder's name as listed.
func (a anchor) applyToFolder(base, name string) (string, bool) {
	// A name within it is taken, since this may be the very folder that is dropped.
	inside, ok := a.apply(base, path.Join(slashed(name), "x"))
	return strings.TrimSuffix(strings.TrimSuffix(inside, "x"), "/"), ok
}

// search looks for a path as it is, and then, if it is not UTF-8, in the common code pages.
func (r *reader) search(name string) (m tree.Match, codePage string) {
	if m = r.files.Find(name); m != (tree.Match{}) || utf8.ValidString(name) {
		return m, ""
	}
	return r.searchCodePages(name, func(text string) (string, bool) { return text, true })
}

// searchCodePages looks on disk for raw as read in each common code page. It takes a match
// only if no other code page leads to a different file.
func (r *reader) searchCodePages(raw string, toPath func(string) (string, bool)) (found tree.Match, codePage string) {
	for page, text := range textfile.Readings(raw) {
		name, ok := toPath(text)
		if !ok {
			continue
		}
		switch m := r.files.Find(name); {
		case m == tree.Match{}:
		case codePage == "":
			found, codePage = m, page
		case m.Path != found.Path:
			return tree.Match{Path: found.Path, Rival: m.Path}, codePage
		}
	}
	return found, codePage
}

// accept records where an entry's name led, and reports whether to keep the entry.
func (r *reader) accept(e *Entry, name string, m tree.Match) bool {
	switch {
	case m.Err != nil:
		r.add(e.place(), Incomplete, "unreadable", "%q could not be looked for: %v", e.Name, m.Err)
	case m.Rival != "":
		r.add(e.place(), Incomplete, "ambiguous-name", "%q is ambiguous: it fits both %q and %q; correct the list, or its encoding", e.Name, m.Path, m.Rival)
	case m.Kind == tree.Link:
		r.add(e.place(), Incomplete, "unsafe-path", "%q was not read: %q is a symbolic link", e.Name, m.Path)
	case m.Kind == tree.Special:
		r.add(e.place(), Incomplete, "unreadable", "%q was not read: it is a pipe, a socket or a device", e.Name)
	case m.Kind == tree.File:
		e.looseness, e.loose = m.Looseness, e.loose || m.Looseness != tree.Exact
		e.Path, e.Found = r.storePath(e, m.Path), true
		return true
	default:
		e.Path = r.storePath(e, name)
		return true
	}
	return false
}

// storePath saves memory by reusing the bytes of the entry's name if that ends with the path.
func (r *reader) storePath(e *Entry, path string) string {
	if strings.HasSuffix(e.Name, path) {
		return e.Name[len(e.Name)-len(path):]
	}
	return r.strings.keep(path)
}
