package match

import "slices"

// search looks for a match of a segment, and only on success sets s.start and s.end.
func (s *searcher) search(segment *segment, starts, ends interval) bool {
	starts = interval{max(starts.lo, ends.lo-segment.width.Max), min(starts.hi, ends.hi-segment.width.Min)}
	key, keyAt := segment.key, segment.keyAt
	if key == nil || starts.lo == starts.hi {
		s.begin(segment, ends)
		return starts.lo <= starts.hi && s.step(0, starts)
	}
	for from, begun := starts.lo+keyAt.Min, false; ; begun = true {
		at := s.find(key, interval{from, min(starts.hi+keyAt.Max, ends.hi-key.length)})
		if at < 0 {
			return false
		}
		if !begun {
			s.begin(segment, ends)
		}
		near := interval{max(starts.lo, at-keyAt.Max), min(starts.hi, at-keyAt.Min)}
		if near.lo <= near.hi && s.step(0, near) {
			return true
		}
		from, starts.lo = at+1, max(starts.lo, near.hi+1)
	}
}

func (s *searcher) begin(segment *segment, ends interval) {
	s.segment, s.ends = segment, ends
	s.failed = slices.Grow(s.failed[:0], segment.choices)[:segment.choices]
	for i := range s.failed {
		s.failed[i] = interval{-2, -2}
	}
}

// step reports whether the steps from the nth on match from some position in starts.
func (s *searcher) step(n int, starts interval) bool {
	if n == len(s.segment.steps) {
		end := max(starts.lo, s.ends.lo)
		if end > min(starts.hi, s.ends.hi) {
			return false
		}
		s.end = end
		return true
	}
	choices, opening := s.segment.steps[n].choices, s.segment.steps[n].opening
	// Where the next byte is known, most of many choices can be dismissed without a search.
	known := opening != nil && starts.lo == starts.hi && starts.lo < int64(len(s.source.head))
	if known && !opening[s.source.head[starts.lo]] {
		return false
	}
	for i := range choices {
		c := &choices[i]
		if known && c.Pattern[0].Literal() && c.Pattern[0].A[0] != s.source.head[starts.lo] {
			continue
		}
		places := interval{starts.lo + c.Before.Min, min(starts.hi+c.Before.Max, s.ends.hi-c.length)}
		if at := s.tryUntried(n, c, places); at >= 0 {
			s.start = min(starts.hi, at-c.Before.Min) // step 0 is the last to write it
			return true
		}
	}
	return false
}

// tryUntried is try, less the places that have failed before.
func (s *searcher) tryUntried(n int, c *choice, places interval) int64 {
	if s.work--; s.work < 0 || places.lo > places.hi {
		return -1
	}
	failed := &s.failed[c.number]
	if places.hi < failed.lo-1 || places.lo > failed.hi+1 {
		*failed = interval{places.lo, places.lo - 1}
	}
	at := s.try(n, c, interval{places.lo, min(places.hi, failed.lo-1)})
	if at < 0 {
		at = s.try(n, c, interval{max(places.lo, failed.hi+1), places.hi})
	}
	if at < 0 {
		*failed = interval{min(places.lo, failed.lo), max(places.hi, failed.hi)}
	}
	return at
}

// try returns the first of the places at which a choice matches and the later steps follow, or -1.
func (s *searcher) try(n int, c *choice, places interval) int64 {
	for places.lo <= places.hi {
		at := s.find(c, places)
		if at < 0 || s.step(n+1, interval{at + c.length + c.After.Min, at + c.length + c.After.Max}) {
			return at
		}
		places.lo = at + 1
	}
	return -1
}
