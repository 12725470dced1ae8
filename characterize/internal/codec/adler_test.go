package codec

import (
	"bytes"
	"hash/adler32"
	"slices"
	"testing"

	"github.com/rollcall-archive/rollcall/internal/seeded"
)

func TestAdlerAgreesWithTheStandardLibrary(t *testing.T) {
	for _, data := range [][]byte{nil, seeded.Bytes(1, 100_000), bytes.Repeat([]byte{0xFF}, 100_000)} {
		for _, step := range []int{1, 127, 128, 129, 1000, 32 << 10, 1 << 20} {
			s := newAdler()
			for piece := range slices.Chunk(data, step) {
				s.add(piece)
			}
			if want := adler32.Checksum(data); s.sum() != want {
				t.Errorf("%d bytes in steps of %d: got %08x, want %08x", len(data), step, s.sum(), want)
			}
		}
	}
}
