package hashing

import (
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
	// todo is, for each chunk, the bytes that MD5 and SHA-256 have still to see.
	todo   []remainder
	picked []*remainder
}

// plan is a kernel, and the fewest filled lanes at which it beats single streams.
type plan struct {
	kernel.Kernel
	minLanes int
}

type remainder struct {
	stream      *Stream
	md5, sha256 []byte
}

// withKernels are the algorithms that have kernels.
const withKernels Set = 1<<MD5 | 1<<SHA256

// Write has the effect of writing each chunk to its stream. Chunks may differ in length,
// but no stream may appear twice.
func (l *Lanes) Write(chunks []Chunk) {
	l.todo = l.todo[:0]
	for _, c := range chunks {
		s := c.Stream
		s.write(s.set&^withKernels, c.Data)
		// Kernels start on a block boundary.
		head := min(int(-s.size&(kernel.BlockSize-1)), len(c.Data))
		s.write(s.set&withKernels, c.Data[:head])
		s.size += int64(len(c.Data))

		r := remainder{stream: s}
		if s.set.Has(MD5) {
			r.md5 = c.Data[head:]
		}
		if s.set.Has(SHA256) {
			r.sha256 = c.Data[head:]
		}
		l.todo = append(l.todo, r)
	}
	for _, p := range l.plans {
		l.runAll(p)
	}
	for _, r := range l.todo {
		r.stream.write(1<<MD5, r.md5)
		r.stream.write(1<<SHA256, r.sha256)
	}
	clear(l.todo)
}

// input returns the bytes that kernel k could take from r.
func (r *remainder) input(k kernel.Kernel) []byte {
	switch {
	case k.MD5 && k.SHA256 && len(r.md5) != len(r.sha256):
		return nil
	case k.MD5:
		return r.md5
	default:
		return r.sha256
	}
}

func (l *Lanes) runAll(p plan) {
	l.picked = l.picked[:0]
	for i := range l.todo {
		if r := &l.todo[i]; len(r.input(p.Kernel)) >= kernel.BlockSize {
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
		l.load(p.Kernel, lane, r.stream)
	}
	for done, active := 0, len(group); active > 0; {
		end := l.step(p.Kernel, &inputs, done)
		for _, input := range inputs {
			if input != nil && len(input)-end < kernel.BlockSize {
				active--
			}
		}
		if active < p.minLanes {
			active = 0
		}
		for lane, input := range inputs {
			if input != nil && (active == 0 || len(input)-end < kernel.BlockSize) {
				l.store(p.Kernel, lane, group[lane], end)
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
	blocks := (len(shortest) - done) / kernel.BlockSize
	k.Blocks(&l.state, &starts, blocks)
	return done + blocks*kernel.BlockSize
}
