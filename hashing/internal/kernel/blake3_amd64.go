//go:build amd64 && !purego

package kernel

import (
	"slices"
	"unsafe"
)

const (
	blake3Block = 64
	blake3Chunk = 1024
	blake3Lanes = 32
)

// The flags of a compression.
const (
	chunkStart = 1 << iota
	chunkEnd
	parentNode
	rootNode
)

// chainingValue is what a node hands to its parent.
type chainingValue = [32]byte

// blake3Tree is BLAKE3 on AVX-512. Its lanes hold nodes of one file's tree, so it needs no
// other file to fill them.
type blake3Tree struct {
	// chunks counts those that have been compressed, and partial starts the next. The first waits
	// there even when it is whole, since it may turn out to be the root.
	chunks  uint64
	partial []byte
	// levels has the nodes that lack a parent, leaves first. They wait until they fill the lanes.
	levels []level
	buffer [blake3Chunk]byte
}

type level struct {
	// nodes has room for the kernel to write all its lanes after any that are there.
	nodes [3 * blake3Lanes]chainingValue
	count int
}

const levelFull = 2 * blake3Lanes

func (*blake3Tree) Size() int      { return len(chainingValue{}) }
func (*blake3Tree) BlockSize() int { return blake3Block }
func (t *blake3Tree) Reset()       { t.chunks, t.partial, t.levels = 0, nil, t.levels[:0] }

func (t *blake3Tree) Write(p []byte) (int, error) {
	written := len(p)
	for len(p) > 0 {
		switch {
		case len(t.partial) == blake3Chunk:
			t.addChunks(t.partial)
			t.partial = nil
		case len(t.partial) == 0 && (len(p) > blake3Chunk || len(p) == blake3Chunk && t.chunks > 0):
			p = p[t.addChunks(p):]
		default:
			n := copy(t.buffer[len(t.partial):], p)
			t.partial, p = t.buffer[:len(t.partial)+n], p[n:]
		}
	}
	return written, nil
}

// addChunks compresses some whole chunks from the start of p, and returns their length.
func (t *blake3Tree) addChunks(p []byte) int {
	leaves := t.level(0)
	count := min(len(p)/blake3Chunk, blake3Lanes, levelFull-leaves.count)
	compress(leaves.nodes[leaves.count:], p, count, blake3Chunk, t.chunks, chunkStart, chunkEnd)
	leaves.count += count
	t.chunks += uint64(count)
	for i := 0; t.levels[i].count == levelFull; i++ {
		above, below := t.level(i+1), &t.levels[i]
		join(above.nodes[above.count:], below.nodes[:levelFull], 0)
		above.count, below.count = above.count+blake3Lanes, 0
	}
	return count * blake3Chunk
}

func (t *blake3Tree) level(i int) *level {
	if i == len(t.levels) {
		t.levels = slices.Grow(t.levels, 1)[:i+1]
		t.levels[i].count = 0
	}
	return &t.levels[i]
}

// Sum joins each level's nodes in pairs. One that is left over moves up as it is.
func (t *blake3Tree) Sum(b []byte) []byte {
	var nodes, parents [3 * blake3Lanes]chainingValue
	var padded [blake3Chunk]byte
	copy(padded[:], t.partial)
	if t.chunks == 0 {
		compress(parents[:], padded[:], 1, len(t.partial), 0, chunkStart, chunkEnd|rootNode)
		return append(b, parents[0][:]...)
	}
	carried := 0
	if len(t.partial) > 0 {
		compress(parents[:], padded[:], 1, len(t.partial), t.chunks, chunkStart, chunkEnd)
		carried = 1
	}
	for i := 0; ; i++ {
		count := 0
		if i < len(t.levels) {
			count = copy(nodes[:], t.levels[i].nodes[:t.levels[i].count])
		}
		count += copy(nodes[count:], parents[:carried])
		if count == 2 && i >= len(t.levels)-1 {
			join(parents[:], nodes[:2], rootNode)
			return append(b, parents[0][:]...)
		}
		if carried = count / 2; carried > 0 {
			join(parents[:], nodes[:2*carried], 0)
		}
		carried += copy(parents[carried:], nodes[2*carried:count])
	}
}

// join computes the parents of pairs, at most one a lane.
func join(out, children []chainingValue, flags uint32) {
	pairs := unsafe.Slice(&children[0][0], len(children)*len(chainingValue{}))
	compress(out, pairs, len(children)/2, blake3Block, 0, parentNode|flags, 0)
}

// compress computes count nodes whose inputs, of one length, follow each other in data. A last
// block must be padded with zeros. The counter steps only for chunks. Out must have room for all lanes.
func compress(out []chainingValue, data []byte, count, length int, counter uint64, firstFlags, lastFlags uint32) {
	blocks := max(1, (length+blake3Block-1)/blake3Block)
	_ = data[(count-1)*length+blocks*blake3Block-1]
	var counters [2][blake3Lanes]uint32
	var lanes [blake3Lanes]*byte
	for lane := range lanes {
		lanes[lane] = &data[min(lane, count-1)*length]
		counters[0][lane], counters[1][lane] = uint32(counter), uint32(counter>>32)
		counter += uint64(firstFlags & chunkStart)
	}
	all, lastLength := (*[blake3Lanes]chainingValue)(out), uint32(length-(blocks-1)*blake3Block)
	if count <= blake3Lanes/2 {
		blake3x16AVX512(all, &counters, &lanes, blocks, firstFlags, lastFlags, lastLength)
	} else {
		blake3x32AVX512(all, &counters, &lanes, blocks, firstFlags, lastFlags, lastLength)
	}
}
