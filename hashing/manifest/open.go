package manifest

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/hashing"
	"github.com/rollcall-archive/rollcall/hashing/manifest/internal/listfile"
	"github.com/rollcall-archive/rollcall/hashing/manifest/internal/tree"
	"github.com/rollcall-archive/rollcall/internal/textfile"
)

// reader builds a List.
type reader struct {
	List
	problems
	encoding  string
	algorithm listfile.Method
	// files is the tree under Root. realRoot is Root made absolute and free of links.
	files    *tree.Tree
	realRoot string
	// bagChecks wait for the entries to be merged.
	bagChecks    []*bag
	bagManifests map[string]*bagManifest // by source
	// passedOver is set when something that looks like a list could not be read.
	passedOver bool
	// indexes and renames are made when first needed, by folder.
	indexes map[string]*folderIndex
	renames map[string][]generation
	strings arena
	scratch []byte
}

// Open reads a list file, a sidecar, a bag, or every list and sidecar under a plain folder,
// and finds the listed names on disk. It returns an error only if nothing can be checked.
// Anything less is in [List.Problems], which the caller must weigh with the verdicts.
func Open(path string, opts Options) (*List, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	home, isFolder := path, info.IsDir()
	if !isFolder {
		home = filepath.Dir(path)
		if name := filepath.Base(path); name == declarationFile || isManifestName(name) {
			isFolder = IsBag(home) && (opts.Root == "" || realPath(opts.Root) == realPath(home))
		}
	}
	if !isFolder && describesFolderAbove(path, opts) {
		home = filepath.Join(home, "..")
	}
	r, err := newReader(cmp.Or(opts.Root, home), opts)
	if err != nil {
		return nil, err
	}
	if isFolder {
		err = r.readFolder(home)
	} else {
		err = r.readLoneFile(path)
	}
	if err != nil {
		return nil, err
	}
	return r.finish(path)
}

func newReader(root string, opts Options) (*reader, error) {
	if err := textfile.CheckEncoding(opts.Encoding); err != nil {
		return nil, err
	}
	if info, err := os.Stat(root); err != nil {
		return nil, err
	} else if !info.IsDir() {
		return nil, fmt.Errorf("%s is not a folder, so names cannot be relative to it", root)
	}
	r := &reader{
		List:     List{Root: root, listFolders: map[string]bool{}, digestGroups: &digestGroups{numbers: map[digestGroup]int{}}},
		encoding: opts.Encoding, files: tree.New(root), realRoot: realPath(root), bagManifests: map[string]*bagManifest{},
		indexes: map[string]*folderIndex{}, renames: map[string][]generation{},
	}
	if opts.Algorithm != "" {
		if r.algorithm, _ = listfile.Named(opts.Algorithm); r.algorithm.Candidates == 0 {
			return nil, fmt.Errorf("unknown algorithm %q: choose from %s", opts.Algorithm, ^hashing.Set(0))
		}
	}
	return r, nil
}

func realPath(path string) string {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved
	}
	return path
}

// inRoot returns a folder's path in the tree with a final slash, or "" for Root itself.
func (r *reader) inRoot(dir string) (string, bool) {
	relative, err := filepath.Rel(r.realRoot, realPath(dir))
	if err != nil || !filepath.IsLocal(relative) {
		return "", false
	}
	return asPrefix(filepath.ToSlash(relative)), true
}

func asPrefix(dir string) string {
	if dir == "" || dir == "." {
		return ""
	}
	return strings.TrimSuffix(dir, "/") + "/"
}

func (r *reader) finish(path string) (*List, error) {
	r.merge()
	for _, b := range r.bagChecks {
		b.checkContents()
	}
	unknown := r.reportUnknownAlgorithms()
	list := r.List // a copy, so that the folder listings can be freed
	list.Problems = r.sorted(path)
	slices.Sort(list.Sources)
	if r.passedOver || slices.ContainsFunc(list.Entries, func(e Entry) bool { return e.Algorithms() != 0 }) ||
		slices.ContainsFunc(list.Problems, func(p Problem) bool { return p.Level == Invalid || p.Code == "ambiguous-name" }) {
		return &list, nil
	}
	if unknown != "" {
		return nil, fmt.Errorf("%s: unknown algorithm: rollcall cannot compute %s; ask for a list in MD5 or SHA-256", path, unknown)
	}
	reasons := []error{fmt.Errorf("%s has no usable entries", path)}
	for _, p := range list.Problems[:min(5, len(list.Problems))] {
		reasons = append(reasons, errors.New(p.String()))
	}
	if len(list.Problems) == 0 {
		reasons[0] = fmt.Errorf("%s has no entries: an empty list proves nothing", path)
	}
	return nil, errors.Join(reasons...)
}

// reportUnknownAlgorithms adds a problem for each one in each list file, and returns one's name.
func (r *reader) reportUnknownAlgorithms() (label string) {
	type use struct {
		first     place
		unchecked int
	}
	uses := map[*digestGroup]*use{}
	var order []*digestGroup
	for i := range r.Entries {
		e := &r.Entries[i]
		for c := range e.eachClaim() {
			if c.Candidates != 0 {
				continue
			}
			if uses[c.digestGroup] == nil {
				uses[c.digestGroup], order = &use{first: place{source: c.source}}, append(order, c.digestGroup)
			}
			if e.Algorithms() == 0 {
				uses[c.digestGroup].unchecked++
			}
		}
	}
	for _, b := range order {
		label = b.Label
		switch u := uses[b]; {
		case u.unchecked > 0:
			r.add(u.first, Incomplete, "unknown-algorithm", "rollcall cannot compute %s, the only digest of %d of the files: ask for a list in MD5 or SHA-256", label, u.unchecked)
		case r.bagHolding(b.source) != nil:
			r.add(u.first, Incomplete, "unknown-algorithm", "rollcall cannot compute %s, and a bag is valid only when every manifest is checked", label)
		default:
			r.add(u.first, Warning, "unknown-algorithm", "rollcall cannot compute %s: the files are checked by their other digests", label)
		}
	}
	return label
}
