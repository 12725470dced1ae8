// Command gen writes the assembly of package kernel. It is a module of its own so that avo
// stays out of the program's module graph.
package main

import (
	"slices"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The layout of kernel.State: eight rows for each algorithm.
const (
	md5Row    = 0
	sha1Row   = 8
	sha256Row = 16
	sha512Row = 24
	rowBytes  = 64
)

// blockWords is the number of words in a block of each algorithm.
const blockWords = 16

func main() {
	asm.ConstraintExpr("amd64,!purego")
	t := declareTables()
	md5AVX512(t)
	sha1AVX512(t)
	sha2AVX512("sha256AVX512", t, t.sha256, false)
	sha2AVX512("md5sha256AVX512", t, t.sha256, true)
	sha2AVX512("sha512AVX512", t, t.sha512, false)
	blake3AVX512(t, 1)
	blake3AVX512(t, 2)
	md5AVX2(t)
	sha1AVX2(t)
	sha2AVX2("sha256AVX2", t.sha256)
	sha2AVX2("sha512AVX2", t.sha512)
	sha256Extensions(t.sha256)
	asm.Generate()
}

// frame is what every kernel starts with: its arguments, and a loop over the blocks.
type frame struct {
	state, lanes, offset, end reg.Register
	blockBytes                int
	// words is aligned scratch space for one block's transposed message.
	words operand.Mem
}

func begin(name string, size wordSize) frame {
	asm.TEXT(name, 0, "func(state *[32][16]uint32, lanes *[16]*byte, blocks int)")
	asm.Pragma("noescape")
	return loadArguments("state", blockWords*size.bytes, blockWords)
}

func loadArguments(state string, blockBytes, scratchRows int) frame {
	f := frame{
		state:      asm.Load(asm.Param(state), asm.GP64()),
		lanes:      asm.Load(asm.Param("lanes"), asm.GP64()),
		end:        asm.Load(asm.Param("blocks"), asm.GP64()),
		offset:     asm.GP64(),
		blockBytes: blockBytes,
	}
	asm.IMUL3Q(operand.U32(f.blockBytes), f.end, f.end)
	asm.XORQ(f.offset, f.offset)

	aligned := asm.GP64()
	asm.LEAQ(asm.AllocLocal((scratchRows+1)*rowBytes).Offset(rowBytes-1), aligned)
	asm.ANDQ(operand.I8(-rowBytes), aligned)
	f.words = operand.Mem{Base: aligned}
	return f
}

func (f frame) row(n int) operand.Mem { return operand.Mem{Base: f.state, Disp: n * rowBytes} }

// word returns the place of message word n. Later words take the places of those that are done with.
func (f frame) word(n int) operand.Mem { return f.words.Offset(n % blockWords * rowBytes) }

// block returns the address of a lane's current block.
func (f frame) block(lane int) operand.Mem {
	start := asm.GP64()
	asm.MOVQ(operand.Mem{Base: f.lanes, Disp: lane * 8}, start)
	return operand.Mem{Base: start, Index: f.offset, Scale: 1}
}

// repeat goes back to the label "block" until all are done.
func (f frame) repeat() {
	asm.ADDQ(operand.U32(f.blockBytes), f.offset)
	asm.CMPQ(f.offset, f.end)
	asm.JB(operand.LabelRef("block"))
}

func finish() {
	asm.VZEROUPPER()
	asm.RET()
}

// registers are named here because avo's allocator may pick ones that only AVX-512 has.
func registers(width reg.Spec, count int) (all []reg.Register) {
	for i := range count {
		all = append(all, reg.Vector.Lookup(reg.Index(i), width))
	}
	return all
}

// rotated names the state registers as round i sees them, so that no value has to move.
func rotated(state []reg.Register, i int) []reg.Register {
	n := len(state) - i%len(state)
	return slices.Concat(state[n:], state[:n])
}

// wordSize has the instructions for words of 32 or 64 bits.
type wordSize struct {
	bytes                                     int
	add, addBroadcast, broadcast, rotateRight func(...operand.Op)
	shiftLeft, shiftRight                     func(...operand.Op)
}

var (
	bits32 = wordSize{4, asm.VPADDD, asm.VPADDD_BCST, asm.VPBROADCASTD, asm.VPRORD, asm.VPSLLD, asm.VPSRLD}
	bits64 = wordSize{8, asm.VPADDQ, asm.VPADDQ_BCST, asm.VPBROADCASTQ, asm.VPRORQ, asm.VPSLLQ, asm.VPSRLQ}
)
