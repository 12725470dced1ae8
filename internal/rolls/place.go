// Package rolls has the rule of what a roll is, and of which files make up a frame. It goes by
// names alone, so it holds for any catalogue, whichever release wrote it.
package rolls

import (
	"cmp"
	"slices"
	"strings"
	"time"
	"unicode"
)

// Place says which roll a folder belongs to. Its paths need not exist: master/roll_1 and
// access/roll_1 both belong to "roll_1". The top of a drive is "".
type Place struct {
	Roll string
	// Part is the same for the folders that hold files of the same frames. It is the roll, or one
	// newspaper issue on it.
	Part string
	// Kind has the words of the path that name a kind of file, such as "ocr alto".
	Kind string
}

// Locate gives the place of a slash-separated folder.
func Locate(folder string) Place {
	var part, kind []string
	for name := range strings.SplitSeq(folder, "/") {
		parent := ""
		if len(part) > 0 {
			parent = part[len(part)-1]
		}
		rest, words := cutKindWords(name)
		kind = append(kind, words...)
		// Goobi repeats the roll's name, as in roll_1/images/roll_1_master. Others number the kinds,
		// as in roll_1/01_master.
		repeats := len(words) > 0 && strings.EqualFold(rest, parent)
		numbers := len(words) > 0 && len(rest) <= 2 && isNumber(rest) && strings.HasPrefix(name, rest) && hasDigit(parent)
		if rest != "" && !repeats && !numbers {
			part = append(part, rest)
		}
	}
	roll := part
	if last := len(roll) - 1; last > 0 && isIssue(roll[last]) && hasDigit(roll[last-1]) {
		roll = roll[:last]
	}
	return Place{Roll: withoutPayload(roll), Part: withoutPayload(part), Kind: strings.Join(kind, " ")}
}

// withoutPayload gives a bag's data folder the name of its bag.
func withoutPayload(names []string) string {
	for len(names) > 0 && names[len(names)-1] == "data" {
		names = names[:len(names)-1]
	}
	return strings.Join(names, "/")
}

// isIssue knows the folders of NDNP, which are named by a date and a number of edition.
func isIssue(name string) bool {
	if len(name) != len("1858081301") || !isNumber(name) || name < "15" || name >= "21" {
		return false
	}
	_, err := time.Parse("20060102", name[:8])
	return err == nil
}

// Name returns what to call a roll, or a part of one, that has these folders: its own path if they
// lie in it, or else that of its only folder.
func Name(roll string, folders []string) string {
	if len(folders) == 1 && roll != "" && !Contains(roll, folders[0]) {
		return folders[0]
	}
	return cmp.Or(roll, ".")
}

// Contains reports whether a path is a folder, or lies in it.
func Contains(folder, path string) bool {
	rest, found := strings.CutPrefix(path, folder)
	return folder == "" || found && (rest == "" || rest[0] == '/')
}

// Folder returns the folder that a path on a drive lies in.
func Folder(path string) string { return path[:max(0, strings.LastIndexByte(path, '/'))] }

// cutKindWords takes the words that name a kind of file off both ends of a name.
func cutKindWords(name string) (rest string, words []string) {
	rest = name
	for rest != "" {
		first, after := rest, ""
		if at := strings.IndexAny(rest, separators); at >= 0 {
			first, after = rest[:at], rest[at:]
		}
		at := strings.LastIndexAny(rest, separators)
		before, last := rest[:max(at, 0)], rest[at+1:]
		switch {
		case isKindWord(last):
			rest, words = strings.TrimRight(before, separators), append(words, strings.ToLower(last))
		case isKindWord(first):
			rest, words = strings.TrimLeft(after, separators), append(words, strings.ToLower(first))
		default:
			slices.Sort(words)
			return rest, words
		}
	}
	slices.Sort(words)
	return "", words
}

const separators = "_-. "

func isNumber(s string) bool { return s != "" && strings.Trim(s, "0123456789") == "" }
func hasDigit(s string) bool { return strings.ContainsFunc(s, unicode.IsDigit) }
