package png

import (
	"bytes"
	"hash/crc32"
	"image"
	stdpng "image/png"
	"reflect"
	"slices"
	"testing"

	"github.com/rollcall-archive/rollcall/characterize/internal/fixture"
	"github.com/rollcall-archive/rollcall/characterize/internal/tiff/tag"
	"github.com/rollcall-archive/rollcall/premis"
)

var (
	parser = fixture.Parser(Read)
	is     = fixture.Is
	// rows is 3 by 2 grey pixels, each row after its filter.
	rows = []byte{0, 1, 2, 3, 4, 5, 6, 7}
)

func chunkOf(kind string, data ...[]byte) []byte {
	body := append([]byte(kind), slices.Concat(data...)...)
	return slices.Concat(fixture.Big32(len(body)-4), body, fixture.Big32(int(crc32.ChecksumIEEE(body))))
}

func headerOf(width, height int, depth, colorType, interlace byte) []byte {
	return chunkOf("IHDR", fixture.Big32(width, height), []byte{depth, colorType, 0, 0, interlace})
}

func file(chunks ...[]byte) []byte {
	return slices.Concat([]byte(signature), slices.Concat(chunks...), chunkOf("IEND"))
}

func annotated() []byte {
	data := fixture.Zlib(rows)
	return file(headerOf(3, 2, 8, 0, 0), chunkOf("pHYs", fixture.Big32(11811, 11811), []byte{1}),
		chunkOf("iCCP", []byte("p\x00\x00"), fixture.Zlib(fixture.ICC("Dot Gain"))), chunkOf("tEXt", []byte("Author\x00Ren\xe9")),
		chunkOf("iTXt", []byte("XML:com.adobe.xmp\x00\x00\x00\x00\x00"), fixture.XMP("GIMP 2.10")),
		chunkOf("eXIf", fixture.Page{}.With(tag.Model, fixture.Text("V850")).With(tag.Artist, fixture.Text("")).TIFF()),
		chunkOf("IDAT", data[:5]), chunkOf("IDAT"), chunkOf("IDAT", data[5:]))
}

func TestProperties(t *testing.T) {
	perCentimetre := premis.Rational{Numerator: 11811, Denominator: 100}
	want := premis.Image{
		Width: 3, Height: 2, BitsPerSample: []int{8}, SamplesPerPixel: 1, SampleFormat: "integer", ByteOrder: "big endian",
		Compression: "Deflate", ColorSpace: "BlackIsZero", Model: "V850", Software: "GIMP 2.10", Producer: "René",
		ICCProfile: &premis.ICCProfile{Name: "Dot Gain", Version: "2.1.0"},
		Resolution: &premis.Resolution{X: perCentimetre, Y: perCentimetre, Unit: "cm"},
	}
	if report := parser.Run(t, annotated(), true); !reflect.DeepEqual(report.Images, []premis.Image{want}) || len(report.Findings) > 0 {
		t.Errorf("got %+v\nwant %+v", report, want)
	}
	parser.CheckEveryCut(t, annotated())
	parser.CheckEveryZeroTail(t, annotated())
}

func TestEveryFlippedBitShows(t *testing.T) {
	sound := annotated()
	for i := range 8 * len(sound) {
		if report := parser.Run(t, fixture.Patch(sound, i/8, sound[i/8]^1<<(i%8)), false); !report.Validity.Damaged() {
			t.Fatalf("with bit %d flipped, the file is %s", i, report.Validity)
		}
	}
}

func TestFindings(t *testing.T) {
	picture := image.NewNRGBA64(image.Rect(0, 0, 150, 90))
	picture.Pix = fixture.Noise(1, len(picture.Pix))
	var encoded bytes.Buffer
	if err := stdpng.Encode(&encoded, picture); err != nil {
		t.Fatal(err)
	}
	grey := headerOf(3, 2, 8, 0, 0)
	data := func(raw []byte) []byte { return chunkOf("IDAT", fixture.Zlib(raw)) }
	parser.Check(t, true,
		is("from the standard library", encoded.Bytes(), premis.Valid),
		// Of the seven passes, the first, fourth and sixth have one pixel each and the last has three.
		is("interlaced", file(headerOf(3, 2, 8, 0, 1), data([]byte{0, 9, 0, 9, 0, 9, 0, 9, 9, 9})), premis.Valid),
		is("trailing data", append(file(grey, data(rows)), 0), premis.Valid, "trailing-data"),
		is("no data", file(grey), premis.Invalid, "png-structure"),
		is("no palette", file(headerOf(3, 2, 8, 3, 0), data(rows)), premis.Invalid, "png-structure"),
		is("no header", file(data(rows)), premis.Invalid, "png-structure"),
		is("data apart", file(grey, data(rows), chunkOf("tIME"), chunkOf("IDAT")), premis.Invalid, "png-structure"),
		is("unknown critical chunk", file(grey, chunkOf("CgBI"), data(rows)), premis.Invalid, "png-structure"),
		is("depth 3", file(headerOf(3, 2, 3, 0, 0), data(rows)), premis.Malformed, "png-structure"),
		is("wrong CRC", fixture.Patch(file(grey, data(rows)), 44, 0xEE), premis.Malformed, "png-crc"),
		is("a row short", file(grey, data(rows[:4])), premis.Malformed, "pixels-short"),
		is("filter 5", file(grey, data(fixture.Patch(rows, 4, 5))), premis.Malformed, "pixels-corrupt"),
		is("bomb", file(grey, data(make([]byte, 8<<20))), premis.Malformed, "pixels-corrupt"),
		is("huge", file(headerOf(1<<31-1, 1<<31-1, 16, 6, 0), data(rows)), premis.Unchecked, "pixels-not-decoded"),
	)
}

func FuzzRead(f *testing.F) { parser.Fuzz(f, "png", annotated()) }

// FuzzInflate repairs the CRCs, which otherwise keep the fuzzer out of the decoder.
func FuzzInflate(f *testing.F) {
	f.Add(uint16(3), uint16(2), byte(8), byte(0), byte(0), fixture.Zlib(rows))
	f.Fuzz(func(t *testing.T, width, height uint16, depth, colorType, interlace byte, data []byte) {
		input := file(headerOf(int(width), int(height), depth, colorType, interlace), chunkOf("IDAT", data))
		if report := parser.Run(t, input, true); len(report.Findings) == 0 {
			if _, err := stdpng.DecodeConfig(bytes.NewReader(input)); err != nil {
				t.Errorf("no finding, but the standard library says: %v", err)
			}
		}
	})
}
