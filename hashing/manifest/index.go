package manifest

import (
	"path"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/hashing/manifest/internal/listfile"
	"github.com/rollcall-archive/rollcall/hashing/manifest/internal/tree"
	"github.com/rollcall-archive/rollcall/internal/litter"
)

// folderIndex is what lies at any depth under one folder, outside folders of litter.
type folderIndex struct {
	// dirs holds the folder itself and all below it, as prefixes of paths in the tree.
	dirs []string
	// rolls holds the outermost folders by their listfile.RollKey, and patterns those keys' patterns.
	rolls    map[string][]string
	patterns map[string]bool
	// names holds the first two folders with a file of each tree.LooseKey, as indexes into dirs.
	// The second is -1 for a name that is unique.
	names map[string][2]int32
}

func (r *reader) index(base string) *folderIndex {
	if x := r.indexes[base]; x != nil {
		return x
	}
	x := &folderIndex{dirs: []string{base}, rolls: map[string][]string{}, patterns: map[string]bool{}}
	r.indexes[base] = x
	if r.files.Exact(strings.TrimSuffix(base, "/")).Kind != tree.Folder {
		x.dirs = nil // a list outside Root may be for a folder that is gone, or is a link
		return x
	}
	r.files.Walk(strings.TrimSuffix(base, "/"), func(name string, kind tree.Kind) bool {
		if kind != tree.Folder || litter.Is(path.Base(name)) {
			return false
		}
		x.dirs = append(x.dirs, name+"/")
		key, pattern := listfile.RollKey(path.Base(name))
		// The walk goes depth first, so a folder of the same key above this one came last.
		if same := x.rolls[key]; key != "" && (len(same) == 0 || !strings.HasPrefix(name, same[len(same)-1])) {
			x.rolls[key], x.patterns[pattern] = append(same, name+"/"), true
		}
		return true
	}, func(name string, err error) {
		r.add(place{source: name}, Incomplete, "unreadable", "the folder could not be searched for names that lack their folder: %v", err)
	})
	return x
}

// foldersWith returns up to two folders, at or under base, that hold a file of this name.
func (r *reader) foldersWith(base, name string) []string {
	x := r.index(base)
	if x.names == nil {
		x.names = map[string][2]int32{}
		for i, dir := range x.dirs {
			children, _ := r.files.Children(strings.TrimSuffix(dir, "/")) // index has reported the error
			for child, kind := range children {
				if kind != tree.Folder {
					x.addName(tree.LooseKey(child), int32(i))
				}
			}
		}
	}
	found, ok := x.names[tree.LooseKey(name)]
	switch {
	case !ok:
		return nil
	case found[1] < 0:
		return []string{x.dirs[found[0]]}
	}
	return []string{x.dirs[found[0]], x.dirs[found[1]]}
}

func (x *folderIndex) addName(key string, dir int32) {
	if found, ok := x.names[key]; !ok {
		x.names[key] = [2]int32{dir, -1}
	} else if found[0] != dir && found[1] < 0 {
		x.names[key] = [2]int32{found[0], dir}
	}
}

// rollFolders returns the folders under base that a roll's name fits. isLost says that there is
// none, though there are folders of its kind: roll_1 is here, but roll_2 is not.
func (r *reader) rollFolders(base string, roll listfile.Roll) (dirs []string, isLost bool) {
	name := slashed(roll.Name)
	if m := r.files.Find(base + name); strings.Contains(name, "/") && m.Kind == tree.Folder {
		return []string{asPrefix(m.Path)}, false
	}
	x := r.index(base)
	key, pattern := listfile.RollKey(path.Base(name))
	if roll.Stated && pattern == "#" && x.patterns["roll #"] {
		return x.rolls[key], len(x.rolls[key]) == 0
	}
	return x.rolls[key], len(x.rolls[key]) == 0 && strings.Contains(pattern, "#") && x.patterns[pattern] && !r.liesInRoll(base, name)
}

// liesInRoll reports whether a roll's name fits base, or a folder above it.
func (r *reader) liesInRoll(base, name string) bool {
	return slices.ContainsFunc(strings.Split(r.realRoot+"/"+base, "/"), func(dir string) bool { return sameRoll(dir, name) })
}

func (r *reader) namesRoll(base, name string) bool {
	if strings.ContainsAny(name, `./\`) {
		return false
	}
	dirs, _ := r.rollFolders(base, listfile.Roll{Name: name})
	return len(dirs) > 0
}

func sameRoll(a, b string) bool {
	keyA, _ := listfile.RollKey(a)
	keyB, _ := listfile.RollKey(b)
	return keyA == keyB && keyA != ""
}
