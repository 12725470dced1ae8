package manifest

import (
	"cmp"
	"iter"
	"path"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/hashing/manifest/internal/tree"
)

// merge leaves one entry a path, in order. Sorting finds the repeats without an index.
func (r *reader) merge() {
	slices.SortFunc(r.Entries, byPath)
	if r.rejectLookalikes() {
		slices.SortFunc(r.Entries, byPath)
	}
	for i := range r.Entries {
		if e := &r.Entries[i]; e.Found && e.looseness != tree.Exact {
			r.add(e.place(), Warning, "loose-match", "%q was taken to be %q, which differs %s", e.Name, e.Path, e.looseness)
		}
	}
	merged := r.Entries[:0]
	for run := range runs(r.Entries) {
		e := run[0]
		for i := range run[1:] {
			r.mergeEntry(&e, &run[i+1], &run[i])
		}
		merged = append(merged, e)
	}
	clear(r.Entries[len(merged):])
	r.Entries = merged
}

// byPath orders the lines of one path by source, exact names first.
func byPath(a, b Entry) int {
	if order := strings.Compare(a.Path, b.Path); order != 0 {
		return order
	}
	rank := func(e Entry) int {
		if e.loose {
			return 1
		}
		return 0
	}
	return cmp.Or(strings.Compare(a.Source, b.Source), rank(a)-rank(b), a.Line-b.Line)
}

// runs yields the stretches of sorted entries that share a path.
func runs(entries []Entry) iter.Seq[[]Entry] {
	return func(yield func([]Entry) bool) {
		for rest := entries; len(rest) > 0; {
			n := 1
			for n < len(rest) && rest[n].Path == rest[0].Path {
				n++
			}
			if !yield(rest[:n]) {
				return
			}
			rest = rest[n:]
		}
	}
}

// rejectLookalikes keeps one file from matching two names of one list. With a.tif and
// A.TIF listed and only a.tif here, A.TIF is missing: a disk that folds case has lost it.
func (r *reader) rejectLookalikes() (changed bool) {
	for run := range runs(r.Entries) {
		first := &run[0]
		for i := range run {
			e := &run[i]
			if e.Source != first.Source {
				first = e
			}
			if !e.loose || e == first || slashed(e.Name) == slashed(first.Name) {
				continue
			}
			if r.bagHolding(e.Source) != nil && e.claims == first.claims {
				continue // the BagIt conformance suite asks for no more than the warning
			}
			if first.loose {
				r.add(e.place(), Incomplete, "ambiguous-name", "%q and %q (line %d) both fit only %q", e.Name, first.Name, first.Line, e.Path)
				continue
			}
			r.add(e.place(), Incomplete, "ambiguous-name", "%q fits only %q, which line %d lists by its own name", e.Name, e.Path, first.Line)
			e.Path, e.Found, changed = respell(e.Path, slashed(e.Name)), false, true
		}
	}
	return changed
}

// respell replaces the last elements of the path on disk with those of the listed name.
func respell(onDisk, listed string) string {
	if onDisk == "." || listed == "." || listed == "/" || path.Base(listed) == ".." {
		return onDisk
	}
	return path.Join(respell(path.Dir(onDisk), path.Dir(listed)), path.Base(listed))
}

// mergeEntry adds to e another line for the same path. Every distinct digest is kept, so that
// Check cannot pass a file that any line contradicts.
func (r *reader) mergeEntry(e, other, previous *Entry) {
	const mostClaims = 1 << 10 // bytes; more contradictions than this add nothing
	var repeated, conflicting, novel bool
	for theirs := range other.eachClaim() {
		known := false
		for ours := range e.eachClaim() {
			sameKind := ours.Candidates&theirs.Candidates != 0
			repeated = repeated || sameKind && ours.raw == theirs.raw
			conflicting = conflicting || sameKind && ours.raw != theirs.raw
			known = known || ours == theirs
		}
		novel = novel || !known
	}
	if novel && (!conflicting || len(e.claims) < mostClaims) {
		e.claims += other.claims
	}
	if e.Size < 0 {
		e.Size = other.Size
	}
	b := r.bagHolding(other.Source)
	switch {
	case conflicting || other.Size >= 0 && other.Size != e.Size:
		level := Incomplete
		if b != nil {
			level = Invalid
		}
		r.add(other.place(), level, "conflicting-duplicate", "%q is listed again with a different digest or size (see %s, line %d)", other.Name, e.Source, e.Line)
	case repeated && other.Source == previous.Source:
		level := Warning
		if b != nil && b.strict && other.Name == previous.Name {
			level = Invalid
		}
		r.add(other.place(), level, "duplicate", "%q is listed again (see line %d)", other.Name, previous.Line)
	}
}
