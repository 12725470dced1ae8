package main

import (
	"slices"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// blake3AVX512 writes the compression of sixteen nodes, by section 2.2 of the BLAKE3 specification.
func blake3AVX512(t tables) {
	asm.TEXT("blake3AVX512", 0, "func(out *[16][32]byte, counters *[2][16]uint32, lanes *[16]*byte, blocks int, firstFlags, lastFlags, lastLength uint32)")
	asm.Pragma("noescape")
	f := frame{
		state:      asm.Load(asm.Param("counters"), asm.GP64()),
		lanes:      asm.Load(asm.Param("lanes"), asm.GP64()),
		end:        asm.Load(asm.Param("blocks"), asm.GP64()),
		offset:     asm.GP64(),
		blockBytes: 64,
	}
	asm.SHLQ(operand.U8(6), f.end)
	asm.XORQ(f.offset, f.offset)
	lastOffset := asm.GP64()
	asm.LEAQ(operand.Mem{Base: f.end, Disp: -f.blockBytes}, lastOffset)
	flags := asm.Load(asm.Param("firstFlags"), asm.GP32())
	z := registers(reg.S512, 32)
	v, m := z[:16], z[16:]
	for i := range 8 {
		asm.VPBROADCASTD(t.blake3.Offset(4*i), v[i])
	}

	asm.Label("block")
	for lane, r := range m {
		block := f.block(lane)
		asm.VMOVDQU32(block, r)
		asm.PREFETCHT0(block.Offset(2 * f.blockBytes))
	}
	transpose(m, &v[15]) // the state's second half is free between blocks
	for i := range 4 {
		asm.VPBROADCASTD(t.blake3.Offset(4*i), v[8+i])
	}
	blake3Parameters(f, lastOffset, flags, v[12:])
	for range 7 {
		blake3Round(v, m)
		m = pick(m, 2, 6, 3, 10, 7, 0, 4, 13, 1, 11, 12, 5, 9, 14, 15, 8)
	}
	for i := range 8 {
		asm.VPXORD(v[8+i], v[i], v[i])
	}
	f.repeat()

	transpose(v, &m[0])
	out := operand.Mem{Base: asm.Load(asm.Param("out"), asm.GP64())}
	for lane, r := range v {
		asm.VEXTRACTI64X4(operand.U8(0), r, out.Offset(32*lane))
	}
	finish()
}

// blake3Parameters sets the counter, the block's length and its flags, which it then clears.
func blake3Parameters(f frame, lastOffset, flags reg.Register, v []reg.Register) {
	length := asm.GP32()
	asm.MOVL(operand.U32(f.blockBytes), length)
	asm.CMPQ(f.offset, lastOffset)
	asm.JNE(operand.LabelRef("notLast"))
	asm.Load(asm.Param("lastLength"), length)
	asm.ORL(asm.Load(asm.Param("lastFlags"), asm.GP32()), flags)
	asm.Label("notLast")
	asm.VMOVDQU32(f.row(0), v[0])
	asm.VMOVDQU32(f.row(1), v[1])
	asm.VPBROADCASTD(length, v[2])
	asm.VPBROADCASTD(flags, v[3])
	asm.XORL(flags, flags)
}

// blake3Round mixes the four columns side by side, and then the four diagonals.
func blake3Round(v, m []reg.Register) {
	a, b, c, d := v[0:4], v[4:8], v[8:12], v[12:16]
	for words := range slices.Chunk(m, 8) {
		for half, rotations := range [2][2]operand.U8{{16, 12}, {8, 7}} {
			for i := range 4 {
				asm.VPADDD(words[2*i+half], a[i], a[i])
			}
			mix(a, b, d, rotations[0])
			mix(c, d, b, rotations[1])
		}
		b, c, d = pick(b, 1, 2, 3, 0), pick(c, 2, 3, 0, 1), pick(d, 3, 0, 1, 2)
	}
}

// mix adds to a row, and stirs the sum into another.
func mix(sum, addend, other []reg.Register, rotation operand.U8) {
	for i := range sum {
		asm.VPADDD(addend[i], sum[i], sum[i])
	}
	for i := range sum {
		asm.VPXORD(sum[i], other[i], other[i])
	}
	for i := range sum {
		asm.VPRORD(rotation, other[i], other[i])
	}
}

func pick(from []reg.Register, order ...int) (picked []reg.Register) {
	for _, i := range order {
		picked = append(picked, from[i])
	}
	return picked
}
