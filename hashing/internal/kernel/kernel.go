// Package kernel holds the vector code that hashes one block of many files at a time.
package kernel

import "hash"

//go:generate go run -C gen . -out ../blocks_amd64.s -stubs ../blocks_amd64.go -pkg kernel

// MaxLanes is the number of lanes in the widest kernel.
const MaxLanes = 16

// The algorithms that have lanes, as the bits that they have in a hashing.Set.
const (
	MD5 = 1 << iota
	SHA1
	SHA256
	SHA512
)

// RowsEach is the number of rows that each algorithm has in a State, in the order of their bits.
const RowsEach = 8

// State holds the chaining words of every lane: one row a word, one column a lane. A word of
// SHA-512 takes two columns, its low half first.
type State = [4 * RowsEach][MaxLanes]uint32

// Kernel advances one algorithm or two in several lanes.
type Kernel struct {
	Lanes      int
	Algorithms uint16
	// Blocks hashes the given number of blocks, at least one, from each of the first Lanes
	// pointers. All of those must point at that much data.
	Blocks func(state *State, lanes *[MaxLanes]*byte, blocks int)
}

// MaxBlockSize is a multiple of every kernel's block length.
const MaxBlockSize = 128

// BlockSize returns the length of a block in bytes.
func (k Kernel) BlockSize() int {
	if k.Algorithms == SHA512 {
		return 128
	}
	return 64
}

// Path is the kernels of one instruction set. Of those for one algorithm, the one that does the
// most at once comes first.
type Path struct {
	Name    string
	Kernels []Kernel
	// NewBLAKE3 is nil where the path has no kernel for that.
	NewBLAKE3 func() hash.Hash
}
