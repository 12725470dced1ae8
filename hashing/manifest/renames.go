package manifest

import (
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/rollcall-archive/rollcall/hashing/manifest/internal/listfile"
	"github.com/rollcall-archive/rollcall/internal/textfile"
)

// generation is one Media Hash List of a history, with the new name of each file or folder that
// it records as renamed.
type generation struct {
	file     string
	newNames map[string]string
}

// followRenames has the entries of a Media Hash List looked for under the names that later
// generations gave them, so that their first digests still count.
func (r *reader) followRenames(src source, entries []Entry) {
	dir, file := filepath.Split(src.osPath)
	if !isMHL(file) {
		return
	}
	if _, read := r.renames[dir]; !read {
		r.renames[dir] = r.readRenames(dir)
	}
	for _, g := range r.renames[dir] {
		if g.file <= file {
			continue
		}
		for i := range entries {
			if name, renamed := g.newName(slashed(entries[i].sought())); renamed {
				entries[i].Path = name
			}
		}
	}
}

func isMHL(file string) bool { return strings.EqualFold(path.Ext(file), ".mhl") }

// readRenames returns a folder's generations that have renames, in the order of their numbered
// names. One that cannot be read renames nothing, which leaves its files missing.
func (r *reader) readRenames(dir string) (generations []generation) {
	files, _ := os.ReadDir(filepath.Clean(dir))
	for _, file := range files {
		if !isMHL(file.Name()) || !file.Type().IsRegular() {
			continue
		}
		f, err := textfile.Open(dir + file.Name())
		if err != nil {
			continue
		}
		g := generation{file: file.Name(), newNames: map[string]string{}}
		_, _ = listfile.Parse(f, listfile.Input{Encoding: r.encoding, Rename: func(from, to string) { g.newNames[slashed(from)] = slashed(to) }})
		_ = f.Close() // it was only read
		if len(g.newNames) > 0 {
			generations = append(generations, g)
		}
	}
	return generations
}

// newName goes by the file's own rename, or else by that of its nearest renamed folder.
func (g generation) newName(name string) (string, bool) {
	for end := len(name); end > 0; end = strings.LastIndexByte(name[:end], '/') {
		if to, ok := g.newNames[name[:end]]; ok && to != "." {
			return to + name[end:], true
		}
	}
	return name, false
}
