package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// halfRow is the part of a row that a YMM register holds.
const halfRow = 32

// narrow assigns the 16 YMM registers: eight of state and eight spare. The message stays in memory.
type narrow struct {
	frame
	size         wordSize
	state, spare []reg.Register
}

func beginNarrow(name string, size wordSize) narrow {
	y := registers(reg.S256, 16)
	return narrow{frame: begin(name, size), size: size, state: y[:8], spare: y[8:]}
}

func (k narrow) load(row, half int, state []reg.Register) {
	for i, r := range state {
		asm.VMOVDQU(k.row(row+i).Offset(half*halfRow), r)
	}
}

// feedForward adds the state from before the block, and stores the sum.
func (k narrow) feedForward(row, half int, state []reg.Register) {
	for i, r := range state {
		k.size.add(k.row(row+i).Offset(half*halfRow), r, r)
		asm.VMOVDQU(r, k.row(row+i).Offset(half*halfRow))
	}
}

// readBlock stores one block of the lanes in one half of the rows, transposed. It takes 16 bytes
// of each lane at a time, and reverses each word if there is a table for that.
func (k narrow) readBlock(half int, byteSwap operand.Op) {
	count := 16 / k.size.bytes
	for first := 0; first < blockWords; first += count {
		rows, pairs := k.spare[:count], k.spare[4:]
		for i, r := range rows {
			lane, at := 2*count*half+i, first*k.size.bytes
			asm.VMOVDQU(k.block(lane).Offset(at), r.(reg.VecPhysical).AsX())
			asm.VINSERTI128(operand.U8(1), k.block(lane+count).Offset(at), r, r)
		}
		if count == 2 {
			asm.VPUNPCKLQDQ(rows[1], rows[0], pairs[0])
			asm.VPUNPCKHQDQ(rows[1], rows[0], pairs[1])
			rows = pairs[:2]
		} else {
			for i := 0; i < 4; i += 2 {
				asm.VPUNPCKLDQ(rows[i+1], rows[i], pairs[i])
				asm.VPUNPCKHDQ(rows[i+1], rows[i], pairs[i+1])
			}
			for i := range 2 {
				asm.VPUNPCKLQDQ(pairs[i+2], pairs[i], rows[2*i])
				asm.VPUNPCKHQDQ(pairs[i+2], pairs[i], rows[2*i+1])
			}
		}
		for i, r := range rows {
			if byteSwap != nil {
				asm.VPSHUFB(byteSwap, r, r)
			}
			asm.VMOVDQA(r, k.word(first+i).Offset(half*halfRow))
		}
	}
}

// rotateLeft works on 32-bit words, for which AVX2 has only shifts.
func rotateLeft(amount int, from, to, scratch reg.Register) {
	asm.VPSLLD(operand.U8(amount), from, scratch)
	asm.VPSRLD(operand.U8(32-amount), from, to)
	asm.VPOR(scratch, to, to)
}

// md5AVX2 interleaves two groups of eight lanes. One alone would mostly wait for its last result.
func md5AVX2(t tables) {
	k := beginNarrow("md5AVX2", bits32)
	groups := [2][]reg.Register{k.state[:4], k.state[4:]}
	for half, state := range groups {
		k.load(md5Row, half, state)
	}
	asm.Label("block")
	for half := range groups {
		k.readBlock(half, nil)
	}
	ones, sine := k.spare[2], k.spare[3]
	asm.VPCMPEQD(ones, ones, ones)
	for i := range md5Steps {
		word, rotation := md5Step(i)
		asm.VPBROADCASTD(t.md5.Offset(4*i), sine)
		for half, state := range groups {
			s, x := rotated(state, i), k.spare[half]
			a, b, c, d := s[0], s[1], s[2], s[3]
			asm.VPADDD(k.word(word).Offset(half*halfRow), a, a)
			asm.VPADDD(sine, a, a)
			// b is the last value to be ready, so each function uses it as late as it can.
			switch i / 16 {
			case 0:
				chooseAVX2(b, c, d, x)
			case 1:
				asm.VPANDN(c, d, x)
				asm.VPADDD(x, a, a)
				asm.VPAND(b, d, x)
			case 2:
				parityAVX2(b, c, d, x)
			case 3:
				asm.VPXOR(ones, d, x)
				asm.VPOR(b, x, x)
				asm.VPXOR(c, x, x)
			}
			asm.VPADDD(x, a, a)
			rotateLeft(rotation, a, a, x)
			asm.VPADDD(b, a, a)
		}
	}
	for half, state := range groups {
		k.feedForward(md5Row, half, state)
	}
	k.repeat()
	finish()
}

func chooseAVX2(b, c, d, to reg.Register) {
	asm.VPXOR(c, d, to)
	asm.VPAND(b, to, to)
	asm.VPXOR(d, to, to)
}

func parityAVX2(b, c, d, to reg.Register) {
	asm.VPXOR(c, d, to)
	asm.VPXOR(b, to, to)
}

func sha1AVX2(t tables) {
	k := beginNarrow("sha1AVX2", bits32)
	state := k.state[:5]
	w, x, constant := k.spare[0], k.spare[1], k.spare[2]
	k.load(sha1Row, 0, state)
	asm.Label("block")
	k.readBlock(0, t.sha256.byteSwap)
	for i := range sha1Rounds {
		if i%20 == 0 {
			asm.VPBROADCASTD(t.sha1.Offset(4*(i/20)), constant)
		}
		asm.VMOVDQA(k.word(i), w)
		if i >= blockWords {
			for _, back := range []int{14, 8, 3} {
				asm.VPXOR(k.word(i-back), w, w)
			}
			rotateLeft(1, w, w, x)
			asm.VMOVDQA(w, k.word(i))
		}
		s := rotated(state, i)
		a, b, c, d, e := s[0], s[1], s[2], s[3], s[4]
		asm.VPADDD(constant, e, e)
		asm.VPADDD(w, e, e)
		switch i / 20 {
		case 0:
			chooseAVX2(b, c, d, x)
		case 2: // the majority, as the sum of two terms that share no bit
			asm.VPAND(c, d, x)
			asm.VPADDD(x, e, e)
			asm.VPXOR(c, d, x)
			asm.VPAND(b, x, x)
		default:
			parityAVX2(b, c, d, x)
		}
		asm.VPADDD(x, e, e)
		rotateLeft(5, a, w, x)
		asm.VPADDD(w, e, e)
		rotateLeft(30, b, b, x)
	}
	k.feedForward(sha1Row, 0, state)
	k.repeat()
	finish()
}

// sha2AVX2 loops over sixteen rounds at a time, which fit the cache of decoded instructions.
func sha2AVX2(name string, h sha2) {
	k := beginNarrow(name, h.size)
	constants, left := asm.GP64(), asm.GP64()
	k.load(h.row, 0, k.state)
	asm.Label("block")
	k.readBlock(0, h.byteSwap)
	asm.LEAQ(h.constants, constants)
	asm.VPXOR(k.state[1], k.state[2], k.spare[6])
	sixteen := func(expand bool) {
		for i := range blockWords {
			k.sha2Round(h, i, operand.Mem{Base: constants, Disp: i * h.size.bytes}, expand)
		}
		asm.ADDQ(operand.U32(k.blockBytes), constants)
	}
	sixteen(false)
	asm.MOVQ(operand.U32(h.rounds/blockWords-1), left)
	asm.Label("rounds")
	sixteen(true)
	asm.DECQ(left)
	asm.JNZ(operand.LabelRef("rounds"))
	k.feedForward(h.row, 0, k.state)
	k.repeat()
	finish()
}

func (k narrow) sha2Round(sha sha2, i int, constant operand.Mem, expand bool) {
	w, x := k.spare[0], k.spare[1]
	asm.VMOVDQA(k.word(i), w)
	if expand {
		k.size.add(k.word(i+blockWords-7), w, w)
		asm.VMOVDQA(k.word(i+blockWords-15), x)
		k.addSigma(w, x, sha.sigma0, 2)
		asm.VMOVDQA(k.word(i+blockWords-2), x)
		k.addSigma(w, x, sha.sigma1, 2)
		asm.VMOVDQA(w, k.word(i))
	}
	s := rotated(k.state, i)
	a, b, d, e, h := s[0], s[1], s[3], s[4], s[7]
	k.size.broadcast(constant, x)
	k.size.add(x, h, h)
	k.size.add(w, h, h)
	chooseAVX2(e, s[5], s[6], x)
	k.size.add(x, h, h)
	k.addSigma(h, e, sha.sum1, 3)
	k.size.add(h, d, d)
	// The majority is (a^b)&(b^c)^b, and this round's a^b is the next one's b^c.
	bc, ab := k.spare[6+i%2], k.spare[7-i%2]
	asm.VPXOR(a, b, ab)
	asm.VPAND(ab, bc, x)
	asm.VPXOR(b, x, x)
	k.size.add(x, h, h)
	k.addSigma(h, a, sha.sum0, 3)
}

// addSigma adds to sum the XOR of x shifted right by each amount, the first few of them as rotations.
func (k narrow) addSigma(sum, x reg.Register, amounts [3]int, rotations int) {
	right, left, next := k.spare[2], k.spare[3], k.spare[4]
	k.size.shiftRight(operand.U8(amounts[0]), x, right)
	k.size.shiftLeft(operand.U8(8*k.size.bytes-amounts[0]), x, left)
	for i := 1; i < len(amounts); i++ {
		k.size.shiftRight(operand.U8(amounts[i]), x, next)
		asm.VPXOR(next, right, right)
		if i < rotations {
			k.size.shiftLeft(operand.U8(8*k.size.bytes-amounts[i]), x, next)
			asm.VPXOR(next, left, left)
		}
	}
	asm.VPXOR(left, right, right)
	k.size.add(right, sum, sum)
}
