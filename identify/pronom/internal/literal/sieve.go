package literal

// Sieve rules out needles that a text does not hold, many in one pass. Once filled, it is safe for
// concurrent use.
type Sieve struct {
	groups []group
}

// Sifts reports whether a sieve can take a needle. Short ones would pass nearly everywhere.
func (k Kernel) Sifts(n *Needle) bool { return k != Portable && len(n.Text) >= window }

// Add registers a needle under an id.
func (s *Sieve) Add(id int, n *Needle) {
	if len(s.groups) == 0 || len(s.groups[len(s.groups)-1].members) == groupSize {
		s.groups = append(s.groups, group{members: make([]member, 0, groupSize)})
	}
	s.groups[len(s.groups)-1].add(id, n.Text)
}

// Mark sets the bit of each needle that p may hold.
func (s *Sieve) Mark(k Kernel, p []byte, bits []uint64) {
	mark := func(id, _ int) { bits[id/64] |= 1 << (id % 64) }
	for i := range s.groups {
		// Where the filter lets much through, as in a flat picture, looking costs more than it saves.
		if g := &s.groups[i]; !g.search(k, p, 32+len(p)/128, mark) {
			for _, m := range g.members {
				mark(m.id, 0)
			}
		}
	}
}
