package jp2

import (
	"cmp"
	"io"
	"math/bits"
	"slices"
)

const (
	// maxPlanes is above what the deepest samples and the largest shift of a region add up to.
	maxPlanes     = 300
	maxLengthBits = 32
	// passesBeforeBypass are arithmetic-coded in every style.
	passesBeforeBypass = 10
)

// packetFault says why the packets of a tile cannot be followed.
type packetFault string

func (f packetFault) Error() string { return string(f) }

// headerBits reads a packet header. The first error sticks, and all bits are then 1.
type headerBits struct {
	in   io.ByteReader
	last byte
	left int
	err  error
}

func (h *headerBits) fail(fault packetFault) { h.err = cmp.Or(h.err, error(fault)) }

func (h *headerBits) bit() bool {
	if h.left == 0 && h.err == nil {
		stuffed := h.last == 0xFF
		h.last, h.err = h.in.ReadByte()
		if h.left = 8; stuffed {
			h.left = 7
		}
		if stuffed && h.last > 0x8F {
			h.fail("a packet header holds a marker")
		}
	}
	if h.err != nil {
		return true
	}
	h.left--
	return h.last>>h.left&1 == 1
}

func (h *headerBits) number(size int) (n int64) {
	if size > maxLengthBits {
		h.fail("a packet header states an impossible length")
		return 0
	}
	for range size {
		if n <<= 1; h.bit() {
			n++
		}
	}
	return n
}

// finish reads the byte that must follow a final FF.
func (h *headerBits) finish() error {
	if h.left = 0; h.last == 0xFF {
		h.bit()
	}
	return h.err
}

// passCount reads the code of table B.4.
func (h *headerBits) passCount() int {
	count := 1
	for _, size := range [...]int{1, 1, 2, 5, 7} {
		n := int(h.number(size))
		if count += n; n < 1<<size-1 {
			break
		}
	}
	return count
}

// readHeader reads the header of a precinct's next packet (B.10), and lists its body in w.pieces.
func (w *tileWalk) readHeader(in *headerBits, p *precinct) error {
	w.pieces = w.pieces[:0]
	if !in.bit() || in.err != nil {
		return in.finish()
	}
	if p.bands == nil {
		for _, count := range p.blockCounts() {
			b := band{width: count[0], height: count[1]}
			if err := cmp.Or(w.memory.hold(b.bytes()), w.work.spend(int64(b.nodeCount()))); err != nil {
				return err
			}
			b.nodes = make([]node, b.nodeCount())
			p.bands = append(p.bands, b)
		}
	}
	for i := range p.bands {
		b := &p.bands[i]
		for y := range b.height {
			for x := 0; x < b.width && in.err == nil; x++ {
				x |= 1<<w.readBlock(in, p, b, x, y) - 1
				in.err = cmp.Or(in.err, w.work.spend(1))
			}
		}
	}
	return in.finish()
}

// readBlock reads what a header says of one code-block. It returns the level of the square
// around the block that is still absent, and so has no bits in this header.
func (w *tileWalk) readBlock(in *headerBits, p *precinct, b *band, x, y int) (absentLevel int) {
	block := b.block(x, y)
	if block.passes == 0 {
		if included, level := b.below(in, firstLayerTree, x, y, uint16(p.nextLayer+1)); !included {
			return level
		}
		if possible, _ := b.below(in, zeroPlanesTree, x, y, maxPlanes); !possible {
			in.fail("a code-block lacks more bit-planes than it can have")
		}
	} else if !in.bit() {
		return 0
	}
	passes := in.passCount()
	if int(block.passes)+passes > 3*maxPlanes {
		in.fail("a code-block has more coding passes than it can have")
	}
	for block.extraBits <= maxLengthBits && in.bit() {
		block.extraBits++
	}
	for passes > 0 && in.err == nil {
		next, taken := readPiece(in, block, p.style.blockFlags, passes)
		block.passes, passes = block.passes+uint16(taken), passes-taken
		if next.size == 0 {
			continue
		}
		if n := len(w.pieces); n == cap(w.pieces) {
			w.pieces = slices.Grow(w.pieces, 1)
			in.err = cmp.Or(in.err, w.memory.hold(int64(cap(w.pieces)-n)*pieceBytes))
		}
		w.pieces = append(w.pieces, next)
	}
	return 0
}

// readPiece reads one length, and returns how many of a block's new passes that stands for.
// Each codeword segment has a length of its own (B.10.7, and tables D.8 and D.9).
func readPiece(in *headerBits, block *node, flags byte, passes int) (piece, int) {
	done, kind := int(block.passes), arithmeticStart
	switch step := done % 3; { // a bit-plane's passes are 1 and 2, and then the cleanup pass, 0
	case flags&highThroughput != 0 && !block.hasCleanup:
		return readFirstCleanup(in, block, passes)
	case flags&highThroughput != 0 && step == 0:
		kind, passes = cleanup, 1
	case flags&highThroughput != 0:
		kind, passes = refinement, min(passes, 3-step)
	case flags&bypass != 0 && done >= passesBeforeBypass && step == 0:
		passes = 1
	case flags&bypass != 0 && done >= passesBeforeBypass:
		kind, passes = raw, min(passes, 3-step)
	case flags&bypass != 0:
		passes = min(passes, passesBeforeBypass-done)
		fallthrough
	default:
		if done > 0 && (flags&terminateAll == 0 || step != 0) {
			kind = arithmetic
		}
	}
	if flags&(terminateAll|highThroughput) == terminateAll {
		passes = 1
	}
	return piece{uint32(in.number(block.lengthBits(passes))), kind}, passes
}

// readFirstCleanup is for a high-throughput block, which may begin with any number of empty
// passes. They count towards the first cleanup pass that has bytes (ISO/IEC 15444-15, annex B).
func readFirstCleanup(in *headerBits, block *node, passes int) (piece, int) {
	unread := block.lengthBits(passes)
	if toCleanup := passes - (int(block.passes)+passes-1)%3; toCleanup > 0 {
		if size := in.number(block.lengthBits(toCleanup)); size > 0 {
			block.hasCleanup = true
			return piece{uint32(size), cleanup}, toCleanup
		}
		unread -= block.lengthBits(toCleanup)
	}
	if in.number(unread) != 0 {
		in.fail("a code-block has data before its first cleanup pass")
	}
	return piece{}, passes
}

func (n *node) lengthBits(passes int) int { return 3 + int(n.extraBits) + bits.Len(uint(passes)) - 1 }
