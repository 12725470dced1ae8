package manifest

import (
	"cmp"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/hashing/manifest/internal/tree"
)

// Leading folders are dropped for a whole list or not at all. Name by name, a lost
// roll_2/0001.tif could be matched to some other 0001.tif.
const (
	anchorSample   = 200
	maxAnchorDepth = 32
)

// anchor holds the leading folders to drop from a list's absolute and relative names to make
// them relative to its base. Each ends in a slash, or is empty.
type anchor struct{ absolute, relative string }

// slashed cleans a name, reading backslashes as separators. A drive letter becomes a
// folder of the root, as in "/E:/roll", so that every absolute name starts with a slash.
func slashed(name string) string {
	name = strings.TrimPrefix(strings.ReplaceAll(name, `\`, "/"), "//?/")
	if hasDriveLetter(name) {
		name = "/" + name
	}
	return path.Clean(name)
}

func hasDriveLetter(name string) bool {
	return len(name) >= 3 && (name[0]|0x20)-'a' < 26 && name[1] == ':' && name[2] == '/'
}

func cutFolders(name, folders string) (string, bool) {
	if len(name) > len(folders) && strings.EqualFold(name[:len(folders)], folders) {
		return name[len(folders):], true
	}
	return name, false
}

// chooseAnchor finds the leading folders without which most of a sample of names exist.
func (r *reader) chooseAnchor(src source, entries []Entry) anchor {
	var absolute, relative []string
	for i, e := range entries {
		sampled := i%(len(entries)/anchorSample+1) == 0
		if !sampled && len(absolute) > 0 && len(relative) > 0 {
			continue
		}
		if name := slashed(e.sought()); path.IsAbs(name) && (sampled || absolute == nil) {
			absolute = append(absolute, name)
		} else if !path.IsAbs(name) && (sampled || relative == nil) {
			relative = append(relative, name)
		}
	}
	var a anchor
	if len(absolute) > 0 {
		a.absolute = r.absoluteAnchor(src, absolute)
	}
	if slices.ContainsFunc(relative, func(name string) bool { return r.exists(src.base + name) }) {
		return a
	}
	folders := r.bestLeadingFolders(src, relative)
	if folders != "" && !slices.ContainsFunc(entries, func(e Entry) bool {
		name := slashed(e.sought())
		_, under := cutFolders(name, folders)
		return !under && !path.IsAbs(name)
	}) {
		a.relative = folders
		r.add(place{source: src.name}, Warning, "leading-folder", "every name starts with %q, which was taken to be %s", folders, r.files.OSPath(src.base))
	}
	return a
}

func (r *reader) absoluteAnchor(src source, names []string) string {
	given, _ := filepath.Abs(r.files.OSPath(src.base))
	var own string
	for _, dir := range [...]string{given, filepath.Join(r.realRoot, src.base)} {
		folders := asPrefix(slashed(dir))
		for _, name := range names {
			if rest, under := cutFolders(name, folders); under {
				if own = folders; r.exists(src.base + rest) {
					return own
				}
			}
		}
	}
	folders := r.bestLeadingFolders(src, names)
	drive := ""
	if hasDriveLetter(names[0][1:]) {
		drive = names[0][:len("/E:/")]
	}
	if folders != "" && folders != drive {
		shown := folders
		if hasDriveLetter(folders[1:]) {
			shown = folders[1:]
		}
		r.add(place{source: src.name}, Warning, "leading-folder", "%q on the machine that wrote the list was taken to be %s", shown, r.files.OSPath(src.base))
	}
	return cmp.Or(folders, own, drive)
}

// bestLeadingFolders returns the best leading folders to drop, or "".
func (r *reader) bestLeadingFolders(src source, names []string) string {
	baseName := filepath.Base(filepath.Join(r.realRoot, src.base))
	namesBase := func(folders string) bool { return strings.EqualFold(path.Base(folders), baseName) }
	votes := map[string]int{}
	for _, name := range names {
		if escapes(name) {
			continue
		}
		for cut, depth := 0, 0; depth < maxAnchorDepth; depth++ {
			next := strings.IndexByte(name[cut:], '/')
			if next < 0 {
				break
			}
			dropped := name[cut : cut+next]
			cut += next + 1
			// A folder that exists on disk is never dropped, even if its files are gone.
			if dropped != "" && !namesBase(dropped) && r.files.Find(src.base+dropped).Kind == tree.Folder {
				break
			}
			if r.exists(src.base + name[cut:]) {
				votes[name[:cut]]++
			}
		}
	}
	if len(votes) == 0 {
		return ""
	}
	score := func(folders string) int {
		if namesBase(folders) {
			return 2*votes[folders] + 1
		}
		return 2 * votes[folders]
	}
	return slices.MinFunc(slices.Collect(maps.Keys(votes)), func(a, b string) int {
		return cmp.Or(score(b)-score(a), len(a)-len(b), cmp.Compare(a, b))
	})
}

func (r *reader) exists(name string) bool {
	m, _ := r.search(name)
	return m.Kind == tree.File || m.Kind == tree.Link || m.Rival != "" || m.Err != nil
}

// escapes reports whether a clean path leads out of the folder that it is relative to.
func escapes(name string) bool { return name == ".." || strings.HasPrefix(name, "../") }
