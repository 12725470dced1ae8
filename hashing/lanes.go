package hashing

import (
	"math/bits"

	"github.com/rollcall-archive/rollcall/hashing/internal/kernel"
)

// MaxLanes is the most streams that Lanes steps in one go.
const MaxLanes = kernel.MaxLanes

// Chunk is the next bytes of one stream.
type Chunk struct {
	Stream *Stream
	Data   []byte
}

// Lanes hashes chunks of many streams together. Each goroutine needs its own.
type Lanes struct {
	plans   []plan
	state   kernel.State
	scratch []byte
	// todo is, for each chunk, the bytes that are left.
	todo   []remainder
	picked []*remainder
}

// plan is a kernel, and the fewest filled lanes at which it beats single streams.
type plan struct {
	kernel.Kernel
	minLanes int
}

type remainder struct {
	stream *Stream
	// unseen is what each algorithm with lanes has still to hash.
	unseen [SHA512 + 1][]byte
}

// withLanes are the algorithms whose kernels take one file in each lane.
const withLanes Set = kernel.MD5 | kernel.SHA1 | kernel.SHA256 | kernel.SHA512

// Write has the effect of writing each chunk to its stream. Chunks may differ in length,
// but no stream may appear twice.
func (l *Lanes) Write(chunks []Chunk) {
	l.todo = l.todo[:0]
	for _, c := range chunks {
		s := c.Stream
		s.write(s.set&^withLanes, c.Data)
		// Kernels start on a block boundary.
		head := min(int(-s.size&(kernel.MaxBlockSize-1)), len(c.Data))
		s.write(s.set&withLanes, c.Data[:head])
		s.size += int64(len(c.Data))

		r := remainder{stream: s}
		for a := range (s.set & withLanes).Each() {
			r.unseen[a] = c.Data[head:]
		}
		l.todo = append(l.todo, r)
	}
	for _, p := range l.plans {
		l.runAll(p)
	}
	for _, r := range l.todo {
		for a := range (r.stream.set & withLanes).Each() {
			r.stream.write(1<<a, r.unseen[a])
		}
	}
	clear(l.todo)
}

// input returns the bytes that kernel k could take from r. Its algorithms must be equally far.
func (r *remainder) input(k kernel.Kernel) []byte {
	first, last := r.unseen[bits.TrailingZeros16(k.Algorithms)], r.unseen[bits.Len16(k.Algorithms)-1]
	if len(first) != len(last) {
		return nil
	}
	return first
}

func (l *Lanes) runAll(p plan) {
	l.picked = l.picked[:0]
	for i := range l.todo {
		if r := &l.todo[i]; len(r.input(p.Kernel)) >= p.BlockSize() {
			l.picked = append(l.picked, r)
		}
	}
	for rest := l.picked; len(rest) >= p.minLanes; {
		n := min(len(rest), p.Lanes)
		l.run(p, rest[:n])
		rest = rest[n:]
	}
}

// run steps one group of lanes. A lane leaves when its whole blocks are used up, and the
// rest leave when too few remain to pay for the kernel.
func (l *Lanes) run(p plan, group []*remainder) {
	var inputs [MaxLanes][]byte
	for lane, r := range group {
		inputs[lane] = r.input(p.Kernel)
		l.load(Set(p.Algorithms), lane, r.stream)
	}
	for done, active := 0, len(group); active > 0; {
		end := l.step(p.Kernel, &inputs, done)
		for _, input := range inputs {
			if input != nil && len(input)-end < p.BlockSize() {
				active--
			}
		}
		if active < p.minLanes {
			active = 0
		}
		for lane, input := range inputs {
			if input != nil && (active == 0 || len(input)-end < p.BlockSize()) {
				l.store(Set(p.Algorithms), lane, group[lane], end)
				inputs[lane] = nil
			}
		}
		done = end
	}
}

// step hashes from offset done to the last block that every input has, and returns its end.
func (l *Lanes) step(k kernel.Kernel, inputs *[MaxLanes][]byte, done int) int {
	var shortest []byte
	for _, input := range inputs {
		if input != nil && (shortest == nil || len(input) < len(shortest)) {
			shortest = input
		}
	}
	var starts [MaxLanes]*byte
	for lane, input := range inputs {
		if input == nil {
			input = shortest // an idle lane must read something; its result is dropped
		}
		starts[lane] = &input[done]
	}
	blocks := (len(shortest) - done) / k.BlockSize()
	k.Blocks(&l.state, &starts, blocks)
	return done + blocks*k.BlockSize()
}
