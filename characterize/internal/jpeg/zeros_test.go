package jpeg

import (
	"bytes"
	stdjpeg "image/jpeg"
	"slices"
	"testing"

	"github.com/rollcall-archive/rollcall/characterize/internal/fixture"
	"github.com/rollcall-archive/rollcall/premis"
)

// row is one row of blocks whose scan is all zeros. Its tables have one code each, 0, for no
// change of the DC value and for the AC symbol given.
func row(ac byte) []byte {
	const blocks = 2400
	bitsPerBlock := 2
	if ac != 0 {
		bitsPerBlock = 1 + 63*(1+int(ac))
	}
	oneCode := fixture.Patch(make([]byte, 16), 0, 1)
	return slices.Concat(start,
		segment(0xDB, append([]byte{0}, bytes.Repeat([]byte{1}, 64)...)...),
		segment(0xC0, 8, 0, 8, blocks*8>>8, blocks*8&255, 1, 1, 0x11, 0),
		segment(0xC4, slices.Concat([]byte{0x00}, oneCode, []byte{0, 0x10}, oneCode, []byte{ac})...),
		scanOf(0, 63, 0, ""), make([]byte, blocks*bitsPerBlock/8), end)
}

func TestZerosAreDecodedWithoutDeep(t *testing.T) {
	blank, grain := row(0), fixture.JPEG(128, 128, fixture.Noise(1, 128*128))
	for _, data := range [][]byte{blank, row(1)} {
		if _, err := stdjpeg.Decode(bytes.NewReader(data)); err != nil {
			t.Fatalf("the standard library refuses a fixture: %v", err)
		}
	}
	body, arithmetic := grain[:len(grain)-2], fixture.Patch(blank, bytes.Index(blank, []byte{0xFF, 0xC0})+1, 0xC9)
	remarks := slices.Concat(start, application(15, "x", bytes.Repeat([]byte{1}, 9000)), grain[2:])
	everyDepth := []fixture.Case{
		is("a block lost", fixture.Zero(grain, 4096, 8192), premis.Malformed, "pixels-corrupt"),
		is("as many blocks as were lost", row(1), premis.Malformed, "pixels-corrupt"),
		is("padding before the end", slices.Concat(body, make([]byte, 600), end), premis.Valid, "pixels-untidy"),
		is("padding after the end", slices.Concat(grain, make([]byte, 600)), premis.Valid, "trailing-data"),
		is("a sector of a segment lost", fixture.Zero(remarks, 4096, 8192), premis.Valid, "zeros-in-metadata"),
		is("room in a segment", fixture.Zero(remarks, 100, 8000), premis.Valid),
	}
	parser.Check(t, false, append(everyDepth, is("blank", blank, premis.Valid),
		is("arithmetic", arithmetic, premis.Valid, "zeros-not-decoded"))...)
	parser.Check(t, true, append(everyDepth, is("blank", blank, premis.Valid, "image-blank"),
		is("arithmetic", arithmetic, premis.Unchecked, "zeros-not-decoded", "pixels-not-decoded"))...)
}
