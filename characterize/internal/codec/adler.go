package codec

import "encoding/binary"

// adler is the checksum of RFC 1950. It takes eight bytes at a time, where hash/adler32 takes one
// and would cost a tenth of the decoding.
type adler struct{ a, b uint64 }

func newAdler() adler { return adler{a: 1} }

func (s *adler) sum() uint32 { return uint32(s.b<<16 | s.a) }

// add takes less than 256 MiB at a time, so that its sums cannot overflow.
func (s *adler) add(p []byte) {
	const (
		modulus = 65521
		// A block is short enough for its sums to fit in lanes of 16 bits.
		block               = 128
		lowBytes, lowHalves = 0x00FF00FF00FF00FF, 0x0000FFFF0000FFFF
		// Multiplying by these gathers in the top lane the sum of all, and the sum of each times its number.
		sumOfLanes, sumByLane = 0x0001000100010001, 0x0000000100020003
	)
	a, b := s.a, s.b
	for ; len(p) >= block; p = p[block:] {
		// even and odd sum each of a word's bytes, and the other two sum those sums word by word.
		var even, odd, evenSums, oddSums uint64
		for i, words := 0, (*[block]byte)(p); i < block; i += 8 {
			word := binary.LittleEndian.Uint64(words[i : i+8])
			even, odd = even+word&lowBytes, odd+word>>8&lowBytes
			evenSums, oddSums = evenSums+even, oddSums+odd
		}
		sums := evenSums&lowHalves + evenSums>>16&lowHalves + oddSums&lowHalves + oddSums>>16&lowHalves
		// That counts each byte as if it began its word, which is too often by its place in the word.
		excess := 2*((even+odd)*sumByLane>>48) + odd*sumOfLanes>>48
		b += block*a + 8*(sums>>32+sums&0xFFFFFFFF) - excess
		a += (even + odd) * sumOfLanes >> 48
	}
	for _, c := range p {
		a += uint64(c)
		b += a
	}
	s.a, s.b = a%modulus, b%modulus
}
