package tiff

import (
	"bytes"
	"encoding/binary"
	"image"
	"slices"
	"testing"

	"github.com/rollcall-archive/rollcall/characterize/internal/fixture"
	"github.com/rollcall-archive/rollcall/characterize/internal/tiff/tag"
	"github.com/rollcall-archive/rollcall/characterize/internal/zeros"
	"github.com/rollcall-archive/rollcall/premis"
)

var eightBits = fixture.Pixels{Bits: 8}

// drawn returns a picture of grain that is black wherever it is not inside.
func drawn(width, height int, inside func(x, y int) bool) *image.Gray {
	picture := fixture.Film(1, width, height, 0)
	for i := range picture.Pix {
		if !inside(i%width, i/width) {
			picture.Pix[i] = 0
		}
	}
	return picture
}

func zeroTail(data []byte, n int) []byte { return fixture.Zero(data, len(data)-n, len(data)) }

func zeroedPixels() []fixture.Case {
	const found = "zeros-in-pixels"
	strips := func(width, height int, inside func(x, y int) bool) fixture.Page {
		return eightBits.Page(drawn(width, height, inside), 0, 7)
	}
	everywhere := func(_, _ int) bool { return true }
	border := func(top, bottom int) fixture.Page {
		return strips(200, 100, func(x, y int) bool { return x >= 9 && x < 190 && y >= top && y < 100-bottom })
	}
	slanted := func(direction int) fixture.Page {
		return strips(1000, 120, func(x, y int) bool { y += direction * (x - 500) / 50; return x > 20 && x < 980 && y > 12 && y < 90 })
	}
	grain, longRows := strips(200, 100, everywhere), strips(4096, 5, everywhere)
	tiles := eightBits.Page(drawn(100, 100, everywhere), 64, 64)
	plane := fixture.Film(1, 40, 40, 0).Pix
	planar := fixture.Grey(40, 40).Set(tag.SamplesPerPixel, 3).Set(tag.BitsPerSample, 8, 8, 8).
		Set(tag.PhotometricInterpretation, 2).Set(tag.PlanarConfiguration, 2).Holding(plane, plane, plane)
	return []fixture.Case{
		is("a block", fixture.Zero(grain.TIFF(), 4096, 8192), premis.Valid, found),
		is("a sector", fixture.Zero(grain.TIFF(), 1024, 1536), premis.Valid, found),
		is("a block of another disk", fixture.Zero(grain.TIFF(), 1234, 1234+4096), premis.Valid, found),
		is("a block that is a row", fixture.Zero(longRows.DirectoryFirst(4096), 8192, 12288), premis.Valid, found),
		is("a block of a tile", fixture.Zero(tiles.TIFF(), 4096, 8192), premis.Valid, found),
		is("a tail", zeroTail(grain.DirectoryFirst(2), 5050), premis.Valid, found),
		is("a tail of whole rows", zeroTail(grain.DirectoryFirst(2), 5000), premis.Valid, found),
		is("a tail of four bytes", zeroTail(grain.DirectoryFirst(2), 4), premis.Valid, found),
		is("a tail of whole tiles", zeroTail(tiles.DirectoryFirst(2), 4096), premis.Valid, found),
		is("a tail of a whole plane", zeroTail(planar.DirectoryFirst(2), 1600), premis.Valid, found),
		is("a tail of all pixels", zeroTail(grain.DirectoryFirst(512), 200*100), premis.Valid, "image-blank"),
		is("a tail within the border's last row", zeroTail(border(10, 10).DirectoryFirst(2), 2050), premis.Valid, found),
		is("a tail that widens the border", zeroTail(border(10, 10).DirectoryFirst(2), 2200), premis.Valid, found),
		is("a tail of a slanted page", zeroTail(slanted(1).DirectoryFirst(2), 26000), premis.Valid, found),

		is("padded tiles", tiles.DirectoryFirst(4096), premis.Valid),
		is("an even border", border(10, 10).DirectoryFirst(2), premis.Valid),
		is("a thin border", border(1, 1).DirectoryFirst(2), premis.Valid),
		is("a border that is thinner below", border(10, 5).DirectoryFirst(2), premis.Valid),
		is("a border that is thicker below, before the directory", border(10, 30).TIFF(), premis.Valid),
		is("slanted one way", slanted(1).DirectoryFirst(2), premis.Valid),
		is("slanted the other way", slanted(-1).DirectoryFirst(2), premis.Valid),
		is("a band between two pages", strips(200, 100, func(_, y int) bool { return y < 30 || y > 70 }).TIFF(), premis.Valid),
		is("a black box", strips(5000, 20, func(x, y int) bool { return x < 99 || x > 4900 || y < 5 || y > 15 }).TIFF(), premis.Valid),
	}
}

func TestZerosInUncompressedPixels(t *testing.T) {
	parser.Check(t, false, zeroedPixels()...)
	parser.Check(t, true, zeroedPixels()...)
}

func TestZerosBeyondWhatTheMapHolds(t *testing.T) {
	const width, height = 641, zeros.MaxRuns + 500
	margins := bytes.Repeat(slices.Concat(make([]byte, 270), bytes.Repeat([]byte{7}, 101), make([]byte, 270)), height)
	file := fixture.Grey(1, 1).Set(tag.ImageWidth, width).Set(tag.ImageLength, height).Holding(margins).DirectoryFirst(2)
	if !zeros.Of(file).Crowded {
		t.Fatal("the map holds every run")
	}
	// Of the late blocks, this one begins in the middle of a row's content.
	block := len(file) / zeros.Block * zeros.Block
	for block -= 9 * zeros.Block; file[block-20]&file[block+20] == 0; {
		block -= zeros.Block
	}
	parser.Check(t, false, is("sound", file, premis.Valid),
		is("a block", fixture.Zero(file, block, block+zeros.Block), premis.Valid, "zeros-in-pixels"),
		is("a tail", fixture.Zero(file, block, len(file)), premis.Valid, "zeros-in-pixels"))
}

func zeroedCodings() []fixture.Case {
	pixels := fixture.Noise(2, 64*64)
	last := func(compression uint64, data []byte) []byte {
		return coded(compression, 64, 64, data).DirectoryFirst(2)
	}
	lzw, jpeg := fixture.LZW(pixels), fixture.JPEG(64, 64, pixels)
	tablesEnd, frameEnd := bytes.Index(jpeg, []byte{0xFF, 0xC0}), bytes.Index(jpeg, []byte{0xFF, 0xC4})
	withoutTables := slices.Concat(jpeg[:2], jpeg[tablesEnd:frameEnd], jpeg[bytes.Index(jpeg, []byte{0xFF, 0xDA}):], []byte{0, 0})
	group4 := fax(4, modes1+modes2+modes3+eol+eol).DirectoryFirst(2)
	return []fixture.Case{
		is("JPEG that ends in zeros", zeroTail(last(7, jpeg), 1500), premis.Malformed, "pixels-short"),
		is("JPEG without only its end marker", zeroTail(last(7, jpeg), 2), premis.Malformed, "pixels-short"),
		is("JPEG with tables in the first strip", coded(7, 64, 128, nil).Set(tag.RowsPerStrip, 64).Holding(jpeg, withoutTables).DirectoryFirst(2), premis.Valid),
		is("LZW padded", last(5, append(lzw, make([]byte, 600)...)), premis.Valid),
		is("LZW without its end code", zeroTail(last(5, lzw), 1), premis.Valid, "pixels-untidy"),
		is("Group 4 padded", append(fax(4, modes1+modes2+modes3+eol+eol+"00000000").DirectoryFirst(2), 0), premis.Valid),
		is("Group 4 without its end code", zeroTail(group4, 1), premis.Valid, "pixels-untidy"),
		is("PackBits within its last literal", zeroTail(last(32773, fixture.PackBits(pixels, 64)), 30), premis.Valid, "zeros-in-pixels"),
		is("PackBits of one byte a row", coded(32773, 1, 400, fixture.PackBits(fixture.Patch(make([]byte, 400), 0, 1), 1)).TIFF(), premis.Valid),
		is("Deflate of black", coded(8, 1024, 1024, fixture.Zlib(fixture.Patch(make([]byte, 1<<20), 0, 1))).TIFF(), premis.Valid),
		is("Deflate without its checksum", zeroTail(last(8, fixture.Zlib(pixels)), 1), premis.Malformed, "pixels-corrupt"),
	}
}

func TestZerosInCompressedData(t *testing.T) {
	zstandard := fixture.Zero(coded(50000, 64, 64, fixture.Noise(1, 2000)).TIFF(), 512, 1024)
	parser.Check(t, false, append(zeroedCodings(), is("Zstandard", zstandard, premis.Valid, "zeros-not-decoded"))...)
	parser.Check(t, true, append(zeroedCodings(), is("Zstandard", zstandard, premis.Unchecked, "zeros-not-decoded", "pixels-not-decoded"))...)
}

func TestDeepKeepsWhatIsFoundPastALimitOfDecoding(t *testing.T) {
	const tiles = 400
	pixels := fixture.Noise(1, 64*64)
	tile := fixture.Zlib(pixels)
	shared := coded(8, 64, 1, tile).Set(tag.ImageLength, 64*tiles).Set(tag.TileWidth, 64).Set(tag.TileLength, 64).
		Set(tag.TileOffsets, slices.Repeat([]uint64{8}, tiles)...).Set(tag.TileByteCounts, slices.Repeat([]uint64{uint64(len(tile))}, tiles)...)
	file := fixture.Layout{}.TIFF(shared, coded(8, 64, 64, fixture.Zero(tile, 1000, 2000)))
	parser.Check(t, false, is("shallow", file, premis.Malformed, "tiff-tile-shared", "pixels-corrupt"))
	parser.Check(t, true, is("deep", file, premis.Malformed, "tiff-tile-shared", "pixels-corrupt", "tiff-limit"))
}

// valueLast moves the value of one tag to the end of a little-endian file, where libtiff puts values.
func valueLast(file []byte, id tag.ID, size int) []byte {
	directory := int(binary.LittleEndian.Uint32(file[4:]))
	at := directory + 2
	for tag.ID(binary.LittleEndian.Uint16(file[at:])) != id {
		at += 12
	}
	value := file[binary.LittleEndian.Uint32(file[at+8:]):][:size]
	return append(fixture.Patch(file, at+8, binary.LittleEndian.AppendUint32(nil, uint32(len(file)))...), value...)
}

func TestEveryZeroTailOverTags(t *testing.T) {
	pixels := fixture.Noise(2, 32*16)
	jpeg := fixture.JPEG(32, 16, pixels)
	tablesEnd := bytes.Index(jpeg, []byte{0xFF, 0xC0})
	tables := slices.Concat(jpeg[:tablesEnd], []byte{0xFF, 0xD9})
	packet := append(fixture.XMP("Scanner"), "      \n<?xpacket end='w'?>\x00"...)
	strips := coded(5, 32, 32, nil).Set(tag.RowsPerStrip, 16).Holding(fixture.LZW(pixels), fixture.LZW(pixels))
	for name, file := range map[string][]byte{
		"directory":   strips.Set(tag.Predictor, 2).TIFF(),
		"pages":       fixture.Layout{BigTIFF: true}.TIFF(strips, strips.Set(tag.SampleFormat, 1)),
		"offsets":     valueLast(strips.TIFF(), tag.StripOffsets, 8),
		"byte counts": valueLast(strips.TIFF(), tag.StripByteCounts, 8),
		"text":        valueLast(strips.With(tag.Software, fixture.Text("Scanner 2")).TIFF(), tag.Software, 10),
		"XMP":         valueLast(strips.With(tag.XMP, fixture.Blob(packet)).TIFF(), tag.XMP, len(packet)),
		"JPEG tables": valueLast(coded(7, 32, 16, slices.Concat(jpeg[:2], jpeg[tablesEnd:])).With(tag.JPEGTables, fixture.Blob(tables)).TIFF(),
			tag.JPEGTables, len(tables)),
	} {
		t.Run(name, func(t *testing.T) { parser.CheckEveryZeroTail(t, file) })
	}
}

func TestZerosInTags(t *testing.T) {
	const private, found = tag.ID(65000), "zeros-in-metadata"
	grey := fixture.Grey(4, 4)
	blob := grey.With(private, fixture.Blob(bytes.Repeat([]byte{1}, 9000))).TIFF()
	pages := fixture.Layout{}.TIFF(grey.Set(tag.ResolutionUnit, 2), fixture.Grey(30, 30))
	parser.Check(t, false,
		is("a block of a value", fixture.Zero(blob, 4096, 8192), premis.Valid, found),
		is("the end of a value", zeroTail(valueLast(blob, private, 9000), 600), premis.Valid, found),
		is("room in a value", fixture.Zero(blob, 100, 8000), premis.Valid),
		is("the pointer to the next page", fixture.Zero(pages, len(grey.Set(tag.ResolutionUnit, 2).TIFF())-4, len(pages)), premis.Valid, found),
		is("a directory of Exif", zeroTail(append(grey.Set(tag.ExifIFD, 200).TIFF(), bytes.Repeat([]byte{1}, 100)...), 60), premis.Valid, found),
		is("padding to a sector", append(grey.TIFF(), make([]byte, 400)...), premis.Valid),
		is("the last tags", zeroTail(grey.TIFF(), 4+2*12), premis.Malformed,
			"tiff-directory-unreadable", "tiff-no-resolution", "tiff-tag-repeated", "tiff-tag-type", "tiff-tags-unsorted"),
	)
}
