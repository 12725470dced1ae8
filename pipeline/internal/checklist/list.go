// Package checklist holds files to a vendor's checksum list or a bag's manifest.
package checklist

import (
	"cmp"
	"context"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/hashing"
	"github.com/rollcall-archive/rollcall/hashing/manifest"
	"github.com/rollcall-archive/rollcall/internal/paths"
	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/internal/storage/walk"
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/stream"
	"github.com/rollcall-archive/rollcall/sink"
)

// List names a checksum list, a bag, or a folder with lists and sidecars in it.
type List struct {
	Path string
	// Algorithm and Encoding settle what the list leaves open.
	Algorithm, Encoding string
	// Originator is who made the digests. Empty is whom the list names, or else "vendor".
	Originator string
	// Replace has an ingest withdraw all earlier lists of the drive, as wrong.
	Replace bool
}

func (l List) open(root string) (*manifest.List, error) {
	return manifest.Open(l.Path, manifest.Options{Root: root, Algorithm: l.Algorithm, Encoding: l.Encoding})
}

// matched is one list or bag, matched to a volume.
type matched struct {
	list       *manifest.List
	originator string
	// prefix leads from the top of the volume to the list's root.
	prefix  string
	visited []bool
	// faulty has the files that the list's problems lie in, some of which could not be read at all.
	faulty map[string]bool
	// source names the list in its problems: its path on the drive, or else on this machine.
	source string
	// recorder is nil where no catalogue is used.
	recorder *job.Recorder
	// met is set for a bag that the walk came to, which is finished when the walk leaves it.
	met bool
}

// openOn matches a list to a drive.
func openOn(ctx context.Context, run *job.Run, v storage.Volume, l List) (*matched, error) {
	// A list or bag further down the drive names files from where it lies, unless they are
	// only found from the top.
	var list *manifest.List
	var prefix string
	home, _ := filepath.Abs(l.Path)
	if paths.Within(v.Root(), home) {
		if own, err := l.open(""); err == nil && (own.Bag || anyFound(own)) {
			list, prefix = own, paths.Relative(v.Root(), own.Root)
		}
	}
	if list == nil {
		var err error
		if list, err = l.open(v.Root()); err != nil {
			return nil, err
		}
	}
	if prefix != "" {
		prefix += "/"
	}
	m, err := match(ctx, run, v, list, prefix, l.Originator)
	if err != nil {
		return nil, err
	}
	if m.source = home; paths.Within(v.Root(), home) {
		m.source = cmp.Or(paths.Relative(v.Root(), home), ".")
	}
	if m.source == "." && list.Bag {
		m.source = ""
	}
	return m, nil
}

func anyFound(list *manifest.List) bool {
	return slices.ContainsFunc(list.Entries, func(e manifest.Entry) bool { return e.Found })
}

// match settles the list's algorithm.
func match(ctx context.Context, run *job.Run, v storage.Volume, list *manifest.List, prefix, originator string) (*matched, error) {
	err := list.Settle(func(path string, algorithms hashing.Set) (digests hashing.Digests, err error) {
		err = run.Pool.Do(ctx, v.Device(), func(slot *stream.Slot) error {
			read, err := slot.Read(ctx, stream.Request{Volume: v, Path: prefix + path, Algorithms: algorithms})
			digests = read.Digests
			return err
		})
		return digests, err
	})
	if err != nil {
		return nil, err
	}
	kind := list.Kind
	if list.Bag && prefix != "" {
		kind += " in " + strings.TrimSuffix(prefix, "/")
	}
	run.Remark("Checksums: %s; files listed: %d.", kind, len(list.Entries))
	faulty := map[string]bool{}
	for _, p := range list.Problems {
		faulty[p.Source] = true
	}
	return &matched{list: list, faulty: faulty, prefix: prefix, originator: cmp.Or(originator, list.Originator, sink.UnnamedVendor), visited: make([]bool, len(list.Entries))}, nil
}

// search returns the place that a path has, or would have, among the entries.
func (l *matched) search(path string) (i int, found bool) {
	return slices.BinarySearchFunc(l.list.Entries, path, func(e manifest.Entry, path string) int { return strings.Compare(e.Path, path) })
}

// visit looks a file up and ticks its entry off. It is unlisted if it has none, though it should.
func (l *matched) visit(path string) (entry *manifest.Entry, unlisted bool) {
	path, inside := strings.CutPrefix(path, l.prefix)
	if !inside {
		return nil, false
	}
	i, found := l.search(path)
	if !found {
		return nil, l.list.Covers(path)
	}
	l.visited[i] = true
	return &l.list.Entries[i], false
}

// names is Lists.Names for one list.
func (l *matched) names(path string) bool {
	below, inside := strings.CutPrefix(path, l.prefix)
	i, found := l.search(below)
	if !strings.HasSuffix(path, "/") {
		return inside && found
	}
	return strings.HasPrefix(l.prefix, path) || inside && i < len(l.list.Entries) && strings.HasPrefix(l.list.Entries[i].Path, below)
}

// isLeftOut reports whether the globs take none of the listed files.
func (l *matched) isLeftOut(filter walk.Filter) bool {
	return len(l.list.Entries) > 0 && !slices.ContainsFunc(l.list.Entries, func(e manifest.Entry) bool { return !walk.Excludes(filter, l.prefix+e.Path) })
}

func (l *matched) wasReadFrom(path string) bool {
	path, inside := strings.CutPrefix(path, l.prefix)
	_, found := slices.BinarySearch(l.list.Sources, path)
	return inside && (found || l.faulty[path])
}

// shown returns the name of one of the list's files from the top of the volume, if it lies there.
func (l *matched) shown(source string) string {
	if source == "" || filepath.IsAbs(source) {
		return source
	}
	return l.prefix + source
}

func verdictStatus(verdict manifest.Verdict) job.Status {
	switch verdict.Outcome {
	case manifest.Match:
		return job.OK
	case manifest.Mismatch:
		return job.Changed
	}
	return job.Unchecked
}
