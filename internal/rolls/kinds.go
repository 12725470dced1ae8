package rolls

import (
	"cmp"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"
)

// kind is the files that one folder has of one sort, such as roll_1/alto/alto_*.xml.
type kind struct {
	kindKey
	// files has each file's path by the key of its frame.
	files map[string]string
}

type kindKey struct {
	folder, extension string
	// marks are the words for a kind in the files' names.
	marks string
}

func (k kindKey) isImage() bool { return IsImage(k.extension) }

// label is the same for a kind on every roll.
func (k kindKey) label() string {
	if words := Locate(k.folder).Kind; words != "" {
		return k.extension + " files (" + words + ")"
	}
	return k.extension + " files"
}

// LacksKind reports whether a roll with some kinds should have another, which so many of all rolls have.
// Where those are not the most, the same format in a folder of another name will do.
func LacksKind(kinds []string, other string, with, all int) bool {
	extension, _, _ := strings.Cut(other, " ")
	return with*3 >= all && !slices.ContainsFunc(kinds, func(kind string) bool {
		return kind == other || with*2 <= all && strings.HasPrefix(kind, extension+" ")
	})
}

// id tells kinds apart that share a label.
func (k kindKey) id() string { return k.label() + k.marks }

func (k kindKey) isDerived() bool { return hasWord(Locate(k.folder).Kind+" "+k.marks, derivedWords) }

func (k kindKey) isInMasterFolder() bool { return hasWord(Locate(k.folder).Kind, masterFolderWords) }

func kindOf(file string) kindKey {
	_, marks := cutKindWords(stemOf(file))
	return kindKey{Folder(file), Extension(file), strings.Join(marks, " ")}
}

// SameKind reports whether two names in one folder are of one kind of file.
func SameKind(a, b string) bool {
	_, marksOfA := cutKindWords(stemOf(a))
	_, marksOfB := cutKindWords(stemOf(b))
	return Extension(a) == Extension(b) && slices.Equal(marksOfA, marksOfB)
}

// sortIntoKinds returns the kinds with that of the masters first, if there are images.
func sortIntoKinds(paths []string) []*kind {
	byKey := map[kindKey]*kind{}
	for _, file := range paths {
		extension := Extension(file)
		if extension == "" || isChecksums(extension) || IsSystemFile(file) || IsTarget(file) {
			continue
		}
		key := kindOf(file)
		if byKey[key] == nil {
			byKey[key] = &kind{key, map[string]string{}}
		}
		byKey[key].files[keyOf(file)] = file
	}
	largest := &kind{}
	for _, k := range byKey {
		if k.isImage() && cmp.Or(len(k.files)-len(largest.files), cmp.Compare(largest.id(), k.id())) > 0 {
			largest = k
		}
	}
	rank := func(k *kind) int {
		// A lone cover in a better format is not the masters, but what is left of master/ is.
		apart := largest.isDerived() || k.isInMasterFolder() && !largest.isInMasterFolder()
		if !k.isImage() || len(k.files)*2 < len(largest.files) && (!apart || countShared(k.files, largest.files) == 0) {
			return 2 * len(imageExtensions)
		}
		rank := slices.Index(imageExtensions, k.extension)
		if k.isDerived() {
			rank += len(imageExtensions)
		}
		return rank
	}
	return joinFormats(slices.SortedFunc(maps.Values(byKey), func(a, b *kind) int {
		return cmp.Or(rank(a)-rank(b), len(b.files)-len(a.files), cmp.Compare(a.folder, b.folder),
			cmp.Compare(a.extension, b.extension), cmp.Compare(a.marks, b.marks))
	}))
}

// joinFormats makes one kind of a folder's images where no frame is there twice, as when text pages
// are TIFF and plates are JPEG, or named _bitonal and _gray.
func joinFormats(kinds []*kind) (joined []*kind) {
	for _, k := range kinds {
		if !k.isImage() {
			joined = append(joined, k)
			continue
		}
		at := slices.IndexFunc(joined, func(first *kind) bool {
			return first.isImage() && first.folder == k.folder && countShared(k.files, first.files) == 0 &&
				hasWord(k.marks, derivedWords) == hasWord(first.marks, derivedWords) && countShared(shapes(k.files), shapes(first.files)) > 0
		})
		if at < 0 {
			joined = append(joined, k)
		} else {
			maps.Copy(joined[at].files, k.files)
		}
	}
	return joined
}

var (
	number = regexp.MustCompile(`[0-9]+`)
	// frameNumber may end in the letter of a frame that was put in later.
	frameNumber = regexp.MustCompile(`[0-9]+([a-z]$)?`)
	padding     = regexp.MustCompile(`(^|[^0-9])0+([0-9])`)
)

// frameKey is the same for a frame's files, whatever their case and however their numbers are padded.
func frameKey(stem string) string { return padding.ReplaceAllString(strings.ToLower(stem), "$1$2") }

// shape is the same for the keys of one series of frames.
func shape(key string) string { return frameNumber.ReplaceAllString(key, "/") }

func shapes(files map[string]string) map[string]string {
	found := map[string]string{}
	for key, file := range files {
		found[shape(key)] = file
	}
	return found
}

func countShared(some, others map[string]string) (shared int) {
	for key := range some {
		if _, found := others[key]; found {
			shared++
		}
	}
	return shared
}

// numbered keys the largest series of files by frame number alone, for kinds that are named
// differently, such as R12_0007_m.tif and page7.xml. It is empty if most files are in no one series.
func (k *kind) numbered() map[string]string {
	type series struct{ before, after string }
	all := map[series]map[string]string{}
	var largest map[string]string
	for _, key := range slices.Sorted(maps.Keys(k.files)) {
		for _, at := range number.FindAllStringIndex(key, -1) {
			s := series{key[:at[0]], key[at[1]:]}
			if all[s] == nil {
				all[s] = map[string]string{}
			}
			if all[s][key[at[0]:at[1]]] = k.files[key]; len(all[s]) > len(largest) {
				largest = all[s]
			}
		}
	}
	if len(largest) < 2 || len(largest)*2 <= len(k.files) {
		return nil
	}
	return largest
}

// isNamedAfterFolder is true of a roll's or an issue's own METS or PDF.
func isNamedAfterFolder(file string) bool {
	rest, _ := cutKindWords(stemOf(file))
	return !IsImage(file) && strings.EqualFold(rest, path.Base(Locate(Folder(file)).Part))
}
