package tree

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// Looseness is what had to be overlooked for a name to fit.
type Looseness uint8

// The degrees, in the order tried. Each overlooks what the earlier ones do.
const (
	Exact Looseness = iota
	UnicodeForm
	Case
	Padding
	LostCharacters
	loosest = LostCharacters
)

// String says how a listed name differs from the one on disk.
func (l Looseness) String() string {
	return [...]string{
		Exact:          "in nothing",
		UnicodeForm:    "in Unicode form",
		Case:           "in case",
		Padding:        "in spaces at its ends",
		LostCharacters: "in characters that the list's encoding lost",
	}[l]
}

// LooseKey is equal for names that differ only in Unicode form, case or spaces at their ends.
func LooseKey(name string) string { return Padding.key(name) }

// key is equal for names that may match at this looseness.
func (l Looseness) key(name string) string {
	if name = norm.NFC.String(name); l >= Padding {
		name = strings.TrimSpace(name)
	}
	if l < Case {
		return name
	}
	var key strings.Builder
	for i, r := range name {
		switch {
		case l == LostCharacters && (r >= utf8.RuneSelf || r == '?'):
			if !strings.HasSuffix(key.String(), "?") {
				key.WriteByte('?')
			}
		case r == utf8.RuneError:
			key.WriteByte(name[i]) // different bad bytes are different names
		case r == 'İ' || r == 'ı':
			key.WriteRune(r) // Turkish letters of their own, not cases of i
		default:
			key.WriteRune(unicode.ToLower(unicode.ToUpper(r)))
		}
	}
	return key.String()
}

// looseMatches returns the children that fit name at the first degree at which any does.
func (f *folder) looseMatches(name string, limit Looseness) ([]int, Looseness) {
	for l := UnicodeForm; l <= limit; l++ {
		if l == LostCharacters {
			return f.lossyMatches(name), l
		}
		key := l.key(name)
		fits := f.looseIndex(l)[key]
		if i, ok := f.index(key); ok && l.key(key) == key {
			fits = append([]int{i}, fits...)
		}
		if len(fits) > 0 {
			return fits, l
		}
	}
	return nil, Exact
}

// looseIndex leaves out the names that are their own keys, which most are.
func (f *folder) looseIndex(l Looseness) map[string][]int {
	if index, ok := f.loose[l]; ok {
		return index
	}
	index := map[string][]int{}
	for i := range f.kinds {
		if key := l.key(f.name(i)); key != f.name(i) {
			index[key] = append(index[key], i)
		}
	}
	if f.loose == nil {
		f.loose = map[Looseness]map[string][]int{}
	}
	f.loose[l] = index
	return index
}

// lossyMatches returns up to two children that a name with question marks can stand for.
func (f *folder) lossyMatches(name string) []int {
	if !strings.Contains(name, "?") && !strings.Contains(name, "\uFFFD") {
		return nil
	}
	pattern := []rune(Padding.key(name))
	var fits []int
	for _, i := range f.looseIndex(LostCharacters)[LostCharacters.key(name)] {
		if fitsLossy(pattern, Padding.key(f.name(i))) {
			if fits = append(fits, i); len(fits) == 2 {
				break
			}
		}
	}
	return fits
}

// fitsLossy lets a question mark stand for one character outside ASCII, which every code
// page has. Windows writes two for a character outside the Basic Multilingual Plane.
func fitsLossy(pattern []rune, name string) bool {
	for _, r := range name {
		if len(pattern) == 0 {
			return false
		}
		lost := r >= utf8.RuneSelf && (pattern[0] == '?' || pattern[0] == utf8.RuneError)
		if !lost && pattern[0] != r {
			return false
		}
		if pattern = pattern[1:]; lost && r > 0xffff && len(pattern) > 0 && pattern[0] == '?' {
			pattern = pattern[1:]
		}
	}
	return len(pattern) == 0
}
