package pieces

import (
	"hash/maphash"
	"math/bits"
	"slices"
)

const (
	// maxDifferences and maxPatches bound the memory for one guess.
	maxDifferences = 4096
	maxPatches     = 1 << 15
	// placeGap is the most bytes in a row that are taken to agree by chance within one damaged place.
	placeGap   = 16
	sectorSize = 512
	// A place is not cut into more parts than maxParts, nor in two at more points than maxCuts.
	maxParts = 64
	maxCuts  = 4096
)

// wideGaps join places that may be one piece of damage, as where other data was written over the file.
var wideGaps = []int64{256, 4 << 10, 64 << 10, 1 << 20}

// differences are where one copy differs from a guess. When they grow too many, near ones are joined.
type differences struct {
	spans []span
	gap   int64
}

func (d *differences) add(s span) {
	d.spans = extend(d.spans, s, d.gap)
	for len(d.spans) > maxDifferences {
		d.gap = 2*d.gap + 1
		d.spans = join(d.spans, d.gap)
	}
}

func extend(spans []span, s span, gap int64) []span {
	if last := len(spans) - 1; last >= 0 && s.start-spans[last].end <= gap {
		spans[last].end = s.end
		return spans
	}
	return append(spans, s)
}

func join(spans []span, gap int64) (joined []span) {
	for _, s := range spans {
		joined = extend(joined, s, gap)
	}
	return joined
}

// patch takes a stretch from one copy, as far as that can be read.
type patch struct {
	span
	copy int
	// cost is about the number of bits that it takes to name the patch among its like. The cheapest
	// are tried first, so that the many ways to cut a place do not crowd out the few whole places.
	cost int
	// key is such that sets of patches with the same effect have the same exclusive or of their keys.
	key uint64
}

var keySeed = maphash.MakeSeed()

// patchSet collects the patches from one copy.
type patchSet struct {
	copy  int
	spans []span
	room  int
	byKey map[uint64]patch
}

// patchesFor returns what might be laid over a guess, by cost and then in the order of the file.
func patchesFor(copies []differences) (byCost [][]patch) {
	for i, d := range copies {
		set := patchSet{copy: i, spans: d.spans, room: maxPatches / max(len(copies)-1, 1), byKey: map[uint64]patch{}}
		set.fill()
		for _, p := range set.byKey {
			for len(byCost) <= p.cost {
				byCost = append(byCost, nil)
			}
			byCost[p.cost] = append(byCost[p.cost], p)
		}
	}
	for _, patches := range byCost {
		slices.SortFunc(patches, comparePatches)
	}
	return byCost
}

// fill goes from coarse to fine, so the finest are left out if there is no room.
func (ps *patchSet) fill() {
	places := join(ps.spans, placeGap)
	ps.add(places, costAmong(places))
	for _, gap := range wideGaps {
		joined := join(places, gap)
		ps.add(joined, costAmong(joined)+2)
	}
	// Two copies' damage can lie side by side, and then looks like one place.
	groups := join(places, blockSize)
	ps.addParts(groups, startsOf(places), likelyCut)
	for _, step := range []int64{blockSize, sectorSize} {
		ps.addParts(places, every(step), unlikelyCut)
		ps.addParts(groups, every(step), unlikelyCut)
	}
	ps.addParts(places, startsOf(ps.spans), unlikelyCut)
	ps.addParts(places, every(1), unlikelyCut)
}

// The weights of a cut in the cost of a patch.
const (
	likelyCut   = 1
	unlikelyCut = 2
)

func costAmong[T any](choices []T) int { return bits.Len(uint(len(choices))) }

// cutter returns the offsets within a place at which it may be cut.
type cutter func(place span) (cuts []int64)

func every(step int64) cutter {
	return func(place span) (cuts []int64) {
		if (place.end-place.start)/step > maxCuts {
			return nil
		}
		for at := place.start - place.start%step + step; at < place.end; at += step {
			cuts = append(cuts, at)
		}
		return cuts
	}
}

// startsOf cuts a place between the parts that it was joined from.
func startsOf(parts []span) cutter {
	return func(place span) (cuts []int64) {
		for _, part := range parts[firstAfter(parts, place.start)+1 : firstAfter(parts, place.end)] {
			cuts = append(cuts, part.start)
		}
		return cuts
	}
}

func (ps *patchSet) addParts(places []span, cut cutter, weight int) {
	for _, place := range places {
		if len(ps.byKey) == ps.room {
			return
		}
		cuts := cut(place)
		cost := costAmong(places) + weight*costAmong(cuts)
		for i, at := range cuts {
			ps.add([]span{{place.start, at}, {at, place.end}}, cost)
			if i > 0 && len(cuts) < maxParts {
				ps.add([]span{{cuts[i-1], at}}, cost)
			}
		}
	}
}

func (ps *patchSet) add(spans []span, cost int) {
	for _, s := range spans {
		key := ps.edge(s.start) ^ ps.edge(s.end)
		if old, known := ps.byKey[key]; key != 0 && (known && cost < old.cost || !known && len(ps.byKey) < ps.room) {
			ps.byKey[key] = patch{span: s, copy: ps.copy, cost: cost, key: key}
		}
	}
}

// edge is the same for all offsets that have no difference between them.
func (ps *patchSet) edge(offset int64) uint64 {
	next := int64(-1)
	if i := firstAfter(ps.spans, offset); i < len(ps.spans) {
		next = max(offset, ps.spans[i].start)
	}
	return maphash.Comparable(keySeed, [2]int64{next, int64(ps.copy)})
}
