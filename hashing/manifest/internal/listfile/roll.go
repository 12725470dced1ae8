package listfile

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
)

// Roll is where a list says that a file belongs, other than in its name: a roll or a folder.
type Roll struct {
	Name string
	// Stated is false if only a row above or the worksheet's name says so.
	Stated bool
}

// rollWords are the names for a roll of film.
var rollWords = []string{"roll", "reel", "film", "microfilm", "rolle", "bobine"}

var lettersOrDigits = regexp.MustCompile(`\pL+|[0-9]+`)

// RollKey returns a key that is equal for "Reel 7", "roll_007", "R7" and "7", and a pattern that
// is equal for names that differ only in their numbers. What a list's name says of digests is left out.
func RollKey(name string) (key, pattern string) {
	var keyParts, patternParts []string
	for _, word := range words(withoutAccents(name)) {
		if speaksOfDigests(word) || word == "list" || word == "manifest" {
			continue
		}
		for _, part := range lettersOrDigits.FindAllString(word, -1) {
			switch {
			case part[0] <= '9':
				keyParts, patternParts = append(keyParts, "#"+strings.TrimLeft(part, "0")), append(patternParts, "#")
			case part == "r" || slices.Contains(rollWords, part):
				patternParts = append(patternParts, "roll")
			default:
				keyParts, patternParts = append(keyParts, part), append(patternParts, part)
			}
		}
	}
	pattern = strings.Join(patternParts, " ")
	return cmp.Or(strings.Join(keyParts, " "), pattern), pattern
}
