package match

import "slices"

// bytesPerWork is how many bytes a vector search covers in the time of one position tried.
const bytesPerWork = 1024

// positions returns the known occurrences of a key, and whether they are all.
func (s *searcher) positions(keyID int) (positions []int64, complete bool) {
	if keyID == noKey || keyID >= len(s.slots) || s.slots[keyID] == 0 {
		return nil, false
	}
	return s.index.Positions(int(s.slots[keyID] - 1))
}

// find returns the first of the places at which a pattern lies, or -1. All leave room for it in the file.
func (s *searcher) find(c *choice, places interval) int64 {
	positions, complete := s.positions(c.keyID)
	if len(positions) > 0 {
		shift := int64(c.needleAt)
		first, _ := slices.BinarySearch(positions, places.lo+shift)
		for _, position := range positions[first:] {
			at := position - shift
			if at > places.hi {
				return -1
			}
			if int(c.length) == len(c.needle.Text) || s.scan(c, interval{at, at}) >= 0 {
				return at
			}
		}
		places.lo = max(places.lo, positions[len(positions)-1]-shift+1)
	}
	if complete {
		return -1
	}
	return s.scan(c, places)
}

// scan does what find does, by reading the bytes instead of the index.
func (s *searcher) scan(c *choice, places interval) int64 {
	for places.lo <= places.hi && s.work >= 0 {
		p := s.source.view(places.lo, c.length, places.hi-places.lo+c.length)
		if p == nil {
			break
		}
		if i := s.firstIn(p, c); i >= 0 {
			return places.lo + int64(i)
		}
		places.lo += int64(len(p)) - c.length + 1
	}
	return -1
}

func (s *searcher) firstIn(p []byte, c *choice) int {
	last := len(p) - int(c.length)
	for at := 0; at <= last && s.work >= 0; at++ {
		s.work--
		if at < last && c.needle.Text != "" {
			skip := s.kernel.Index(p[at+c.needleAt:last+c.needleAt+len(c.needle.Text)], &c.needle)
			if skip < 0 {
				s.work -= (last - at) / bytesPerWork
				break
			}
			at += skip
		}
		if (c.next == nil || at == last || c.next[p[at+int(c.length)]]) && c.Pattern.Matches(p[at:]) {
			return at
		}
	}
	return -1
}
