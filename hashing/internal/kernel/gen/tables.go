package main

import (
	"math"
	"math/big"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

const (
	md5Steps   = 64
	sha1Rounds = 80
)

type tables struct {
	md5, sha1, blake3 operand.Mem
	sha256, sha512    sha2
}

// sha2 is what tells SHA-256 from SHA-512, by FIPS 180-4 section 4.1.
type sha2 struct {
	size                wordSize
	row, rounds         int
	constants, byteSwap operand.Mem
	// A sum rotates three times. A sigma rotates twice, and shifts by its third amount.
	sum0, sum1, sigma0, sigma1 [3]int
}

// declareTables derives the constants from their definitions: RFC 1321 section 3.4, and
// FIPS 180-4 sections 4.2 and 5.3.3. BLAKE3 starts from the same words as SHA-256.
func declareTables() tables {
	var primes []int64
	for n := int64(2); len(primes) < 80; n++ {
		if big.NewInt(n).ProbablyPrime(0) {
			primes = append(primes, n)
		}
	}
	return tables{
		md5:    declare("md5Sines", bits32, md5Steps, func(i int) uint64 { return uint64(math.Abs(math.Sin(float64(i+1))) * (1 << 32)) }),
		sha1:   declare("sha1Roots", bits32, 4, func(i int) uint64 { return root([]int64{2, 3, 5, 10}[i], 2, 30) }),
		blake3: declare("blake3Start", bits32, 8, func(i int) uint64 { return root(primes[i], 2, 32) }),
		sha256: sha2{
			size: bits32, row: sha256Row, rounds: 64,
			constants: declare("sha256Roots", bits32, 64, func(i int) uint64 { return root(primes[i], 3, 32) }),
			byteSwap:  declare("byteSwap32", bits32, 16, func(i int) uint64 { return 0x00010203 + 0x04040404*uint64(i%4) }),
			sum0:      [3]int{2, 13, 22}, sum1: [3]int{6, 11, 25}, sigma0: [3]int{7, 18, 3}, sigma1: [3]int{17, 19, 10},
		},
		sha512: sha2{
			size: bits64, row: sha512Row, rounds: 80,
			constants: declare("sha512Roots", bits64, 80, func(i int) uint64 { return root(primes[i], 3, 64) }),
			byteSwap:  declare("byteSwap64", bits64, 8, func(i int) uint64 { return 0x0001020304050607 + 0x0808080808080808*uint64(i%2) }),
			sum0:      [3]int{28, 34, 39}, sum1: [3]int{14, 18, 41}, sigma0: [3]int{1, 8, 7}, sigma1: [3]int{19, 61, 6},
		},
	}
}

func declare(name string, size wordSize, count int, word func(int) uint64) operand.Mem {
	table := asm.GLOBL(name, asm.RODATA|asm.NOPTR)
	for i := range count {
		if size.bytes == 4 {
			asm.DATA(4*i, operand.U32(word(i)))
		} else {
			asm.DATA(8*i, operand.U64(word(i)))
		}
	}
	return table
}

// root returns the low 64 bits of a root of n that has been shifted left. A float64 has too few.
func root(n, degree int64, shift int) uint64 {
	target, found := new(big.Int).Lsh(big.NewInt(n), uint(degree)*uint(shift)), new(big.Int)
	for bit := shift + 8; bit >= 0; bit-- {
		if found.SetBit(found, bit, 1); new(big.Int).Exp(found, big.NewInt(degree), nil).Cmp(target) > 0 {
			found.SetBit(found, bit, 0)
		}
	}
	return found.And(found, new(big.Int).SetUint64(math.MaxUint64)).Uint64()
}

// md5Step returns which message word step i adds, and how far it rotates.
func md5Step(i int) (word, rotation int) {
	round := i / 16
	word = [4]int{i, 5*i + 1, 3*i + 5, 7 * i}[round] % blockWords
	rotation = [4][4]int{{7, 12, 17, 22}, {5, 9, 14, 20}, {4, 11, 16, 23}, {6, 10, 15, 21}}[round][i%4]
	return word, rotation
}
