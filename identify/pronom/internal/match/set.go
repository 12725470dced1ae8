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
	byFirstByte [256]list
	others      list
	// Each signature is compiled when a file first passes its gate.
	compiled []atomic.Pointer[compiled]
	streams  sync.Pool

	mu sync.Mutex
	// keyIDs numbers the literals that may have to be looked for in a file's body.
	keyIDs map[string]int
}

// list is some signatures, and their screen, which is built when a small file first needs it.
type list struct {
	signatures []int32
	screen     func() *screen
}

// NewSet prepares signatures. Hits refer to them by index.
func NewSet(signatures []signature.Packed, kernel literal.Kernel) *Set {
	set := &Set{kernel: kernel, packed: signatures, compiled: make([]atomic.Pointer[compiled], len(signatures)), keyIDs: map[string]int{}}
	for i, s := range signatures {
		l := &set.others
		if first, fixed := s.Gate.FirstByte(); fixed {
			l = &set.byFirstByte[first]
		}
		l.signatures = append(l.signatures, int32(i))
	}
	prepare := func(l *list) { l.screen = sync.OnceValue(func() *screen { return set.newScreen(l.signatures) }) }
	prepare(&set.others)
	for first := range set.byFirstByte {
		prepare(&set.byFirstByte[first])
	}
	return set
}

// lists returns those whose signatures a file with this head may match.
func (set *Set) lists(head []byte) [2]*list {
	return [...]*list{&set.byFirstByte[head[0]], &set.others}
}

// candidates appends the signatures whose gate a file with this head passes.
func (set *Set) candidates(passed []*compiled, head []byte) []*compiled {
	for _, list := range set.lists(head) {
		for _, i := range list.signatures {
			if set.packed[i].Gate.Passes(head) {
				passed = append(passed, set.signature(int(i)))
			}
		}
	}
	return passed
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
