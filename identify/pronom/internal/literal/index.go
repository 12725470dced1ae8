package literal

// MaxPositions is how many occurrences of one needle an Index notes before it stops looking for it.
const MaxPositions = 1024

// Index notes where needles occur in a stream, in bounded memory. The zero value is ready for Reset.
type Index struct {
	kernel    Kernel
	needles   []*Needle
	positions [][]int64
	sieve     Sieve
	singles   []int // needles that are searched for one by one
	stale     bool  // sieve and singles do not reflect the needles that are still wanted
	offset    int64
	// seam holds the last bytes of the stream, and then the first of the next write.
	seam    [2 * (MaxLen - 1)]byte
	carried int
}

// Reset empties the index for a new stream.
func (x *Index) Reset(k Kernel) {
	x.kernel, x.needles, x.offset, x.carried, x.stale = k, x.needles[:0], 0, 0, true
}

// Add registers a needle before the first Write, and returns its id.
func (x *Index) Add(n *Needle) int {
	id := len(x.needles)
	x.needles = append(x.needles, n)
	if id == len(x.positions) {
		x.positions = append(x.positions, nil)
	}
	x.positions[id] = x.positions[id][:0]
	return id
}

// Positions returns the first occurrences of a needle in ascending order, and whether there can be no others.
func (x *Index) Positions(id int) (positions []int64, complete bool) {
	return x.positions[id], len(x.positions[id]) < MaxPositions
}

// Write searches the next bytes of the stream.
func (x *Index) Write(p []byte) {
	if x.stale {
		x.regroup()
	}
	seam := x.seam[:x.carried+copy(x.seam[x.carried:], p[:min(len(p), MaxLen-1)])]
	x.search(seam, func(id, at int) {
		if at < x.carried && at+len(x.needles[id].Text) > x.carried {
			x.note(id, x.offset+int64(at-x.carried))
		}
	})
	x.search(p, func(id, at int) { x.note(id, x.offset+int64(at)) })

	last := p
	if len(p) < MaxLen-1 {
		last = seam
	}
	x.carried = copy(x.seam[:], last[max(0, len(last)-(MaxLen-1)):])
	x.offset += int64(len(p))
}

func (x *Index) search(p []byte, found func(id, at int)) {
	for i := range x.sieve.groups {
		x.sieve.groups[i].search(x.kernel, p, len(p), found)
	}
	for _, id := range x.singles {
		for at := 0; len(x.positions[id]) < MaxPositions; at++ {
			i := x.kernel.Index(p[at:], x.needles[id])
			if i < 0 {
				break
			}
			at += i
			found(id, at)
		}
	}
}

func (x *Index) note(id int, position int64) {
	if len(x.positions[id]) < MaxPositions {
		x.positions[id] = append(x.positions[id], position)
		x.stale = x.stale || len(x.positions[id]) == MaxPositions
	}
}

func (x *Index) regroup() {
	x.sieve.groups, x.singles, x.stale = x.sieve.groups[:0], x.singles[:0], false
	for id, n := range x.needles {
		switch {
		case len(x.positions[id]) == MaxPositions:
		case x.kernel.Sifts(n):
			x.sieve.Add(id, n)
		default:
			x.singles = append(x.singles, id)
		}
	}
}
