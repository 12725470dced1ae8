package main

import (
	"slices"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// wide assigns all 32 ZMM registers: sixteen message words, twelve of state, four spare.
type wide struct {
	frame
	size               wordSize
	w, sha, md5, spare []reg.Register
}

func beginWide(name string, size wordSize) *wide {
	z := registers(reg.S512, 32)
	return &wide{frame: begin(name, size), size: size, w: z[:16], sha: z[16:24], md5: z[24:28], spare: z[28:]}
}

func (k *wide) load(row int, state []reg.Register) {
	for i, r := range state {
		asm.VMOVDQU32(k.row(row+i), r)
	}
}

// feedForward adds the state from before the block, and stores the sum.
func (k *wide) feedForward(row int, state []reg.Register) {
	for i, r := range state {
		k.size.add(k.row(row+i), r, r)
		asm.VMOVDQU32(r, k.row(row+i))
	}
}

// readBlock loads one block of each lane and leaves word i of every lane in w[i].
func (k *wide) readBlock() {
	lanes := rowBytes / k.size.bytes
	for i, w := range k.w {
		asm.VMOVDQU32(k.block(i%lanes).Offset(i/lanes*rowBytes), w)
	}
	for square := range slices.Chunk(k.w, lanes) {
		transpose(square, &k.spare[0])
	}
}

// transpose takes sixteen rows of 32-bit words or eight of 64, and may rename the registers.
func transpose(rows []reg.Register, spare *reg.Register) {
	type shuffle func(...operand.Op)
	stage := func(distance int, low, high shuffle) {
		for i := range rows {
			if i&distance == 0 {
				j := i + distance
				low(rows[j], rows[i], *spare)
				high(rows[j], rows[i], rows[j])
				rows[i], *spare = *spare, rows[i]
			}
		}
	}
	quarters := func(pick operand.U8) shuffle {
		return func(ops ...operand.Op) { asm.VSHUFI32X4(pick, ops[0], ops[1], ops[2]) }
	}
	if len(rows) == 8 {
		stage(1, asm.VPUNPCKLQDQ, asm.VPUNPCKHQDQ)
	} else {
		stage(1, asm.VPUNPCKLDQ, asm.VPUNPCKHDQ)
		stage(2, asm.VPUNPCKLQDQ, asm.VPUNPCKHQDQ)
		for i := 0; i < len(rows); i += 4 {
			rows[i+1], rows[i+2] = rows[i+2], rows[i+1]
		}
	}
	stage(len(rows)/4, quarters(0x88), quarters(0xDD))
	stage(len(rows)/2, quarters(0x88), quarters(0xDD))
}

// back returns the message word from n rounds before round i.
func (k *wide) back(i, n int) reg.Register { return k.w[(i+blockWords-n)%blockWords] }

// bitwise is a function of three vectors, which VPTERNLOGD computes in one step.
type bitwise func(x, y, z uint8) uint8

func (f bitwise) table() operand.U8 { return operand.U8(f(0xF0, 0xCC, 0xAA)) }

// These take their arguments last first, so that the one that is ready last need not be copied.
var (
	choose   bitwise = func(d, c, b uint8) uint8 { return b&c | ^b&d }
	parity   bitwise = func(d, c, b uint8) uint8 { return b ^ c ^ d }
	majority bitwise = func(d, c, b uint8) uint8 { return b&c | b&d | c&d }

	md5Functions = [4]bitwise{
		choose, func(d, c, b uint8) uint8 { return b&d | c&^d },
		parity, func(d, c, b uint8) uint8 { return c ^ (b | ^d) },
	}
)

func (k *wide) addFunction(sum, scratch reg.Register, f bitwise, of []reg.Register) {
	asm.VMOVDQA32(of[2], scratch)
	asm.VPTERNLOGD(f.table(), of[0], of[1], scratch)
	k.size.add(scratch, sum, sum)
}

func md5AVX512(t tables) {
	k := beginWide("md5AVX512", bits32)
	k.load(md5Row, k.md5)
	asm.Label("block")
	k.readBlock()
	for i := range md5Steps {
		word, _ := md5Step(i)
		k.md5Step(t, i, k.w[word])
	}
	k.feedForward(md5Row, k.md5)
	k.repeat()
	finish()
}

func (k *wide) md5Step(t tables, i int, word operand.Op) {
	s := rotated(k.md5, i)
	a, b := s[0], s[1]
	_, rotation := md5Step(i)
	asm.VPADDD(word, a, a)
	asm.VPADDD_BCST(t.md5.Offset(4*i), a, a)
	k.addFunction(a, k.spare[3], md5Functions[i/16], s[1:])
	asm.VPROLD(operand.U8(rotation), a, a)
	asm.VPADDD(b, a, a)
}

func sha1AVX512(t tables) {
	k := beginWide("sha1AVX512", bits32)
	state := k.sha[:5]
	k.load(sha1Row, state)
	asm.Label("block")
	k.readBlock()
	for i := range sha1Rounds {
		w := k.back(i, 0)
		if i < blockWords {
			asm.VPSHUFB(t.sha256.byteSwap, w, w)
		} else {
			asm.VPTERNLOGD(parity.table(), k.back(i, 14), k.back(i, 8), w)
			asm.VPXORD(k.back(i, 3), w, w)
			asm.VPROLD(operand.U8(1), w, w)
		}
		s := rotated(state, i)
		a, b, e := s[0], s[1], s[4]
		asm.VPADDD_BCST(t.sha1.Offset(4*(i/20)), e, e)
		asm.VPADDD(w, e, e)
		k.addFunction(e, k.spare[0], [4]bitwise{choose, parity, majority, parity}[i/20], s[1:])
		asm.VPROLD(operand.U8(5), a, k.spare[1])
		asm.VPADDD(k.spare[1], e, e)
		asm.VPROLD(operand.U8(30), b, b)
	}
	k.feedForward(sha1Row, state)
	k.repeat()
	finish()
}

// sha2AVX512 can do MD5 as well. That is one long chain of dependent instructions, so
// interleaved with SHA-256 it runs in slots that would otherwise be idle.
func sha2AVX512(name string, t tables, h sha2, withMD5 bool) {
	k := beginWide(name, h.size)
	if !withMD5 {
		k.md5 = nil
	}
	k.load(md5Row, k.md5)
	k.load(h.row, k.sha)
	asm.Label("block")
	k.readBlock()
	for i, w := range k.w {
		if withMD5 {
			asm.VMOVDQA32(w, k.word(i))
		}
		asm.VPSHUFB(h.byteSwap, w, w)
	}
	for i := range h.rounds {
		if withMD5 {
			word, _ := md5Step(i)
			k.md5Step(t, i, k.word(word))
		}
		k.sha2Round(h, i)
	}
	k.feedForward(md5Row, k.md5)
	k.feedForward(h.row, k.sha)
	k.repeat()
	finish()
}

func (k *wide) sha2Round(sha sha2, i int) {
	w := k.back(i, 0)
	if i >= blockWords {
		k.size.add(k.back(i, 7), w, w)
		k.addSigma(w, k.back(i, 15), sha.sigma0, k.size.shiftRight)
		k.addSigma(w, k.back(i, 2), sha.sigma1, k.size.shiftRight)
	}
	s := rotated(k.sha, i)
	a, d, e, h := s[0], s[3], s[4], s[7]
	k.size.addBroadcast(sha.constants.Offset(k.size.bytes*i), h, h)
	k.size.add(w, h, h)
	k.addFunction(h, k.spare[0], choose, s[4:])
	k.addSigma(h, e, sha.sum1, k.size.rotateRight)
	k.size.add(h, d, d)
	k.addFunction(h, k.spare[0], majority, s)
	k.addSigma(h, a, sha.sum0, k.size.rotateRight)
}

// addSigma adds to sum the XOR of two rotations of x and a third rotation or shift.
func (k *wide) addSigma(sum, x reg.Register, amounts [3]int, last func(...operand.Op)) {
	t := k.spare
	k.size.rotateRight(operand.U8(amounts[0]), x, t[0])
	k.size.rotateRight(operand.U8(amounts[1]), x, t[1])
	last(operand.U8(amounts[2]), x, t[2])
	asm.VPTERNLOGD(parity.table(), t[2], t[1], t[0])
	k.size.add(t[0], sum, sum)
}
