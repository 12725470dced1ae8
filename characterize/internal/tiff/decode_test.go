package tiff

import (
	"bytes"
	stdlzw "compress/lzw"
	"fmt"
	"math/bits"
	"slices"
	"testing"

	"github.com/rollcall-archive/rollcall/characterize/internal/fixture"
	"github.com/rollcall-archive/rollcall/characterize/internal/tiff/tag"
	"github.com/rollcall-archive/rollcall/premis"
)

// Three rows of eight pixels, in the code words of T.4: 2 white, 3 black and 3 white; the
// same with the black one pixel further right; all white.
const (
	row1, row2, row3 = "0111 10 1000", "1000 10 0111", "10011"
	eol              = " 000000000001 "
	// Against the row above: horizontal and V0; VR1, VR1 and V0; pass and V0.
	modes1, modes2, modes3 = "001 0111 10 1", "011 011 1", "0001 1"
)

func coded(compression uint64, width, height int, data []byte) fixture.Page {
	return fixture.Grey(width, height).Set(tag.Compression, compression).Holding(data)
}

func fax(compression uint64, code string) fixture.Page {
	return coded(compression, 8, 3, fixture.Bits(code)).Set(tag.BitsPerSample, 1)
}

// oldLZW uses the coding of GIF, which is what early libtiff wrote.
func oldLZW(data []byte) []byte {
	var out bytes.Buffer
	w := stdlzw.NewWriter(&out, stdlzw.LSB, 8)
	_, _ = w.Write(data)
	_ = w.Close()
	return out.Bytes()
}

func soundCodings() []fixture.Case {
	small, large := fixture.Noise(2, 16*16), fixture.Noise(3, 200*100)
	lowFirst := fixture.Bits(modes1 + modes2 + modes3)
	for i, b := range lowFirst {
		lowFirst[i] = bits.Reverse8(b)
	}
	jpeg := fixture.JPEG(16, 16, small)
	tablesEnd := bytes.Index(jpeg, []byte{0xFF, 0xC0})
	sharedTables := coded(7, 16, 16, slices.Concat(jpeg[:2], jpeg[tablesEnd:])).
		With(tag.JPEGTables, fixture.Blob(slices.Concat(jpeg[:tablesEnd], []byte{0xFF, 0xD9})))
	// The example in TIFF 6.0, section 9.
	packed := []byte{0xFE, 0xAA, 0x02, 0x80, 0x00, 0x2A, 0xFD, 0xAA, 0x03, 0x80, 0x00, 0x2A, 0x22, 0xF7, 0xAA}
	return []fixture.Case{
		is("PackBits", coded(32773, 24, 1, packed).TIFF(), premis.Valid),
		is("LZW", coded(5, 16, 16, fixture.LZW(small)).TIFF(), premis.Valid),
		is("LZW through every width", coded(5, 200, 100, fixture.LZW(large)).TIFF(), premis.Valid),
		is("old LZW", coded(5, 200, 100, oldLZW(large)).TIFF(), premis.Valid),
		is("LZW padded", coded(5, 16, 16, append(fixture.LZW(small), make([]byte, 99)...)).TIFF(), premis.Valid),
		is("Deflate", coded(8, 16, 16, fixture.Zlib(small)).TIFF(), premis.Valid),
		is("Deflate filled up", coded(32946, 16, 15, fixture.Zlib(small)).Set(tag.RowsPerStrip, 16).TIFF(), premis.Valid),
		is("CCITT 1D", fax(2, row1+"000000"+row2+"000000"+row3).TIFF(), premis.Valid),
		is("Group 3", fax(3, eol+row1+"000"+eol+row2+eol+row3).TIFF(), premis.Valid),
		is("Group 3 without EOL", fax(3, row1+row2+row3).TIFF(), premis.Valid),
		is("Group 3 in two dimensions", fax(3, eol+"1"+row1+eol+"0"+modes2+eol+"0"+modes3).Set(tag.T4Options, 1).TIFF(), premis.Valid),
		is("Group 4", fax(4, modes1+modes2+modes3+eol+eol).TIFF(), premis.Valid),
		is("Group 4, low bit first", fax(4, "").Holding(lowFirst).Set(tag.FillOrder, 2).TIFF(), premis.Valid),
		is("JPEG", coded(7, 16, 16, jpeg).TIFF(), premis.Valid),
		is("JPEG with shared tables", sharedTables.TIFF(), premis.Valid),
	}
}

func TestSoundCodings(t *testing.T) { parser.Check(t, true, soundCodings()...) }

func TestFaultyCodings(t *testing.T) {
	pixels := fixture.Noise(2, 64*64)
	lzw, zlib, jpeg := fixture.LZW(pixels), fixture.Zlib(pixels), fixture.JPEG(64, 64, pixels)
	page := func(compression uint64, data []byte) []byte { return coded(compression, 64, 64, data).TIFF() }
	const tail = "11111111 11111111 11111111 11111111 11111111 11111111 11111111 11111111 11111111 11111111"
	cases := []fixture.Case{
		is("PackBits short", coded(32773, 8, 1, []byte{0xFE, 1}).TIFF(), premis.Malformed, "pixels-short"),
		is("PackBits overruns", coded(32773, 8, 1, []byte{0xF0, 1}).TIFF(), premis.Malformed, "pixels-corrupt"),
		is("LZW cut", page(5, lzw[:2000]), premis.Malformed, "pixels-short"),
		is("LZW ends early", page(5, fixture.LZW(pixels[1:])), premis.Malformed, "pixels-short"),
		is("LZW undefined code", page(5, fixture.Patch(lzw, 100, 255, 255, 255)), premis.Malformed, "pixels-corrupt"),
		is("LZW without clear code", page(5, fixture.Patch(lzw, 0, 0x20)), premis.Malformed, "pixels-corrupt"),
		is("LZW out of step", page(5, fixture.LZW(fixture.Noise(2, 64*64+33))), premis.Malformed, "pixels-corrupt"),
		is("LZW with another row", page(5, fixture.LZW(fixture.Noise(2, 64*65))), premis.Valid, "pixels-untidy"),
		is("Deflate cut", page(8, zlib[:2000]), premis.Malformed, "pixels-short"),
		is("Deflate altered", page(8, fixture.Patch(zlib, 2000, ^zlib[2000])), premis.Malformed, "pixels-corrupt"),
		is("Deflate without header", page(8, zlib[2:]), premis.Malformed, "pixels-corrupt"),
		is("Deflate bomb", page(8, fixture.Zlib(bytes.Repeat([]byte("no long run of zeros"), 1<<19))), premis.Malformed, "pixels-corrupt"),
		is("Deflate without checksum", page(8, zlib[:len(zlib)-4]), premis.Valid, "pixels-untidy"),
		is("Group 4 ends early", fax(4, modes1+modes2+eol+eol).TIFF(), premis.Malformed, "pixels-short"),
		is("Group 4 row too long", fax(4, modes1+"1 1 011"+tail).TIFF(), premis.Malformed, "pixels-corrupt"),
		is("Group 4 goes on", fax(4, modes1+modes2+modes3+tail).TIFF(), premis.Valid, "pixels-untidy"),
		is("Group 4 extension", fax(4, "0000001111"+tail).TIFF(), premis.Malformed, "pixels-corrupt"),
		is("Group 4 uncompressed mode", fax(4, "0000001111"+tail).Set(tag.T6Options, 2).TIFF(), premis.Unchecked, "pixels-not-decoded"),
		is("Group 3 row too short", fax(3, eol+"0111 10"+eol+row2+eol+row3+tail).TIFF(), premis.Malformed, "pixels-corrupt"),
		is("JPEG cut", page(7, jpeg[:1000]), premis.Malformed, "pixels-short"),
		is("JPEG too small", coded(7, 64, 72, jpeg).TIFF(), premis.Malformed, "pixels-short"),
		is("JPEG that is none", page(7, pixels), premis.Malformed, "pixels-corrupt"),
		is("JPEG without end", page(7, jpeg[:len(jpeg)-2]), premis.Valid, "pixels-untidy"),
		is("Zstandard", page(50000, pixels), premis.Unchecked, "pixels-not-decoded"),
	}
	parser.Check(t, true, cases...)
	for _, c := range cases {
		if report := parser.Run(t, c.Data, false); len(report.Findings) > 0 {
			t.Errorf("%s: only decoding can show this, but got %+v", c.Name, report.Findings)
		}
	}
}

func TestOneTileUsedWithoutEndIsRefused(t *testing.T) {
	const tiles = 5000
	data := fixture.Zlib(make([]byte, 1024*1024))
	page := coded(8, 1024, 1, data).Set(tag.ImageLength, 1024*tiles).Set(tag.TileWidth, 1024).Set(tag.TileLength, 1024).
		Set(tag.TileOffsets, slices.Repeat([]uint64{8}, tiles)...).Set(tag.TileByteCounts, slices.Repeat([]uint64{uint64(len(data))}, tiles)...)
	parser.Check(t, true, is("5 GiB from one kB", page.TIFF(), premis.Unchecked, "tiff-limit", "tiff-tile-shared", "zeros-not-decoded"))
	parser.Check(t, false, is("which is no fault without Deep", page.TIFF(), premis.Valid, "tiff-tile-shared", "zeros-not-decoded"))
}

func TestAStripWithoutByteCountIsAlwaysDecoded(t *testing.T) {
	pixels := fixture.Noise(2, 16*16)
	parser.Check(t, false,
		is("whole", coded(8, 16, 16, fixture.Zlib(pixels)).Set(tag.StripByteCounts, 0).TIFF(), premis.Valid, "tiff-no-byte-count"),
		is("short", coded(8, 16, 17, fixture.Zlib(pixels)).Set(tag.StripByteCounts, 0).TIFF(), premis.Malformed, "tiff-no-byte-count", "pixels-short"),
	)
}

func TestBlankFrames(t *testing.T) {
	flat := bytes.Repeat([]byte{200}, 16*16)
	grey := fixture.Grey(16, 16)
	bitonal := fixture.Grey(10, 2).Set(tag.BitsPerSample, 1)
	colour := fixture.Grey(2, 1).Set(tag.SamplesPerPixel, 3).Set(tag.BitsPerSample, 8, 8, 8).Set(tag.PhotometricInterpretation, 2)
	differences := bytes.Repeat(append([]byte{200}, make([]byte, 15)...), 16)
	edgeTile := fixture.Grey(1, 16).Set(tag.TileWidth, 16).Set(tag.TileLength, 16)
	for name, page := range map[string]fixture.Page{
		"grey": grey.Holding(flat), "LZW": coded(5, 16, 16, fixture.LZW(flat)), "JPEG": coded(7, 16, 16, fixture.JPEG(16, 16, flat)),
		"PackBits": coded(32773, 16, 16, []byte{0x81, 9, 0x81, 9}), "Group 4": fax(4, "1 1 1"),
		"black Group 4": fax(4, "001 00110101 000101  1 1  1 1"),
		"predictor":     coded(8, 16, 16, fixture.Zlib(differences)).Set(tag.Predictor, 2),
		"padding bits":  bitonal.Holding([]byte{0xFF, 0xC0, 0xFF, 0xD5}),
		"one colour":    colour.Holding([]byte{1, 2, 3, 1, 2, 3}),
		"planes":        colour.Set(tag.PlanarConfiguration, 2).Holding([]byte{1, 1}, []byte{2, 2}, []byte{3, 3}),
		"tile padding":  edgeTile.Holding(differences),
	} {
		parser.Check(t, true, is("blank "+name, page.TIFF(), premis.Valid, "image-blank"))
	}
	for name, page := range map[string]fixture.Page{
		"last pixel": grey.Holding(fixture.Patch(flat, 255, 201)), "stripes": bitonal.Holding([]byte{0x55, 0x55, 0x55, 0x55}),
		"ramp":       coded(8, 16, 16, fixture.Zlib(flat)).Set(tag.Predictor, 2),
		"two strips": grey.Set(tag.RowsPerStrip, 8).Holding(flat[:128], make([]byte, 128)),
	} {
		parser.Check(t, true, is(name, page.TIFF(), premis.Valid))
	}
}

// Strips of any size, read ahead or not, are judged one by one.
func TestAFaultyStripIsFoundAmongMany(t *testing.T) {
	const width, height = 1000, 600
	picture := fixture.Film(1, width, height, 0)
	for compression, encode := range map[uint64]func([]byte) []byte{lzw: fixture.LZW, deflate: fixture.Zlib} {
		for _, rows := range []int{1, 8, 200} {
			page := fixture.Pixels{Bits: 8}.Page(picture, 0, rows).Set(tag.Compression, compression)
			plain := slices.Clone(page.Segments)
			for i, segment := range plain {
				page.Segments[i] = encode(segment)
			}
			parser.Check(t, true, is("sound", page.TIFF(), premis.Valid))
			for _, i := range []int{0, len(plain) / 2, len(plain) - 1} {
				short := page.Holding(slices.Clone(page.Segments)...)
				short.Segments[i] = encode(plain[i][1:])
				findings := parser.Run(t, short.TIFF(), true).Findings
				if want := fmt.Sprintf("strip %d of page 1 comes out short: %d of %d bytes", i+1, rows*width-1, rows*width); len(findings) != 1 || findings[0].Message != want {
					t.Errorf("compression %d: got %+v, want %q", compression, findings, want)
				}
			}
		}
	}
}
