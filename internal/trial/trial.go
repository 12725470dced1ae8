// Package trial reads a folder tree as jobs read it, for measuring the storage under it.
package trial

import (
	"fmt"
	"io"
	"iter"
	"path"
	"slices"

	"github.com/rollcall-archive/rollcall/internal/storage"
	"github.com/rollcall-archive/rollcall/internal/storage/local"
	"github.com/rollcall-archive/rollcall/internal/storage/walk"
)

// Source is an open tree.
type Source struct{ volume storage.Volume }

// File is a file of a Source, by its slash-separated path from the top.
type File struct {
	Path string
	Size int64
}

// ColdFile reads from the medium, at multiples of 4 KiB and into an aligned buffer.
type ColdFile interface {
	io.ReaderAt
	io.Closer
	// Bypass says how reads get past the page cache: "direct", "evicted" or "none".
	Bypass() string
}

// Open opens the tree at a path.
func Open(root string) (*Source, error) {
	v, err := local.Open(root)
	if err != nil {
		return nil, fmt.Errorf("cannot read the folder %s: %w", root, storage.Cause(err))
	}
	return &Source{v}, nil
}

// Root returns the tree's absolute path.
func (s *Source) Root() string { return s.volume.Root() }

// Close closes the tree.
func (s *Source) Close() error { return s.volume.Close() }

// Files yields the files that an ingest would take, in its order, and goes on after an error.
func (s *Source) Files() iter.Seq2[File, error] {
	return func(yield func(File, error) bool) {
		for folder := range walk.Tree(s.volume, walk.Filter{}) {
			if folder.Err != nil && !yield(File{Path: folder.Path}, folder.Err) {
				return
			}
			for _, name := range folder.Files {
				info, err := s.volume.Stat(folder.Join(name))
				if !yield(File{folder.Join(name), info.Size}, err) {
					return
				}
			}
		}
	}
}

// OpenCold opens a file as a fixity check does.
func (s *Source) OpenCold(file string) (ColdFile, error) {
	return s.volume.Open(file, storage.Uncached)
}

// Limit returns a view of a volume that has only the given files, each cut to at most its size.
func Limit(v storage.Volume, files []File) storage.Volume {
	sizes := make(map[string]int64, len(files))
	for _, f := range files {
		sizes[f.Path] = f.Size
		for folder := path.Dir(f.Path); folder != "."; folder = path.Dir(folder) {
			sizes[folder] = 0
		}
	}
	return limitedVolume{v, sizes}
}

type limitedVolume struct {
	storage.Volume
	sizes map[string]int64
}

func (v limitedVolume) List(folder string) (storage.Listing, error) {
	listing, err := v.Volume.List(folder)
	listing.Entries = slices.DeleteFunc(listing.Entries, func(entry storage.Entry) bool {
		_, chosen := v.sizes[path.Join(folder, entry.Name)]
		return !chosen
	})
	return listing, err
}

func (v limitedVolume) Stat(file string) (storage.Info, error) {
	info, err := v.Volume.Stat(file)
	info.Size = min(info.Size, v.sizes[file])
	return info, err
}

func (v limitedVolume) Open(file string, mode storage.Mode) (storage.File, error) {
	f, err := v.Volume.Open(file, mode)
	return limitedFile{f, v.sizes[file]}, err
}

type limitedFile struct {
	storage.File
	size int64
}

func (f limitedFile) Stat() (storage.Info, error) {
	info, err := f.File.Stat()
	info.Size = min(info.Size, f.size)
	return info, err
}

// within returns how much of p lies before the cut, and that part rounded up for direct I/O.
func (f limitedFile) within(p []byte, off int64) (int, []byte) {
	n := int(min(int64(len(p)), max(0, f.size-off)))
	return n, p[:min(len(p), storage.RoundUp(n))]
}

func (f limitedFile) ReadAt(p []byte, off int64) (int, error) {
	most, part := f.within(p, off)
	n, err := f.File.ReadAt(part, off)
	if n = min(n, most); n < len(p) && err == nil {
		err = io.EOF
	}
	return n, err
}

func (f limitedFile) ReadCached(p []byte, off int64) int {
	most, part := f.within(p, off)
	return min(f.File.ReadCached(part, off), most)
}
