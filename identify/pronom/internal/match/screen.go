package match

import (
	"slices"

	"github.com/rollcall-archive/rollcall/identify/pronom/internal/literal"
	"github.com/rollcall-archive/rollcall/identify/pronom/internal/signature"
)

// region is the bytes within some reach of one end of a file.
type region struct {
	fromEnd bool
	reach   int64
}

// regions hold what most of PRONOM's signatures look at, smallest first.
var regions = [...]region{{false, 512}, {true, 512}, {false, 4608}, {true, 4608}, {false, signature.Unlimited}}

func (r region) of(file []byte) []byte {
	n := min(r.reach, int64(len(file)))
	if r.fromEnd {
		return file[int64(len(file))-n:]
	}
	return file[:n]
}

// screen rules out most of a list of signatures in a few passes over a file that is all in memory.
// For a small file, evaluating each of some hundreds would cost more than hashing it.
type screen struct {
	sieves  [len(regions)]literal.Sieve
	needles int
	entries []screened
}

// screened is a signature and two needles that it cannot match without. Needle 0 counts as always there.
type screened struct {
	gate      signature.Gate
	needles   [2]int32
	signature int32
}

func (set *Set) newScreen(signatures []int32) *screen {
	type needleIn struct {
		region int
		text   string
	}
	s, ids := &screen{needles: 1}, map[needleIn]int32{}
	for _, i := range signatures {
		entry := screened{gate: set.packed[i].Gate, signature: i}
		// A gate further into the file lets few files pass, so its signature can stay packed.
		if entry.gate.Offset == 0 {
			needed := set.signature(int(i)).neededKeys(set.kernel)
			for n, key := range needed[:min(len(needed), len(entry.needles))] {
				at := needleIn{key.region, key.needle.Text}
				if ids[at] == 0 {
					ids[at] = int32(s.needles)
					s.sieves[key.region].Add(s.needles, key.needle)
					s.needles++
				}
				entry.needles[n] = ids[at]
			}
		}
		s.entries = append(s.entries, entry)
	}
	return s
}

type neededKey struct {
	needle *literal.Needle
	region int
}

// neededKeys returns the keys that every match holds, each with the smallest region that it must lie in.
func (c *compiled) neededKeys(kernel literal.Kernel) (keys []neededKey) {
	for _, sequence := range c.sequences {
		var reach signature.Gap
		for _, segment := range sequence.segments {
			reach = reach.Plus(segment.offset).Plus(segment.width)
			if segment.key != nil && kernel.Sifts(&segment.key.needle) {
				smallest := slices.IndexFunc(regions[:], func(r region) bool {
					return r.reach == signature.Unlimited || r.fromEnd == sequence.fromEnd && reach.Max <= r.reach
				})
				keys = append(keys, neededKey{&segment.key.needle, smallest})
			}
		}
	}
	return keys
}

// screenCandidates finds the signatures that a file, all of which has been kept, may match.
func (s *Stream) screenCandidates() {
	for _, list := range s.set.lists(s.kept) {
		screen := list.screen()
		s.present = append(s.present[:0], make([]uint64, screen.needles/64+1)...)
		s.present[0] = 1
		for i, region := range regions {
			screen.sieves[i].Mark(s.kernel, region.of(s.kept), s.present)
		}
		has := func(needle int32) bool { return s.present[needle/64]&(1<<(needle%64)) != 0 }
		for _, e := range screen.entries {
			if has(e.needles[0]) && has(e.needles[1]) && e.gate.Passes(s.kept) {
				s.candidates = append(s.candidates, s.set.signature(int(e.signature)))
			}
		}
	}
}
