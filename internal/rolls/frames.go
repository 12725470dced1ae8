package rolls

import (
	"cmp"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/internal/natural"
)

// LacksFile is the code of the finding for a frame that lacks one of its files.
const LacksFile = "roll-frame-incomplete"

// Lack is a file that a frame should have, since the other frames have theirs.
type Lack struct {
	// Path is where the file would be, to judge by the others' names. Has is a file that the frame has.
	Path, Has string
	// Inferred is set for a master that CompareAll asks for, and Compare does not.
	Inferred bool
}

func (l Lack) String() string { return fmt.Sprintf("the frame of %q lacks %q", l.Has, l.Path) }

// Comparison is what the files of one part of a roll show of each other.
type Comparison struct {
	// Kinds names those that go with the masters frame by frame, alike on every roll.
	Kinds []string
	// Lacks are in natural order.
	Lacks []Lack

	// best is a frame's file of the best kind, and master one that may be a master. Either may be empty.
	best, master string
	examples     []example
}

// HoldsTargets reports whether a part is the top of a roll that has issues. NDNP keeps its targets
// there, and only some of those have OCR.
func HoldsTargets(part string, partsOfRoll int) bool {
	return partsOfRoll > 1 && Locate(part).Roll == part
}

// Compare finds the frames that lack a file, among the paths of one part of a roll.
func Compare(paths []string) (c Comparison) {
	kinds := sortIntoKinds(paths)
	for _, k := range kinds {
		if c.best == "" {
			c.best = k.firstFrame()
		}
		// A few images beside the frames may be a cover or a title, unless they have a folder for masters.
		if k.isImage() && !k.isDerived() && c.master == "" && (k == kinds[0] || k.isInMasterFolder()) {
			c.master = k.firstFrame()
		}
	}
	if len(kinds) < 2 || !kinds[0].isImage() {
		return c
	}
	masters, lacks := kinds[0], map[string]Lack{}
	var companions []*kind
	for _, k := range kinds[1:] {
		if p := k.pairWith(masters); p.goesFrameByFrame(masters) {
			c.examples = append(c.examples, p.example()...)
			companions, c.Kinds = append(companions, k), append(c.Kinds, k.label())
		}
	}
	// A frame without its master is still a frame, and may lack other files too.
	for _, k := range companions {
		p := k.pairWith(masters)
		for _, l := range lacking(p.files, p.masters) {
			lacks[l.Path], masters.files[keyOf(l.Path)] = l, l.Path
		}
	}
	for _, k := range companions {
		p := k.pairWith(masters)
		for _, l := range lacking(p.masters, p.files) {
			lacks[l.Path] = Lack{Path: l.Path, Has: cmp.Or(lacks[l.Has].Has, l.Has)}
		}
	}
	c.Lacks = slices.Collect(maps.Values(lacks))
	natural.Sort(c.Lacks, func(l Lack) string { return l.Path })
	return c
}

// CountFrames counts the frames that some files belong to. Files of different kinds are of one frame
// if they have the same numbers.
func CountFrames(paths []string) (frames int64) {
	type frame struct{ part, numbers string }
	type files struct {
		frame
		kindKey
	}
	ofKind, most := map[files]int{}, map[frame]int{}
	for _, file := range paths {
		f := frame{partOf(file), cmp.Or(strings.Join(frameNumber.FindAllString(keyOf(file), -1), " "), keyOf(file))}
		key := files{f, kindOf(file)}
		ofKind[key]++
		if ofKind[key] > most[f] {
			most[f]++
			frames++
		}
	}
	return frames
}

// pair is a kind's files and the masters, under keys that can be compared.
type pair struct {
	*kind
	masters, files map[string]string
	// byNumber is set if the names have only their numbers in common.
	byNumber bool
}

func (k *kind) pairWith(masters *kind) pair {
	sameNames := countShared(k.files, masters.files)*2 > min(len(k.files), len(masters.files))
	if sameNames || len(k.files)*2 < len(masters.files) || k.folder == masters.folder && k.extension == masters.extension {
		return pair{k, masters.files, k.files, false}
	}
	return pair{k, masters.numbered(), k.numbered(), true}
}

// example returns the first numbered frame that has both files, if there is one.
func (p pair) example() (first []example) {
	for key, file := range p.files {
		if master := p.masters[key]; master != "" && hasDigit(key) && (first == nil || master < first[0].master) {
			first = []example{{master, file}}
		}
	}
	return first
}

// manyFiles are more than the notes that a person leaves beside single frames.
const manyFiles = 10

// goesFrameByFrame tells a kind that every frame should have from notes, a cover, or a PDF for each volume.
func (p pair) goesFrameByFrame(masters *kind) bool {
	shared, ownFolder := countShared(p.files, p.masters), p.folder != masters.folder
	switch {
	case shared*2 < min(len(p.files), len(p.masters)), shared == 0:
		return false
	case p.byNumber:
		return shared*3 >= max(len(p.files), len(p.masters))*2 && (ownFolder || p.isImage() || shared >= manyFiles)
	case shared*2 >= len(p.masters):
		return shared > 1 || ownFolder || p.isImage()
	case p.extension == ".pdf":
		return false
	}
	return shared >= manyFiles || shared > 1 && ownFolder
}

// lacking returns what is wanted for the files that have no partner. Only those count whose names
// are like the names that have one, which a leader's or a title's is not.
func lacking(have, wanted map[string]string) (lacks []Lack) {
	// examples has the key of the first whole frame for each shape.
	examples := map[string]string{}
	for key := range have {
		if s := shape(key); wanted[key] != "" && hasDigit(key) && (examples[s] == "" || cmp.Or(len(key)-len(examples[s]), cmp.Compare(key, examples[s])) < 0) {
			examples[s] = key
		}
	}
	for key, file := range have {
		example := examples[shape(key)]
		if wanted[key] != "" || example == "" || isNamedAfterFolder(file) {
			continue
		}
		// A note that is named by a date is not the text of a frame that is missing.
		if IsImage(file) || len(stemOf(file)) <= len(stemOf(have[example]))+2 {
			lacks = append(lacks, Lack{Path: nameLike(wanted[example], have[example], file), Has: file})
		}
	}
	return lacks
}

// nameLike names a file's partner, given another file and its partner. Each number that differs
// between the two files is carried over, in the partner's width.
func nameLike(partner, example, file string) string {
	stem := stemOf(partner)
	from, to := frameNumber.FindAllString(unmarked(example), -1), frameNumber.FindAllString(unmarked(file), -1)
	rest, _ := cutKindWords(stem)
	name, places := rest, frameNumber.FindAllStringIndex(rest, -1)
	// Where the numbers pair off, one that stays must not be taken for an equal one that changes.
	paired := slices.EqualFunc(from, places, func(n string, at []int) bool { return frameKey(n) == frameKey(rest[at[0]:at[1]]) })
	for i := min(len(from), len(to)) - 1; i >= 0; i-- {
		for (paired || from[i] != to[i]) && len(places) > 0 {
			at := places[len(places)-1]
			places = places[:len(places)-1]
			if old := name[at[0]:at[1]]; frameKey(old) == frameKey(from[i]) {
				name = name[:at[0]] + padLike(old, from[i], to[i]) + name[at[1]:]
				break
			}
		}
	}
	return path.Join(Folder(partner), strings.Replace(stem, rest, name, 1)+path.Ext(partner))
}

func unmarked(file string) string {
	rest, _ := cutKindWords(stemOf(file))
	return rest
}

func padLike(old, from, to string) string {
	if old == from {
		return to
	}
	to = frameKey(to)
	return strings.Repeat("0", max(0, len(number.FindString(old))-len(number.FindString(to)))) + to
}
