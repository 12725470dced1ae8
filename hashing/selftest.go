package hashing

import (
	"cmp"
	"fmt"
	"hash"
	"strings"

	"github.com/rollcall-archive/rollcall/hashing/internal/kernel"
)

// knownMessage is the longest vector of RFC 1321's test suite. The other answers are those of coreutils, b3sum and rhash.
var (
	knownMessage = []byte(strings.Repeat("1234567890", 8))
	knownAnswers = Digests{
		MD5:    "57edf4a22be3c955ac49da2e2107b67a",
		SHA1:   "50abf5706a150990a08b2c5ea40fa0e585554732",
		SHA256: "f371bc4a311f2b009eef952dd83ca80e2b60026c8e935592d0f9c308453c813e",
		SHA512: "72ec1ef1124a45b047e8b7c75a932195135bb61de24ec0d1914042246e0aec3a2354e093d76f3048b456764346900cb130d2a4fd5dd16abb5e30bcb850dee843",
		BLAKE3: "f263acf51621980b9c8de5da4a17d314984e05abe4a21cc83a07fe3e1e366dd1",
		SHA224: "b50aecbe4e9bb0b57bc5f3ae760a8e01db24f203fb3cdcd13148046e",
		SHA384: "b12932b0627d1c060942f5447764155655bd4da0c9afa6dd9b9ef53129af1b8fb0195996d2de9ca0df9d821ffee67026",
		CRC32:  "7ca94a72",
	}
)

func testStreams() error {
	s := NewStream(knownAnswers.Algorithms())
	s.write(s.set, knownMessage)
	if _, mismatch := s.Sum().Compare(knownAnswers); mismatch != nil {
		return fmt.Errorf("hashing fails its self-test: %w", mismatch)
	}
	return nil
}

func testPath(p kernel.Path) error {
	// A period of 251 makes every block, and every chunk of BLAKE3, differ from its neighbours.
	pattern := make([]byte, 67<<10+1)
	for i := range pattern {
		pattern[i] = byte(i % 251)
	}
	for _, k := range p.Kernels {
		if err := testKernel(k, pattern[:3*k.BlockSize()]); err != nil {
			return err
		}
	}
	if p.NewBLAKE3 == nil {
		return nil
	}
	// The long message fills all lanes with chunks and with parents, and leaves some of each over.
	return cmp.Or(testBLAKE3(p.NewBLAKE3, knownMessage), testBLAKE3(p.NewBLAKE3, pattern))
}

func testBLAKE3(newBLAKE3 func() hash.Hash, message []byte) error {
	s := (&Engine{newBLAKE3: newBLAKE3}).NewStream(SetOf(BLAKE3))
	s.write(s.set, message)
	return compareWithLibrary(s, message)
}

// testKernel hashes different bytes in each lane, which also shows lanes that are crossed.
func testKernel(k kernel.Kernel, pattern []byte) error {
	lanes := Lanes{plans: []plan{{Kernel: k, minLanes: 1}}}
	chunks := make([]Chunk, k.Lanes)
	for i := range chunks {
		chunks[i] = Chunk{Stream: NewStream(Set(k.Algorithms)), Data: pattern[i:]}
	}
	lanes.Write(chunks)
	for i, c := range chunks {
		if err := compareWithLibrary(c.Stream, c.Data); err != nil {
			return fmt.Errorf("lane %d: %w", i, err)
		}
	}
	return nil
}

// compareWithLibrary holds a stream to the hashes that have given the known answers.
func compareWithLibrary(s *Stream, message []byte) error {
	reference := NewStream(s.set)
	reference.write(s.set, message)
	if _, mismatch := s.Sum().Compare(reference.Sum()); mismatch != nil {
		return mismatch
	}
	return nil
}
