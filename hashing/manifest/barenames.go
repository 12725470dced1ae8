package manifest

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/hashing/manifest/internal/listfile"
)

// rollGroup is the entries of one list file that belong to one roll, or to none.
type rollGroup struct {
	listfile.Roll
	entries []*Entry
	// dirs are the folders that the names start from, as prefixes of paths in the tree.
	dirs []string
	// lost says that the roll's folder is not there, and searched that the names lie deeper than dirs.
	lost, searched bool
}

// supplyFolders finds the folders that a list's names lack: by each name's roll, or by
// looking for the one file of that name. It returns the entries that are not ambiguous.
//
// As with leading folders, the choice is made for a whole list or roll. Name by name, a lost
// 0001.tif could be matched to old/0001.tif.
func (r *reader) supplyFolders(src source, entries []Entry, rolls []listfile.Roll) []Entry {
	inPlace, of := r.countInPlace(src.base, entries)
	// The first roll is the empty one, and any workbook has a second.
	if 2*inPlace > of && len(rolls) <= 2 && !rolls[len(rolls)-1].Stated {
		return entries
	}
	groups := r.findRolls(src, groupByRoll(src, entries, rolls))
	listed := map[string]int{}
	for _, e := range entries {
		listed[e.Name]++
	}
	ambiguous, searched, allBare := map[*Entry]bool{}, false, !slices.ContainsFunc(entries, hasFolder)
	for _, g := range groups {
		// Among names that have folders, a bare one is of a file at the top.
		g.searched = allBare && r.liesDeeper(g)
		searched = searched || g.searched
		mayStay := !g.Stated || g.lost && !isNumbered(g.Name)
		for _, e := range g.entries {
			// A row without a roll of its own may be for a file beside the rolls.
			if !r.supplyFolder(src, g, e, mayStay && listed[e.Name] == 1) {
				ambiguous[e] = true
			}
		}
	}
	r.reportRepeats(src, entries, rolls, searched)
	if searched {
		r.add(place{source: src.name}, Warning, "bare-names", "the names lack their folders, and were looked for in all folders under %s", r.files.OSPath(src.base))
	}
	kept := entries[:0]
	for i := range entries {
		if !ambiguous[&entries[i]] {
			kept = append(kept, entries[i])
		}
	}
	return kept
}

// rollOfList returns the roll that a list's own name or place suggests: roll_2.md5, or roll_2/all.md5.
func rollOfList(src source) string {
	stem := sidecarTarget(src)
	if own, _ := path.Split(src.name); src.inside && own != src.base && !isNumbered(stem) {
		return path.Base(own)
	}
	return stem
}

func isNumbered(roll string) bool {
	_, pattern := listfile.RollKey(roll)
	return strings.Contains(pattern, "#")
}

func hasFolder(e Entry) bool { return strings.ContainsAny(e.sought(), `/\`) }

// groupByRoll leaves out the names that are absolute, renamed, or have their roll's folder.
func groupByRoll(src source, entries []Entry, rolls []listfile.Roll) []*rollGroup {
	groups := make([]*rollGroup, len(rolls))
	keys := map[string]string{}
	keyOf := func(name string) string {
		if _, ok := keys[name]; !ok {
			keys[name], _ = listfile.RollKey(path.Base(slashed(name)))
		}
		return keys[name]
	}
	for i, roll := range rolls {
		roll.Name = cmp.Or(roll.Name, rollOfList(src))
		groups[i] = &rollGroup{Roll: roll}
	}
	for i := range entries {
		e, g := &entries[i], groups[entries[i].roll]
		name := slashed(e.Name)
		isRoll := func(dir string) bool { return keyOf(dir) != "" && keyOf(dir) == keyOf(g.Name) }
		if e.Name != "" && e.Path == "" && !path.IsAbs(name) && !escapes(name) && !slices.ContainsFunc(strings.Split(path.Dir(name), "/"), isRoll) {
			g.entries = append(g.entries, e)
		}
	}
	return slices.DeleteFunc(groups, func(g *rollGroup) bool { return len(g.entries) == 0 })
}

// findRolls gives each group its roll's folders, and joins those that have none into one. A roll
// may be only a label: its folders count unless more names exist without them.
func (r *reader) findRolls(src source, groups []*rollGroup) []*rollGroup {
	inPlace, inRolls, onlyInRolls := 0, 0, false
	for _, g := range groups {
		g.dirs, g.lost = r.rollFolders(src.base, g.Roll)
		for _, e := range g.entries {
			here := len(r.startingAt([]string{src.base}, e))
			inPlace += here
			if len(r.startingAt(g.dirs, e)) > 0 || len(r.anywhereUnder(g.dirs, e)) > 0 {
				inRolls, onlyInRolls = inRolls+1, onlyInRolls || here == 0
			}
		}
	}
	rest := &rollGroup{dirs: []string{src.base}}
	return append(slices.DeleteFunc(groups, func(g *rollGroup) bool {
		g.lost = g.lost || g.Stated && len(g.dirs) == 0 && inRolls > 0
		// Without a number, an empty folder that is named like the list is no sign of a roll.
		isRoll := g.lost || len(g.dirs) > 0 && (g.Stated || inRolls > 0 || isNumbered(g.Name))
		if isRoll && (inPlace == 0 || onlyInRolls && inRolls >= inPlace) {
			return false
		}
		rest.entries = append(rest.entries, g.entries...)
		return true
	}), rest)
}

// liesDeeper reports whether more of a group's files lie below its folders than in them.
func (r *reader) liesDeeper(g *rollGroup) bool {
	direct, deeper := 0, 0
	for _, e := range g.entries {
		if len(r.startingAt(g.dirs, e)) > 0 {
			direct++
		} else if len(r.anywhereUnder(g.dirs, e)) > 0 {
			deeper++
		}
	}
	return deeper > direct
}

// startingAt returns those of the folders in which an entry's name exists.
func (r *reader) startingAt(dirs []string, e *Entry) (found []string) {
	for _, dir := range dirs {
		if r.exists(dir + slashed(e.Name)) {
			found = append(found, dir)
		}
	}
	return found
}

// anywhereUnder returns folders at any depth that have a file of an entry's name.
func (r *reader) anywhereUnder(dirs []string, e *Entry) (found []string) {
	if hasFolder(*e) {
		return nil
	}
	for _, dir := range dirs {
		found = append(found, r.foldersWith(dir, e.Name)...)
	}
	return found
}

// supplyFolder sets where an entry is to be looked for, and reports whether there is one such place.
func (r *reader) supplyFolder(src source, g *rollGroup, e *Entry, mayStay bool) bool {
	found := r.startingAt(g.dirs, e)
	if g.searched {
		found = r.anywhereUnder(g.dirs, e)
	}
	var dir string
	switch {
	case len(found) > 1:
		r.add(e.place(), Incomplete, "ambiguous-name", "%q lacks its folder, and is in both %s and %s: add the folders or a column for the roll, or name one folder with --root",
			e.Name, r.files.OSPath(found[0]), r.files.OSPath(found[1]))
		return false
	case len(found) == 1:
		dir = found[0]
	case mayStay && (r.exists(src.base+slashed(e.Name)) || g.lost && !g.Stated && hasFolder(*e)):
		dir = src.base
	case g.lost:
		dir = src.base + asPrefix(path.Join("/", slashed(g.Name))[1:])
	default:
		dir = g.dirs[0]
	}
	if dir != src.base {
		e.Path = dir[len(src.base):] + e.Name
	}
	return true
}

// reportRepeats keeps one file from answering for two. A name that comes twice stands for two
// files if its rolls differ, or if it lacks its folder, and blank frames may share a digest.
// Lines whose digests differ are left to merge.
func (r *reader) reportRepeats(src source, entries []Entry, rolls []listfile.Roll, searched bool) {
	type line struct {
		path   string
		claims claims
	}
	first := map[line]*Entry{}
	for i := range entries {
		e := &entries[i]
		key := line{slashed(e.sought()), e.claims}
		other := first[key]
		if other == nil {
			first[key] = e
			continue
		}
		rollsDiffer := rolls[other.roll].Name != rolls[e.roll].Name && (!hasFolder(*e) || rolls[e.roll].Stated)
		if (searched || rollsDiffer || slashed(e.Name) != slashed(other.Name)) && r.exists(src.base+key.path) {
			r.add(e.place(), Incomplete, "ambiguous-name", "%q and line %d fit only one file, %q: if two are meant, one is lost", e.Name, other.Line, src.base+key.path)
		}
	}
}
