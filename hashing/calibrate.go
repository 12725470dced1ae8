package hashing

import (
	"hash"
	"math"
	"time"

	"github.com/rollcall-archive/rollcall/hashing/internal/kernel"
)

// A sample of 4 KiB a lane takes about 10 µs, and the best of five is steady to a few percent.
const (
	sampleSize   = 4 << 10
	sampleRounds = 5
)

// timings are those of one sample on this processor. Where SHA extensions exist, for one, eight
// lanes of SHA-256 may or may not beat four pairs.
type timings struct {
	kernels []kernel.Kernel
	// costs has each kernel's time, however many of its lanes are filled.
	costs []time.Duration
	// single has the standard library's time for one stream.
	single [algorithmCount]time.Duration
}

// measure times the kernels. If they are forced, the standard library counts as too slow to use.
func measure(kernels []kernel.Kernel, forced bool) timings {
	t := timings{kernels: kernels}
	sample := make([]byte, sampleSize)
	for a := range withLanes.Each() {
		if t.single[a] = time.Hour; !forced {
			h := constructors[a]()
			t.single[a] = fastest(func() { h.Write(sample) })
		}
	}
	var starts [MaxLanes]*byte
	for lane := range starts {
		starts[lane] = &sample[0]
	}
	var state kernel.State
	for _, k := range kernels {
		t.costs = append(t.costs, fastest(func() { k.Blocks(&state, &starts, sampleSize/k.BlockSize()) }))
	}
	return t
}

// plans keeps each kernel that, from some number of files on, beats whatever would come after it.
func (t timings) plans() (plans []plan) {
	for i, k := range t.kernels {
		for files := 1; files <= k.Lanes; files++ {
			var otherwise time.Duration
			for a := range Set(k.Algorithms).Each() {
				otherwise += t.cheapestAfter(i, a, files)
			}
			if t.costs[i] <= otherwise {
				plans = append(plans, plan{Kernel: k, minLanes: files})
				break
			}
		}
	}
	return plans
}

// cheapestAfter returns the time for some files without the kernels up to the i-th.
func (t timings) cheapestAfter(i int, a Algorithm, files int) time.Duration {
	best := time.Duration(files) * t.single[a]
	for i++; i < len(t.kernels); i++ {
		if k := t.kernels[i]; Set(k.Algorithms) == SetOf(a) {
			best = min(best, time.Duration((files+k.Lanes-1)/k.Lanes)*t.costs[i])
		}
	}
	return best
}

// isFaster compares two hashes on enough bytes to fill the lanes of either.
func isFaster(h, other hash.Hash) bool {
	sample := make([]byte, 8*sampleSize)
	return fastest(func() { h.Write(sample) }) <= fastest(func() { other.Write(sample) })
}

// fastest returns the shortest of a few runs. A clock too coarse to see any of them gives
// zero for all, which keeps every kernel.
func fastest(work func()) time.Duration {
	best := time.Duration(math.MaxInt64)
	for range sampleRounds {
		start := time.Now()
		work()
		best = min(best, time.Since(start))
	}
	return best
}
