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
	"github.com/rollcall-archive/rollcall/pipeline/internal/job"
	"github.com/rollcall-archive/rollcall/pipeline/internal/stream"
)

// List names a checksum list, a bag, or a folder with lists and sidecars in it.
type List struct {
	Path string
	// Algorithm and Encoding settle what the list leaves open.
	Algorithm, Encoding string
	// Originator is who made the digests. Empty is whom the list names, or else "vendor".
	Originator string
}

func (l List) open(root string) (*manifest.List, error) {
	return manifest.Open(l.Path, manifest.Options{Root: root, Algorithm: l.Algorithm, Encoding: l.Encoding})
}

// Matched is a list matched to a volume. A nil one lists nothing.
type Matched struct {
	list       *manifest.List
	originator string
	// prefix leads from the top of the volume to the list's root.
	prefix  string
	visited []bool
	// source names the list in its problems: its path on the drive, or else on this machine.
	source string
	// recorder is nil where no catalogue is used.
	recorder *job.Recorder
}

// Open matches a list to a volume. It returns nil where there is neither a list nor a bag.
func Open(ctx context.Context, run *job.Run, v storage.Volume, l List) (*Matched, error) {
	if l.Path == "" {
		if !manifest.IsBag(v.Root()) {
			return nil, nil
		}
		l.Path = v.Root()
	}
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
	matched, err := match(ctx, run, v, list, prefix, l.Originator)
	if err != nil {
		return nil, err
	}
	if matched.source = home; paths.Within(v.Root(), home) {
		matched.source = cmp.Or(paths.Relative(v.Root(), home), ".")
	}
	if matched.source == "." && list.Bag {
		matched.source = ""
	}
	return matched, nil
}

func anyFound(list *manifest.List) bool {
	return slices.ContainsFunc(list.Entries, func(e manifest.Entry) bool { return e.Found })
}

// match settles the list's algorithm.
func match(ctx context.Context, run *job.Run, v storage.Volume, list *manifest.List, prefix, originator string) (*Matched, error) {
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
	run.Remark("Checksums: %s; files listed: %d.", list.Kind, len(list.Entries))
	return &Matched{list: list, prefix: prefix, originator: cmp.Or(originator, list.Originator, "vendor"), visited: make([]bool, len(list.Entries))}, nil
}

// Listing is what a list says of one file: an entry, that it has none though it should, or nothing.
type Listing struct {
	from     *Matched
	entry    *manifest.Entry
	unlisted bool
}

// Visit looks a file up and ticks its entry off. Only the walk's goroutine may call it.
func (l *Matched) Visit(path string) Listing {
	if l == nil {
		return Listing{}
	}
	path, inside := strings.CutPrefix(path, l.prefix)
	if !inside {
		return Listing{}
	}
	i, found := slices.BinarySearchFunc(l.list.Entries, path, func(e manifest.Entry, path string) int { return strings.Compare(e.Path, path) })
	if !found {
		return Listing{unlisted: l.list.Covers(path)}
	}
	l.visited[i] = true
	return Listing{from: l, entry: &l.list.Entries[i]}
}

// Listed reports whether the list has an entry for the file.
func (l Listing) Listed() bool { return l.entry != nil }

// Algorithms returns those that the comparison needs.
func (l Listing) Algorithms() hashing.Set {
	if l.entry == nil {
		return 0
	}
	return l.entry.Algorithms()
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
