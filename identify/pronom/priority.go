package pronom

import (
	"cmp"
	"slices"

	"github.com/rollcall-archive/rollcall/identify"
)

// prioritize drops each format that another one found outranks. As in siegfried, priority
// passes along chains, which PRONOM's lists often leave implied. Formats that outrank each
// other both stay, so a fault in the lists cannot empty the result.
func (e *Engine) prioritize(found []evidence) []evidence {
	if len(found) < 2 {
		return found
	}
	below := make([][]int, len(found))
	for i, f := range found {
		below[i] = e.outrankedBy(f.format)
	}
	var winners []evidence
	for i, candidate := range found {
		beaten := false
		for j, rival := range found {
			beaten = beaten || slices.Contains(below[j], candidate.format) && !slices.Contains(below[i], rival.format)
		}
		if !beaten {
			winners = append(winners, candidate)
		}
	}
	return winners
}

// outrankedBy lists the formats below one, directly or through others.
func (e *Engine) outrankedBy(format int) []int {
	below := slices.Clone(e.formats[format].Outranks)
	for i := 0; i < len(below); i++ {
		for _, next := range e.formats[below[i]].Outranks {
			if !slices.Contains(below, next) {
				below = append(below, next)
			}
		}
	}
	return below
}

// separateTwins lets the extension choose between formats that matched the very same bytes, as
// happens where PRONOM gives one signature to two formats.
func (e *Engine) separateTwins(found []evidence, extension string) []evidence {
	if len(found) < 2 {
		return found
	}
	return slices.DeleteFunc(slices.Clone(found), func(f evidence) bool {
		return f.method == identify.BySignature && !e.fits(f, extension) &&
			slices.ContainsFunc(found, func(twin evidence) bool { return twin.basis == f.basis && e.fits(twin, extension) })
	})
}

func (e *Engine) fits(f evidence, extension string) bool {
	return slices.Contains(e.formats[f.format].Extensions, extension)
}

// bestFirst puts a format that the extension bears out before one that it does not, and then the
// earlier match first. A picture's pixels can match another format by chance, but its header comes before them.
func (e *Engine) bestFirst(found []evidence, extension string) []evidence {
	doubt := func(f evidence) int {
		if e.fits(f, extension) {
			return 0
		}
		return 1
	}
	slices.SortStableFunc(found, func(a, b evidence) int { return cmp.Or(doubt(a)-doubt(b), cmp.Compare(a.start, b.start)) })
	return found
}
