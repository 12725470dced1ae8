package hashing

import (
	"fmt"
	"hash"
	"strings"

	"github.com/rollcall-archive/rollcall/hashing/internal/kernel"
)

// Portable is the name of the path that uses no vector kernel.
const Portable = "portable"

// Engine is a tested choice of kernels for this processor.
type Engine struct {
	path      string
	plans     []plan
	newBLAKE3 func() hash.Hash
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
		if err := testPath(p); err != nil {
			return nil, fmt.Errorf("the %s kernel fails its self-test: %w", p.Name, err)
		}
		e := &Engine{path: p.Name, plans: measure(p.Kernels, !auto).plans(), newBLAKE3: p.NewBLAKE3}
		if auto && p.NewBLAKE3 != nil && !isFaster(p.NewBLAKE3(), constructors[BLAKE3]()) {
			e.newBLAKE3 = nil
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

// NewStream returns a stream that computes BLAKE3 with the engine's kernel, if it has one.
func (e *Engine) NewStream(set Set) *Stream {
	s := &Stream{engine: e}
	s.Reset(set)
	return s
}

// Width returns how many streams with the given digests are best written to Lanes together. More
// gain nothing, so the rest may wait their turn.
func (e *Engine) Width(set Set) int {
	width := 1
	for _, p := range e.plans {
		if Set(p.Algorithms)&^set == 0 {
			width = max(width, p.Lanes)
		}
	}
	return width
}
