package hashing

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/rollcall-archive/rollcall/hashing/internal/kernel"
)

// Portable is the name of the path that uses no vector kernel.
const Portable = "portable"

// Engine is a tested choice of kernels for this processor.
type Engine struct {
	path  string
	plans []plan
}

// Paths lists the kernel paths that this build and processor can run, widest first.
func Paths() []string {
	var names []string
	for _, p := range kernel.Paths() {
		names = append(names, p.Name)
	}
	return append(names, Portable)
}

// NewEngine runs the known-answer tests and returns an engine. With path "" or "auto" it
// takes the widest path and measures from how many files each kernel beats the standard
// library. A named path is forced: its kernels run even for a single file.
func NewEngine(path string) (*Engine, error) {
	if err := testStreams(); err != nil {
		return nil, err
	}
	auto := path == "" || path == "auto"
	for _, p := range kernel.Paths() {
		if !auto && p.Name != path {
			continue
		}
		e := &Engine{path: p.Name}
		for _, k := range p.Kernels {
			if err := testKernel(k); err != nil {
				return nil, fmt.Errorf("the %s kernel fails its self-test: %w", p.Name, err)
			}
			e.plans = append(e.plans, plan{Kernel: k, minLanes: 1})
		}
		if auto {
			e.plans = calibrate(p.Kernels)
		}
		if len(e.plans) > 0 {
			return e, nil
		}
	}
	if !auto && path != Portable {
		return nil, fmt.Errorf("no hash kernel %q on this processor and build: choose from auto, %s",
			path, strings.Join(Paths(), ", "))
	}
	return &Engine{path: Portable}, nil
}

// Path returns the name of the kernel path in use.
func (e *Engine) Path() string { return e.path }

// NewLanes returns lanes for one goroutine.
func (e *Engine) NewLanes() *Lanes { return &Lanes{plans: e.plans} }

// A sample of 4 KiB a lane takes about 10 µs, and the best of five is steady to a few percent.
const (
	sampleBlocks = 64
	sampleRounds = 5
)

// calibrate keeps the kernels that are faster on this processor. Where SHA extensions exist, for
// one, sixteen lanes of SHA-256 may or may not beat sixteen single streams.
func calibrate(kernels []kernel.Kernel) []plan {
	sample := make([]byte, sampleBlocks*kernel.BlockSize)
	var starts [MaxLanes]*byte
	for lane := range starts {
		starts[lane] = &sample[0]
	}
	var single, vector [algorithmCount]time.Duration
	for a := range withKernels.Each() {
		h := constructors[a]()
		single[a], vector[a] = fastest(func() { h.Write(sample) }), math.MaxInt64
	}
	costs := make([]time.Duration, len(kernels))
	var state kernel.State
	for i, k := range kernels {
		costs[i] = fastest(func() { k.Blocks(&state, &starts, sampleBlocks) })
		if set := algorithmsOf(k); set.Len() == 1 {
			for a := range set.Each() {
				vector[a] = costs[i]
			}
		}
	}

	var plans []plan
	for i, k := range kernels {
		for lanes := 2; lanes <= k.Lanes; lanes++ {
			var otherwise time.Duration
			for a := range algorithmsOf(k).Each() {
				otherwise += min(time.Duration(lanes)*single[a], vector[a])
			}
			if costs[i] <= otherwise {
				plans = append(plans, plan{Kernel: k, minLanes: lanes})
				break
			}
		}
	}
	return plans
}

func algorithmsOf(k kernel.Kernel) Set {
	var set Set
	if k.MD5 {
		set |= 1 << MD5
	}
	if k.SHA256 {
		set |= 1 << SHA256
	}
	return set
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
