package policy

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/internal/rolls"
	"github.com/rollcall-archive/rollcall/premis"
)

// Frame is one file of a roll.
type Frame struct {
	Name string
	Size int64
	// Digest need only be comparable within the roll. It is empty for a file that was not read.
	Digest string
}

// CheckRoll looks at the files of one folder together. It warns of gaps and repeats in the
// frame numbers, of identical frames and of empty files. Sidecars take no part.
func CheckRoll(frames []Frame) []premis.Finding {
	frames = slices.DeleteFunc(slices.Clone(frames), func(frame Frame) bool {
		return rolls.IsSidecar(frame.Name) || rolls.IsSystemFile(frame.Name)
	})
	slices.SortFunc(frames, func(a, b Frame) int { return cmp.Compare(a.Name, b.Name) })

	var found findingList
	for _, s := range numberedSeries(frames) {
		s.checkGaps(&found)
		s.checkRepeats(&found)
	}
	checkContents(frames, &found)
	return found
}

func checkContents(frames []Frame, found *findingList) {
	var empty, repeated []string
	byDigest := make(map[string][]string, len(frames))
	for _, frame := range frames {
		switch {
		case frame.Size == 0:
			empty = append(empty, frame.Name)
		case frame.Digest != "":
			byDigest[frame.Digest] = append(byDigest[frame.Digest], frame.Name)
			if len(byDigest[frame.Digest]) == 2 {
				repeated = append(repeated, frame.Digest)
			}
		}
	}
	for _, digest := range repeated {
		found.warn("roll-identical-frames", "these files have the same content: %s", listNames(byDigest[digest]))
	}
	if len(empty) > 0 {
		found.warn("roll-empty-file", "empty: %s", listNames(empty))
	}
}

func listNames(names []string) string {
	const shown = 10
	quoted := make([]string, min(len(names), shown))
	for i := range quoted {
		quoted[i] = fmt.Sprintf("%q", names[i])
	}
	list := strings.Join(quoted, ", ")
	if len(names) > shown {
		list += fmt.Sprintf(" and %d more", len(names)-shown)
	}
	return list
}
