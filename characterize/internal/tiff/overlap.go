package tiff

import (
	"cmp"
	"slices"
)

// use is what a range of the file holds.
type use uint8

const (
	structure use = iota // the header, a directory or a tag's values
	strip
	tile
)

func (u use) String() string { return [...]string{"a directory or tag value", "a strip", "a tile"}[u] }

type extent struct {
	start, end int64
	use        use
}

// addExtent merges a range with one that ends where it starts, so that the list stays short.
// Tiles are kept apart, to recognize one that is used twice.
func (r *reader) addExtent(e extent) {
	if last := &r.extents[len(r.extents)-1]; last.end == e.start && last.use == e.use && e.use != tile {
		last.end = e.end
		return
	}
	r.extents = append(r.extents, e)
}

// checkOverlaps finds image data that shares bytes with anything else. Tag values may be
// shared: pages often have one colour profile between them.
func (r *reader) checkOverlaps() {
	slices.SortFunc(r.extents, func(a, b extent) int { return cmp.Or(cmp.Compare(a.start, b.start), cmp.Compare(a.end, b.end)) })
	var furthest [3]extent // for each use, the one that reaches furthest so far
	for _, e := range r.extents {
		for _, earlier := range furthest {
			switch {
			case earlier.end <= e.start, e.use == structure && earlier.use == structure:
			case e == earlier && e.use == tile:
				r.report.Warn("tiff-tile-shared", e.start, "the same %d bytes serve as more than one tile", e.end-e.start)
			default:
				r.report.Invalid("tiff-data-overlap", e.start, "%v and %v share %d bytes", earlier.use, e.use, min(e.end, earlier.end)-e.start)
			}
		}
		if e.end > furthest[e.use].end {
			furthest[e.use] = e
		}
	}
}
