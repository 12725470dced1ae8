package pieces

import (
	"context"
	"hash"
	"iter"
	"slices"
	"sort"
)

// limits bound the search that follows the first pass. They count work and not time, so that the
// same copies give the same answer on any machine.
type limits struct {
	candidates int
	// bytes counts those hashed and those read.
	bytes int64
	// steps counts the sets of patches that are looked at, also those that repeat another's effect.
	steps int
}

// limitsFor allows what BLAKE3 hashes in a second for a small file, and in a few for a scan.
func limitsFor(size int64) limits {
	bytes := min(max(1<<30, 2048*size), 8<<30)
	return limits{candidates: 1 << 16, bytes: max(bytes, 32*size), steps: 1 << 23}
}

func (l limits) spent() bool { return l.candidates <= 0 || l.bytes <= 0 || l.steps <= 0 }

// Batches start small, since the first candidates are the likeliest. A BLAKE3 state takes 11 kB.
const (
	firstBatch = 8
	maxBatch   = 1024
)

type search struct {
	window *window
	want   string
	left   limits
	// prefix is the state of the hash at resume, before which the copies have no conflict.
	prefix hash.Hash
	resume int64
}

// base is a guess with the patches that might put it right.
type base struct {
	guess       guess
	state       hash.Hash
	differences []differences
	byCost      [][]patch
	// tried has the key of each set of patches that has been a candidate.
	tried map[uint64]bool
}

func (s *search) run(ctx context.Context) (*candidate, error) {
	bases, err := s.survey(ctx)
	if err != nil {
		return nil, err
	}
	if bases == nil {
		if sum(s.prefix) != s.want {
			return nil, ErrAlike
		}
		return &candidate{}, nil
	}
	var distinct []*base
	for _, b := range bases {
		digest := sum(b.state)
		if digest == s.want {
			return &candidate{guess: b.guess}, nil
		}
		if !slices.ContainsFunc(distinct, func(other *base) bool { return sum(other.state) == digest }) {
			b.byCost, b.tried = patchesFor(b.differences), map[uint64]bool{}
			distinct = append(distinct, b)
		}
	}
	return s.patch(ctx, distinct)
}

// survey is the first pass. It returns no bases if the copies have no conflict.
func (s *search) survey(ctx context.Context) (bases []*base, err error) {
	w := s.window
	err = w.scan(ctx, 0, func() error {
		if bases == nil && len(w.conflicts) == 0 {
			s.prefix.Write(w.data)
			s.resume = w.end
			return nil
		}
		if bases == nil {
			for _, g := range guessesFor(len(w.sources)) {
				bases = append(bases, &base{guess: g, state: clone(s.prefix), differences: make([]differences, len(w.sources))})
			}
		}
		for _, b := range bases {
			b.note(w)
		}
		return nil
	})
	return bases, err
}

func (b *base) note(w *window) {
	w.settle(b.guess)
	b.state.Write(w.data)
	for _, c := range w.conflicts {
		picked := b.guess.pick(c.votes)
		for i := range b.differences {
			if same := c.votes.same[i]; same != 0 && !same.has(picked) {
				b.differences[i].add(span{w.start + int64(c.start), w.start + int64(c.end)})
			}
		}
	}
}

// patch tries the candidates in batches, each of which takes one pass over the copies.
func (s *search) patch(ctx context.Context, bases []*base) (*candidate, error) {
	pending, full := batch{}, firstBatch
	for b, patches := range s.candidates(ctx, bases) {
		s.left.candidates--
		s.left.bytes -= pending.add(b.guess, patches, span{s.resume, s.window.size})
		if len(pending.all) < full {
			continue
		}
		if found, err := s.try(ctx, pending); found != nil || err != nil {
			return found, err
		}
		pending, full = batch{}, min(4*full, maxBatch)
	}
	failure := ErrNoMatch
	if s.left.spent() {
		failure = ErrLimit
	}
	if found, err := s.try(ctx, pending); found != nil || err != nil {
		return found, err
	}
	return nil, failure
}

func (s *search) try(ctx context.Context, b batch) (*candidate, error) {
	if len(b.all) == 0 {
		return nil, ctx.Err()
	}
	s.left.bytes -= (s.window.size - s.resume) * int64(len(s.window.sources))
	if err := b.hash(ctx, s.window, s.prefix, s.resume); err != nil {
		return nil, err
	}
	for _, c := range b.all {
		if sum(c.state) == s.want {
			return c, nil
		}
	}
	return nil, nil
}

// candidates yields sets of patches in order of their total cost, until there are no more, a limit
// is reached or ctx ends.
func (s *search) candidates(ctx context.Context, bases []*base) iter.Seq2[*base, []patch] {
	return func(yield func(*base, []patch) bool) {
		e := enumeration{ctx: ctx, left: &s.left, yield: yield, dearer: true}
		for total := 1; e.dearer; total++ {
			e.dearer = false
			for _, b := range bases {
				if !e.extend(b, nil, 0, 0, total) {
					return
				}
			}
		}
	}
}

type enumeration struct {
	ctx   context.Context
	left  *limits
	yield func(*base, []patch) bool
	// dearer is set when a set was passed over because it costs more than the present total.
	dearer bool
}

// extend adds patches from an offset on that cost exactly rest. It reports whether to go on.
func (e *enumeration) extend(b *base, chosen []patch, key uint64, from int64, rest int) bool {
	if e.left.steps--; e.left.spent() || e.ctx.Err() != nil {
		return false
	}
	if rest == 0 && !b.tried[key] {
		b.tried[key] = true
		if !e.yield(b, chosen) {
			return false
		}
	}
	for cost, patches := range b.byCost {
		if len(patches) == 0 || patches[len(patches)-1].start < from {
			continue
		}
		if cost > rest {
			e.dearer = true
			break
		}
		for _, p := range patches[sort.Search(len(patches), func(i int) bool { return patches[i].start >= from }):] {
			if !e.extend(b, append(chosen, p), key^p.key, p.end, rest-cost) {
				return false
			}
		}
	}
	return true
}
