package main

import (
	"fmt"
	"slices"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// blake3AVX512 writes the compression of one or two groups of sixteen nodes, by section 2.2 of the
// BLAKE3 specification. Where an instruction takes two cycles, one group leaves the units half idle.
func blake3AVX512(t tables, groups int) {
	asm.TEXT(fmt.Sprintf("blake3x%dAVX512", 16*groups), 0,
		"func(out *[32][32]byte, counters *[2][32]uint32, lanes *[32]*byte, blocks int, firstFlags, lastFlags, lastLength uint32)")
	asm.Pragma("noescape")
	f := loadArguments("counters", 64, groups*blockWords+1)
	flags := asm.Load(asm.Param("firstFlags"), asm.GP32())
	z := registers(reg.S512, 32)
	states := [][]reg.Register{z[:16], z[16:]}[:groups]
	// Between blocks only the first half of each state is in use. One more register is borrowed.
	chaining, free, spilled := slices.Concat(z[:8], z[16:24]), slices.Concat(z[8:16], z[24:]), f.words.Offset(groups*blockWords*rowBytes)
	for i, r := range chaining {
		asm.VPBROADCASTD(t.blake3.Offset(4*(i%8)), r)
	}

	asm.Label("block")
	asm.VMOVDQA32(z[0], spilled)
	messages := make([][]operand.Mem, groups)
	for g := range groups {
		rows, spare := slices.Clone(free), z[0]
		for lane, r := range rows {
			block := f.block(16*g + lane)
			asm.VMOVDQU32(block, r)
			asm.PREFETCHT0(block.Offset(f.blockBytes))
		}
		transpose(rows, &spare)
		for i, r := range rows {
			messages[g] = append(messages[g], f.word(i).Offset(g*blockWords*rowBytes))
			asm.VMOVDQA32(r, messages[g][i])
		}
	}
	asm.VMOVDQA32(spilled, z[0])
	blake3Parameters(f, t, flags, states)
	for range 7 {
		blake3Round(states, messages)
		for g, m := range messages {
			messages[g] = pick(m, 2, 6, 3, 10, 7, 0, 4, 13, 1, 11, 12, 5, 9, 14, 15, 8)
		}
	}
	for i := range 8 * groups {
		asm.VPXORD(free[i], chaining[i], chaining[i])
	}
	f.repeat()

	transpose(chaining, &free[0])
	out := operand.Mem{Base: asm.Load(asm.Param("out"), asm.GP64())}
	for lane := range 16 * groups {
		asm.VEXTRACTI64X4(operand.U8(lane/16), chaining[lane%16], out.Offset(32*lane))
	}
	finish()
}

// blake3Parameters fills the second half of each state: constants, the counter, the block's length
// and its flags, which it then clears.
func blake3Parameters(f frame, t tables, flags reg.Register, states [][]reg.Register) {
	length, next := asm.GP32(), asm.GP64()
	asm.MOVL(operand.U32(f.blockBytes), length)
	asm.LEAQ(operand.Mem{Base: f.offset, Disp: f.blockBytes}, next)
	asm.CMPQ(next, f.end)
	asm.JNE(operand.LabelRef("notLast"))
	asm.Load(asm.Param("lastLength"), length)
	asm.ORL(asm.Load(asm.Param("lastFlags"), asm.GP32()), flags)
	asm.Label("notLast")
	for g, v := range states {
		for i := range 4 {
			asm.VPBROADCASTD(t.blake3.Offset(4*i), v[8+i])
		}
		asm.VMOVDQU32(f.row(g), v[12])
		asm.VMOVDQU32(f.row(2+g), v[13])
		asm.VPBROADCASTD(length, v[14])
		asm.VPBROADCASTD(flags, v[15])
	}
	asm.XORL(flags, flags)
}

// blake3Round mixes all columns side by side, and then all diagonals.
func blake3Round(states [][]reg.Register, messages [][]operand.Mem) {
	for diagonal := range 2 {
		var a, b, c, d []reg.Register
		for _, v := range states {
			for i := range 4 {
				a, b = append(a, v[i]), append(b, v[4+(i+diagonal)%4])
				c, d = append(c, v[8+(i+2*diagonal)%4]), append(d, v[12+(i+3*diagonal)%4])
			}
		}
		for half, rotations := range [2][2]operand.U8{{16, 12}, {8, 7}} {
			for i, r := range a {
				asm.VPADDD(messages[i/4][8*diagonal+2*(i%4)+half], r, r)
			}
			mix(a, b, d, rotations[0])
			mix(c, d, b, rotations[1])
		}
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

func pick(from []operand.Mem, order ...int) (picked []operand.Mem) {
	for _, i := range order {
		picked = append(picked, from[i])
	}
	return picked
}
