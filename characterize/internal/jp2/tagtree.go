package jp2

import "math/bits"

// The two tag trees of a band.
const (
	firstLayerTree = iota
	zeroPlanesTree
)

// node is one place in both tag trees. A leaf is also a code-block.
type node struct {
	// least is a lower bound on each tree's value, and the value itself once it is known.
	least [2]uint16
	known [2]bool
	// passes counts the coding passes so far, and extraBits is Lblock less 3.
	passes    uint16
	extraBits uint8
	// hasCleanup means that a high-throughput block is past its placeholder passes.
	hasCleanup bool
}

// band is the code-blocks of one precinct in one subband.
type band struct {
	width, height int
	// nodes holds the levels of the trees from the root down.
	nodes []node
}

func (b *band) rootLevel() int { return bits.Len(uint(max(b.width, b.height) - 1)) }

func (b *band) levelSize(level int) (width, height int) {
	return (b.width-1)>>level + 1, (b.height-1)>>level + 1
}

func (b *band) nodeCount() (count int) {
	for level := range b.rootLevel() + 1 {
		width, height := b.levelSize(level)
		count += width * height
	}
	return count
}

func (b *band) block(x, y int) *node { return &b.nodes[len(b.nodes)-(b.height-y)*b.width+x] }

// below reads whether a block's value is below a threshold (B.10.2). If it is not, the same
// holds for its whole square of 2^level blocks.
func (b *band) below(in *headerBits, tree, x, y int, threshold uint16) (is bool, level int) {
	var least uint16
	nodes := b.nodes
	for level = b.rootLevel(); level >= 0; level-- {
		width, height := b.levelSize(level)
		n := &nodes[y>>level*width+x>>level]
		for least = max(least, n.least[tree]); !n.known[tree] && least < threshold; {
			if n.known[tree] = in.bit(); !n.known[tree] {
				least++
			}
		}
		if n.least[tree] = least; !n.known[tree] {
			return false, level
		}
		nodes = nodes[width*height:]
	}
	return true, 0
}
