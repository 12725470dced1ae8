package doctest

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/rollcall-archive/rollcall/characterize/internal/docscan"
	"github.com/rollcall-archive/rollcall/premis"
)

// The size of a frame.
const (
	FrameWidth  = 640
	FrameHeight = 480
)

// Frame returns the grey pixels of a scanned page: lines of print on grainy paper, within a black border.
func Frame(seed uint64, border int) []byte {
	random := rand.New(rand.NewPCG(seed, 0))
	pixels := make([]byte, FrameWidth*FrameHeight)
	for y := border; y < FrameHeight-border; y++ {
		for x := border; x < FrameWidth-border; x++ {
			shade := 200
			if y%16 < 9 && random.IntN(3) == 0 {
				shade = 40
			}
			pixels[y*FrameWidth+x] = byte(shade + random.IntN(12))
		}
	}
	return pixels
}

// Zeroed returns a copy of a file with a stretch of zeros, as far as that fits.
func Zeroed(data []byte, start, length int) []byte {
	data = bytes.Clone(data)
	clear(data[min(start, len(data)):min(start+length, len(data))])
	return data
}

// ExpectZerosNoticed checks that a file has no finding, and that without Deep each zeroed tail
// of it gets one, and so do nine in ten zeroed blocks.
func (read Reader) ExpectZerosNoticed(t *testing.T, sound []byte) {
	t.Helper()
	Expect(t, read.Bytes(t, sound, false), premis.Valid)
	const tails, blocks = 20, 60
	random := rand.New(rand.NewPCG(uint64(len(sound)), 0))
	for i := range tails {
		length := 1 + random.IntN(max(len(sound)>>i, 8))
		if damaged := Zeroed(sound, len(sound)-length, length); !bytes.Equal(damaged, sound) && len(read.Bytes(t, damaged, false).Findings) == 0 {
			t.Errorf("zeros over the last %d of %d bytes got no finding", length, len(sound))
		}
	}
	var tried, noticed, failed int
	for _, block := range random.Perm(len(sound) / docscan.Block) {
		damaged := Zeroed(sound, block*docscan.Block, docscan.Block)
		if tried == blocks || bytes.Equal(damaged, sound) {
			continue
		}
		report := read.Bytes(t, damaged, false)
		tried++
		noticed += min(len(report.Findings), 1)
		if report.Validity.Damaged() {
			failed++
		}
	}
	if t.Logf("of %d zeroed blocks, %d got a finding and %d an error", tried, noticed, failed); tried == 0 || 10*noticed < 9*tried {
		t.Error("that is fewer than nine in ten")
	}
}
