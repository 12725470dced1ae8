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

// parsed is what a list file gave besides its entries.
type parsed struct {
	kind string
	// start is the index of its first entry.
	start int
	// rolls is indexed by Entry.roll.
	rolls      []listfile.Roll
	undigested []undigestedRow
	folders    []folderRow
}

// undigestedRow is a row whose fault stands unless it names a folder.
type undigestedRow struct {
	name  string
	fault listfile.Fault
}

// folderRow is a row whose fault stands if its folder is absent.
type folderRow struct {
	name      string
	isHeading bool
	fault     listfile.Fault
}

func (r *reader) readLoneFile(file string) error {
	src := source{osPath: file, name: file}
	own, inside := r.inRoot(filepath.Dir(file))
	if inside {
		src.name, src.inside = own+filepath.Base(file), true
	}
	list, err := r.parse(src)
	if err != nil {
		return err
	}
	if r.Kind, r.sidecar = list.kind, isSidecar(src, r.Entries); r.sidecar {
		r.Kind = "sidecar"
		if !strings.ContainsAny(strings.TrimPrefix(r.Entries[0].Name, "./"), `/\`) {
			src.base = own
		}
	}
	r.locate(src, list)
	if len(r.Entries) > 0 && !r.sidecar && !slices.ContainsFunc(r.Entries, func(e Entry) bool { return e.Found }) {
		r.add(place{source: src.name}, Warning, "nothing-found", "none of the listed files is under %s: if they are elsewhere, name their folder with --root", r.Root)
	}
	return nil
}

// parse appends a list file's entries, with their names not yet looked for.
func (r *reader) parse(src source) (parsed, error) {
	list := parsed{start: len(r.Entries), rolls: []listfile.Roll{{}}}
	f, err := textfile.Open(src.osPath)
	if err != nil {
		return list, err
	}
	defer f.Close()
	r.reserve(f)
	rollNumbers := map[listfile.Roll]uint32{{}: 0}
	list.kind, err = listfile.ParseFile(f, listfile.Input{
		Name: filepath.Base(src.osPath), Encoding: r.encoding, Algorithm: r.algorithm,
		Record: func(record listfile.Record) {
			e := r.newEntry(src, record)
			var known bool
			if e.roll, known = rollNumbers[record.Roll]; !known {
				e.roll = uint32(len(list.rolls))
				list.rolls, rollNumbers[record.Roll] = append(list.rolls, record.Roll), e.roll
			}
			r.Entries = append(r.Entries, e)
		},
		Fault: func(fault listfile.Fault) { r.addFault(src, fault) },
		UnlessFolder: func(name string, fault listfile.Fault) {
			list.undigested = append(list.undigested, undigestedRow{name, fault})
		},
		Folder: func(name string, isHeading bool, fault listfile.Fault) {
			list.folders = append(list.folders, folderRow{name, isHeading, fault})
		},
	})
	if err != nil && len(r.Entries) == list.start {
		return list, fmt.Errorf("%s: %w", src.osPath, err)
	}
	if err != nil {
		r.add(place{source: src.name}, Incomplete, "truncated-list", "the list could not be read to its end: %v", err)
	}
	if src.inside {
		r.Sources = append(r.Sources, src.name)
	}
	return list, nil
}

func (r *reader) addFault(src source, fault listfile.Fault) {
	kind := [...]problemKind{
		listfile.Unparsed:     {"unparsed-line", Incomplete},
		listfile.Truncated:    {"truncated-list", Incomplete},
		listfile.CommentedOut: {"commented-out", Warning},
		listfile.NotAFile:     {"not-a-file", Warning},
		listfile.WrongTotal:   {"wrong-total", Warning},
		listfile.AbsentFolder: {"absent-folder", Warning},
	}[fault.Kind]
	r.add(place{src.name, fault.Line}, kind.level, kind.code, "%s", fault.Message)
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
