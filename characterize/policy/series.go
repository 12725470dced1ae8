package policy

import (
	"cmp"
	"iter"
	"maps"
	"path"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/rollcall-archive/rollcall/internal/rolls"
)

// seriesKey is what the names of one run of frames share. The extension is part of it, so
// masters and their derivatives are counted apart.
type seriesKey struct{ prefix, extension string }

// numbered is a name split around one of its numbers.
type numbered struct {
	key          seriesKey
	number       int64
	suffix, name string
}

// series is a run of frames in the order of their numbers.
type series []numbered

// numberedSeries takes for the frame number of each name the number that varies most among
// the names that begin alike: the middle one in r12_0007_400dpi.tif.
func numberedSeries(frames []Frame) []series {
	values := map[seriesKey]map[int64]bool{}
	for _, frame := range frames {
		for split := range splits(frame.Name) {
			if values[split.key] == nil {
				values[split.key] = map[int64]bool{}
			}
			values[split.key][split.number] = true
		}
	}
	byKey := map[seriesKey]series{}
	for _, frame := range frames {
		var best numbered
		most := 0
		for split := range splits(frame.Name) {
			if n := len(values[split.key]); n > most {
				best, most = split, n
			}
		}
		if most > 0 {
			byKey[best.key] = append(byKey[best.key], best)
		}
	}
	for _, s := range byKey {
		slices.SortStableFunc(s, func(a, b numbered) int { return cmp.Compare(a.number, b.number) })
	}
	return slices.SortedFunc(maps.Values(byKey), func(a, b series) int { return cmp.Compare(a[0].name, b[0].name) })
}

// splits yields each number in a name that could count frames.
func splits(name string) iter.Seq[numbered] {
	return func(yield func(numbered) bool) {
		lower := strings.ToLower(name)
		stem, extension := strings.TrimSuffix(lower, path.Ext(lower)), rolls.Extension(lower)
		for end := 0; end < len(stem); {
			if date := dateLength(stem[end:]); date > 0 {
				end += date
				continue
			}
			start := end
			end += digits(stem[start:])
			if end == start {
				end++
				continue
			}
			number, err := strconv.ParseInt(stem[start:end], 10, 64)
			if err == nil && !yield(numbered{seriesKey{stem[:start], extension}, number, stem[end:], name}) {
				return
			}
		}
	}
}

func digits(s string) int { return len(s) - len(strings.TrimLeft(s, "0123456789")) }

// dateLength measures a date at the start of s. Days without an issue are not lost frames.
func dateLength(s string) int {
	if n := digits(s); n != 4 && n != 8 {
		return 0
	}
	for _, layout := range [...]string{"20060102", "2006-01-02", "2006_01_02"} {
		if len(s) < len(layout) || s < "15" || s >= "21" {
			continue
		}
		if _, err := time.Parse(layout, s[:len(layout)]); err == nil {
			return len(layout)
		}
	}
	return 0
}

func (s series) checkGaps(found *findingList) {
	if !s.countsFrames() {
		return
	}
	for i := 1; i < len(s); i++ {
		before, after := s[i-1], s[i]
		switch missing := after.number - before.number - 1; {
		case missing == 1:
			found.warn("roll-gap", "frame %d is missing between %q and %q", before.number+1, before.name, after.name)
		case missing > 1:
			found.warn("roll-gap", "frames %d to %d are missing between %q and %q",
				before.number+1, after.number-1, before.name, after.name)
		}
	}
}

// countsFrames tells frame numbers, which mostly follow one another, from scattered ones
// such as shelf marks and times of day.
func (s series) countsFrames() bool {
	const shortStep = 5
	var short, long int
	for i := 1; i < len(s); i++ {
		if step := s[i].number - s[i-1].number; step > shortStep {
			long++
		} else if step > 0 {
			short++
		}
	}
	return short >= long
}

// checkRepeats lets a number be shared by endings that most numbers have, such as _left and
// _right. The same ending twice is a repeat, and so is a rare one such as " (copy)" beside the
// usual one. Names that only happen to share a number have no usual ending.
func (s series) checkRepeats(found *findingList) {
	var groups []series
	uses := map[string]int{}
	start := 0
	for i, frame := range s {
		uses[frame.suffix]++
		if i+1 == len(s) || s[i+1].number != frame.number {
			groups, start = append(groups, s[start:i+1]), i+1
		}
	}
	for _, group := range groups {
		if len(group) == 1 {
			continue
		}
		var names []string
		seen := map[string]bool{}
		var twice, rare, usual bool
		for _, frame := range group {
			common := uses[frame.suffix]*2 > len(groups)
			twice, rare, usual = twice || seen[frame.suffix], rare || !common, usual || common || frame.suffix == ""
			seen[frame.suffix] = true
			names = append(names, frame.name)
		}
		if twice || rare && usual {
			found.warn("roll-repeated-number", "frame %d occurs %d times: %s", group[0].number, len(group), listNames(names))
		}
	}
}
