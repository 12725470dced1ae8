package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// packedWords are the state's words as SHA256RNDS2 wants them in its two registers: ABEF and CDGH,
// from the top down.
var packedWords = [2][4]int{{5, 4, 1, 0}, {7, 6, 3, 2}}

// sha256Extensions interleaves two lanes. With one, each instruction waits for the one before.
func sha256Extensions(h sha2) {
	f := begin("sha256Extensions", bits32)
	x := registers(reg.S128, 14)
	// SHA256RNDS2 takes its words from X0.
	words, scratch := x[0], x[1]
	type stream struct{ state, m []reg.Register }
	streams := [2]stream{{x[2:4], x[4:8]}, {x[8:10], x[10:14]}}
	eachHalf := func(do func(lane, half int, r reg.Register, saved operand.Mem)) {
		for lane, s := range streams {
			for half, r := range s.state {
				do(lane, half, r, f.word(2*lane+half))
			}
		}
	}
	eachHalf(func(lane, half int, r reg.Register, _ operand.Mem) {
		for i, word := range packedWords[half] {
			asm.VPINSRD(operand.U8(i), f.row(h.row+word).Offset(4*lane), r, r)
		}
	})

	asm.Label("block")
	eachHalf(func(_, _ int, r reg.Register, saved operand.Mem) { asm.VMOVDQA(r, saved) })
	for i := range h.rounds / 4 {
		for lane, s := range streams {
			m := func(ahead int) reg.Register { return s.m[(i+ahead)%4] }
			if i < 4 {
				asm.VMOVDQU(f.block(lane).Offset(16*i), m(0))
				asm.VPSHUFB(h.byteSwap, m(0), m(0))
			} else {
				asm.SHA256MSG1(m(1), m(0))
				asm.VPALIGNR(operand.U8(4), m(2), m(3), scratch)
				asm.VPADDD(scratch, m(0), m(0))
				asm.SHA256MSG2(m(3), m(0))
			}
			asm.VPADDD(h.constants.Offset(16*i), m(0), words)
			asm.SHA256RNDS2(reg.X0, s.state[0], s.state[1])
			asm.VPSHUFD(operand.U8(0x0E), words, words)
			asm.SHA256RNDS2(reg.X0, s.state[1], s.state[0])
		}
	}
	eachHalf(func(_, _ int, r reg.Register, saved operand.Mem) { asm.VPADDD(saved, r, r) })
	f.repeat()

	eachHalf(func(lane, half int, r reg.Register, _ operand.Mem) {
		for i, word := range packedWords[half] {
			asm.VPEXTRD(operand.U8(i), r, f.row(h.row+word).Offset(4*lane))
		}
	})
	finish()
}
