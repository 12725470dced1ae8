package rolls

import (
	"path"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/internal/natural"
)

// CompareAll is Compare for the parts of one delivery. It also finds those that lack their masters
// altogether, which only the other parts show. It holds the paths of one part at a time.
func CompareAll(parts int, pathsOf func(part int) ([]string, error)) ([]Comparison, error) {
	all, known := make([]Comparison, parts), examples{map[string]example{}, map[string]string{}}
	for i := range all {
		paths, err := pathsOf(i)
		if err != nil {
			return nil, err
		}
		all[i] = Compare(paths)
		known.learn(all[i])
	}
	for i := range all {
		if e, found := known.mastersFor(all[i].best); found {
			paths, err := pathsOf(i)
			if err != nil {
				return nil, err
			}
			all[i].addMasters(e, paths)
		}
	}
	return all, nil
}

// example is a master, and another file of its frame.
type example struct{ master, companion string }

// examples show what the masters of a delivery are called.
type examples struct {
	// beside has one for each kind that goes with masters, and ofParts a master for each shape of a part's name.
	beside  map[string]example
	ofParts map[string]string
}

func (known examples) learn(c Comparison) {
	for _, e := range c.examples {
		if kind := kindOf(e.companion); known.beside[kind.id()] == (example{}) && !kindOf(e.master).isDerived() {
			known.beside[kind.id()] = e
		}
	}
	if s := shape(partOf(c.master)); c.master != "" && known.ofParts[s] == "" {
		known.ofParts[s] = c.master
	}
}

// mastersFor finds an example if a part's best file is no master.
func (known examples) mastersFor(best string) (e example, found bool) {
	kind, part := kindOf(best), partOf(best)
	if best == "" || kind.extension == imageExtensions[0] && !kind.isDerived() {
		return e, false
	}
	if e, found = known.beside[kind.id()]; found {
		// Lists and notes may be numbered too, and so may a preview for each roll at the top of a drive.
		alike := shape(keyOf(best)) == shape(keyOf(e.companion))
		return e, alike && (kind.isImage() || kind.isDerived() || shape(part) == shape(partOf(e.master))) || part != "" && kind.isDerived()
	}
	master := known.ofParts[shape(part)]
	return example{master, master}, master != "" && kind.isImage() && kind.isDerived()
}

// addMasters asks for a master for each file of the part's best kind.
func (c *Comparison) addMasters(e example, paths []string) {
	kind, folder := kindOf(c.best), folderLike(Folder(e.master), partOf(c.best))
	settled := map[string]bool{}
	for _, file := range paths {
		settled[file] = true
	}
	for _, l := range c.Lacks {
		settled[l.Path] = true
	}
	for _, file := range paths {
		if kindOf(file) != kind || !isFrame(file) || shape(keyOf(file)) != shape(keyOf(c.best)) {
			continue
		}
		name := path.Base(nameLike(e.master, e.companion, file))
		if rest := unmarked(e.master); rest == unmarked(e.companion) && shape(keyOf(file)) != shape(keyOf(e.master)) && Locate(kind.folder).Part != partOf(e.master) {
			name = strings.Replace(path.Base(e.master), rest, unmarked(file), 1) // as where each roll's files have its title
		}
		if master := path.Join(folder, name); !settled[master] {
			settled[master], c.Lacks = true, append(c.Lacks, Lack{Path: master, Has: file, Inferred: true})
		}
	}
	c.Kinds = append(c.Kinds, kind.label())
	natural.Sort(c.Lacks, func(l Lack) string { return l.Path })
}

// folderLike names a part's folder after that of another part.
func folderLike(folder, part string) string {
	from, to := strings.Split(Locate(folder).Part, "/"), strings.Split(part, "/")
	names := strings.Split(folder, "/")
	for i, name := range names {
		rest, _ := cutKindWords(name)
		if at := slices.Index(from, rest); at >= 0 && rest != "" && len(from) == len(to) {
			names[i] = strings.Replace(name, rest, to[at], 1)
		}
	}
	if like := path.Join(names...); Locate(like).Part == part {
		return like
	}
	return path.Join(part, Locate(folder).Kind)
}

func partOf(file string) string { return Locate(Folder(file)).Part }

func keyOf(file string) string { return frameKey(unmarked(file)) }

func isFrame(file string) bool {
	return hasDigit(unmarked(file)) && !isNamedAfterFolder(file) && !IsTarget(file) && !IsSystemFile(file)
}

// firstFrame returns the first file of a kind's largest numbered series, or "".
func (k *kind) firstFrame() string {
	sizes, firsts, largest := map[string]int{}, map[string]string{}, ""
	for key, file := range k.files {
		if !hasDigit(key) || isNamedAfterFolder(file) {
			continue
		}
		s := shape(key)
		if sizes[s]++; firsts[s] == "" || file < firsts[s] {
			firsts[s] = file
		}
		if sizes[s] > sizes[largest] || sizes[s] == sizes[largest] && s < largest {
			largest = s
		}
	}
	return firsts[largest]
}
