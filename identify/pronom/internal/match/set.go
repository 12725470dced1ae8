// Package match finds the signatures that a file satisfies.
//
// While a file streams by, its head and tail are kept, and the body is searched only for one
// literal from each segment of the signatures that the head has not ruled out. At the end the
// signatures are evaluated on those bytes, with small positioned reads around the literals found.
package match

import (
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/rollcall-archive/rollcall/identify/pronom/internal/literal"
	"github.com/rollcall-archive/rollcall/identify/pronom/internal/signature"
)

// Set is a list of signatures prepared for matching. It is safe for concurrent use.
type Set struct {
	kernel literal.Kernel
	packed []signature.Packed
	// Most signatures fix the first byte of the file, and need not be looked at for any other.
	byFirstByte [256][]int32
	others      []int32
	// Each signature is compiled when a file first passes its gate.
	compiled []atomic.Pointer[compiled]
	streams  sync.Pool

	mu sync.Mutex
	// keyIDs numbers the literals that may have to be looked for in a file's body.
	keyIDs map[string]int
}

// NewSet prepares signatures. Hits refer to them by index.
func NewSet(signatures []signature.Packed, kernel literal.Kernel) *Set {
	set := &Set{kernel: kernel, packed: signatures, compiled: make([]atomic.Pointer[compiled], len(signatures)), keyIDs: map[string]int{}}
	for i, s := range signatures {
		if first, fixed := s.Gate.FirstByte(); fixed {
			set.byFirstByte[first] = append(set.byFirstByte[first], int32(i))
		} else {
			set.others = append(set.others, int32(i))
		}
	}
	return set
}

// candidates appends the signatures whose gate a file with this head passes.
func (set *Set) candidates(list []*compiled, head []byte) []*compiled {
	for _, indexes := range [...][]int32{set.byFirstByte[head[0]], set.others} {
		for _, i := range indexes {
			if set.packed[i].Gate.Passes(head) {
				list = append(list, set.signature(int(i)))
			}
		}
	}
	return list
}

func (set *Set) signature(i int) *compiled {
	if c := set.compiled[i].Load(); c != nil {
		return c
	}
	set.mu.Lock()
	defer set.mu.Unlock()
	if c := set.compiled[i].Load(); c != nil {
		return c
	}
	c := &compiled{index: i}
	if s, err := set.packed[i].Unpack(); err != nil {
		c.err = fmt.Errorf("a compiled signature is damaged; delete the signature cache: %w", err)
	} else {
		c.sequences = compile(s)
		set.numberKeys(c)
	}
	set.compiled[i].Store(c)
	return c
}

// numberKeys registers the key of every segment that can lie outside the head and the tail.
func (set *Set) numberKeys(c *compiled) {
	for _, sequence := range c.sequences {
		for _, segment := range sequence.segments {
			key := segment.key
			if key == nil || segment.offset.Max+segment.width.Max <= edgeSize {
				continue
			}
			if _, known := set.keyIDs[key.needle.Text]; !known {
				set.keyIDs[key.needle.Text] = len(set.keyIDs)
			}
			key.keyID = set.keyIDs[key.needle.Text]
			c.keys = append(c.keys, key)
		}
	}
}

// Verdict is what the first bytes of a file say about a signature.
type Verdict int

// The verdicts.
const (
	No Verdict = iota
	Yes
	// Undecided means that more bytes, or more work than is allowed, would be needed.
	Undecided
)

// Prefix evaluates one signature on the first bytes of a file of the given size.
func (set *Set) Prefix(signature int, prefix []byte, size int64) Verdict {
	s := searcher{kernel: set.kernel, source: source{size: size, head: prefix}, work: workPerSignature}
	switch {
	case s.matches(set.signature(signature)):
		return Yes
	case s.source.missedBytes || s.source.err != nil || s.work < 0:
		return Undecided
	}
	return No
}
