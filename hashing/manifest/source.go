package manifest

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/hashing/manifest/internal/listfile"
	"github.com/rollcall-archive/rollcall/hashing/manifest/internal/tree"
	"github.com/rollcall-archive/rollcall/internal/textfile"
)

// source is one list file.
type source struct {
	osPath string
	// name is relative to Root if the file is inside it, and otherwise osPath.
	name   string
	inside bool
	// base is the folder that its names are relative to, as a prefix of paths in the tree.
	base string
	// family is shared by lists that are taken to use one algorithm, or is empty.
	family string
}

func (r *reader) readLoneFile(file string) error {
	src := source{osPath: file, name: file}
	own, inside := r.inRoot(filepath.Dir(file))
	if inside {
		src.name, src.inside = own+filepath.Base(file), true
	}
	kind, err := r.parse(src)
	if err != nil {
		return err
	}
	if r.Kind, r.sidecar = kind, isSidecar(src, r.Entries); r.sidecar {
		r.Kind = "sidecar"
		if !strings.ContainsAny(strings.TrimPrefix(r.Entries[0].Name, "./"), `/\`) {
			src.base = own
		}
	}
	r.locate(src, 0)
	if len(r.Entries) > 0 && !r.sidecar && !slices.ContainsFunc(r.Entries, func(e Entry) bool { return e.Found }) {
		r.add(place{source: src.name}, Warning, "nothing-found", "none of the listed files is under %s: if they are elsewhere, name their folder with --root", r.Root)
	}
	return nil
}

// parse appends a list file's entries, with their names not yet looked for.
func (r *reader) parse(src source) (kind string, err error) {
	f, err := textfile.Open(src.osPath)
	if err != nil {
		return "", err
	}
	defer f.Close()
	r.reserve(f)
	start := len(r.Entries)
	kind, err = listfile.Parse(f, listfile.Input{
		Name: filepath.Base(src.osPath), Encoding: r.encoding, Algorithm: r.algorithm,
		Record: func(record listfile.Record) { r.Entries = append(r.Entries, r.newEntry(src, record)) },
		Fault: func(fault listfile.Fault) {
			at := place{src.name, fault.Line}
			switch fault.Kind {
			case listfile.Unparsed:
				r.add(at, Incomplete, "unparsed-line", "%s", fault.Message)
			case listfile.Truncated:
				r.add(at, Incomplete, "truncated-list", "%s", fault.Message)
			case listfile.CommentedOut:
				r.add(at, Warning, "commented-out", "%s", fault.Message)
			}
		},
	})
	if err != nil && len(r.Entries) == start {
		return "", fmt.Errorf("%s: %w", src.osPath, err)
	}
	if err != nil {
		r.add(place{source: src.name}, Incomplete, "truncated-list", "the list could not be read to its end: %v", err)
	}
	if src.inside {
		r.Sources = append(r.Sources, src.name)
	}
	return kind, nil
}

func (r *reader) newEntry(src source, record listfile.Record) Entry {
	r.scratch = r.scratch[:0]
	for _, digest := range record.Digests {
		group := src.name
		if digest.Method.Candidates != 0 {
			// Sidecars such as *.hash have one entry each, so their algorithm is settled together.
			group = cmp.Or(src.family, group)
		}
		r.scratch = r.digestGroups.appendClaim(r.scratch, group, digest)
	}
	return Entry{
		Name: r.strings.keep(record.Name), Source: src.name, Line: record.Line, Size: record.Size,
		claims: claims(r.strings.keep(string(r.scratch))), digestGroups: r.digestGroups, unfinished: record.Unfinished,
	}
}

// reserve makes room for a long list's entries at once: growing to a million by steps would
// hold two copies. It estimates from the start of the file, so that a wrong file costs little.
func (r *reader) reserve(f *os.File) {
	const sample, shortestLine, most = 256 << 10, 32, 2 << 20
	info, err := f.Stat()
	if err != nil || info.Size() < 4*sample {
		return
	}
	head := make([]byte, sample)
	if _, err := f.ReadAt(head, 0); err != nil && !errors.Is(err, io.EOF) {
		return
	}
	lines := int64(min(bytes.Count(head, []byte{'\n'}), sample/shortestLine))
	r.Entries = slices.Grow(r.Entries, int(min(lines*(info.Size()/1024)/(sample/1024)*103/100, most)))
}

// sidecarTarget returns the name of the file that a sidecar of this name would be for.
func sidecarTarget(src source) string {
	name := filepath.Base(src.osPath)
	if inner := strings.TrimSuffix(name, ".txt"); isListExtension(inner) {
		name = inner
	}
	return strings.TrimSuffix(name, path.Ext(name))
}

// isNameless reports whether a digest came bare, or from a tool's standard input.
func isNameless(e Entry) bool { return e.Name == "" || e.Name == "-" || e.Name == "stdin" }

func isSidecar(src source, entries []Entry) bool {
	if len(entries) != 1 {
		return false
	}
	return isNameless(entries[0]) || strings.EqualFold(path.Base(slashed(entries[0].Name)), sidecarTarget(src))
}

// nameSidecar gives a bare digest the name of the sidecar's file: 0001.tif for 0001.tif.md5,
// or for 0001.md5 if no other file has that stem.
func (r *reader) nameSidecar(src source, e *Entry) bool {
	target := sidecarTarget(src)
	if target == "" || isListStem(target) || !isListExtension(strings.TrimSuffix(src.osPath, ".txt")) && r.files.Find(src.base+target).Kind != tree.File {
		r.add(e.place(), Incomplete, "unparsed-line", "the digest has no name: add one, or name this file as a sidecar, such as 0001.tif.md5")
		return false
	}
	var others []string
	if r.files.Find(src.base+target).Kind != tree.File && path.Ext(target) == "" {
		others = r.files.WithStem(strings.TrimSuffix(src.base, "/"), target, isListExtension)
	}
	if len(others) > 1 {
		r.add(e.place(), Incomplete, "ambiguous-name", "the sidecar may be for %q or for %q: give it the file's whole name", others[0], others[1])
		return false
	}
	e.Name = cmp.Or(append(others, target)...)
	return true
}
