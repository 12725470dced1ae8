package jpeg

import (
	"bytes"
	"image"
	stdjpeg "image/jpeg"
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
	start  = []byte{0xFF, 0xD8}
	end    = []byte{0xFF, 0xD9}
)

func segment(marker byte, body ...byte) []byte {
	return slices.Concat([]byte{0xFF, marker}, fixture.Big32(len(body) + 2)[2:], body)
}

func application(n byte, name string, body []byte) []byte {
	return segment(0xE0+n, append([]byte(name), body...)...)
}

// handmade is a grey image of two blocks. In its tables the codes 00, 01 and 10 stand for DC
// sizes 0, 1 and 2, and for the AC symbols "end of block", "0 zeros, 1 bit" and "end of 2 or 3 blocks".
func handmade(frame byte, rest ...[]byte) []byte {
	counts := fixture.Patch(make([]byte, 16), 1, 3)
	return slices.Concat(start,
		segment(0xDB, append([]byte{0}, bytes.Repeat([]byte{1}, 64)...)...),
		segment(frame, 8, 0, 8, 0, 16, 1, 1, 0x11, 0),
		segment(0xC4, slices.Concat([]byte{0x00}, counts, []byte{0, 1, 2}, []byte{0x10}, counts, []byte{0x00, 0x01, 0x10})...),
		slices.Concat(rest...), end)
}

func scanOf(first, last, approximation byte, code string) []byte {
	return append(segment(0xDA, 1, 1, 0, first, last, approximation), fixture.Bits(code)...)
}

func progressive(lastScan string) []byte {
	return handmade(0xC2,
		scanOf(0, 0, 0x01, "01 1  00  111"), scanOf(1, 63, 0x01, "01 1 00  00  1"),
		scanOf(0, 0, 0x10, "0 1 111111"), scanOf(1, 63, 0x10, lastScan))
}

// A new coefficient after the old one, whose correction follows its sign; then two empty blocks.
const refinement = "01 1 0  10 0  1"

func restarted(marker byte) []byte {
	return handmade(0xC0, segment(0xDD, 0, 1), scanOf(0, 63, 0, "01 1 00 111"), []byte{0xFF, 0xFF, marker}, fixture.Bits("00 00 1111"))
}

func colour(t testing.TB) []byte {
	picture := image.NewRGBA(image.Rect(0, 0, 37, 21))
	picture.Pix = fixture.Noise(1, len(picture.Pix))
	var out bytes.Buffer
	if err := stdjpeg.Encode(&out, picture, nil); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func annotated(t testing.TB) []byte {
	profile := fixture.ICC("Split in two")
	exif := fixture.Page{}.With(tag.Make, fixture.Text("Zeutschel")).Set(tag.Orientation, 3).TIFF()
	return slices.Concat(start, application(0, "JFIF\x00", []byte{1, 2, 1, 1, 44, 0, 200, 0, 0}),
		application(1, "Exif\x00\x00", exif), application(1, "http://ns.adobe.com/xap/1.0/\x00", fixture.XMP("Omniscan")),
		application(2, "ICC_PROFILE\x00\x02\x02", profile[150:]), application(2, "ICC_PROFILE\x00\x01\x02", profile[:150]),
		colour(t)[2:])
}

func TestProperties(t *testing.T) {
	want := premis.Image{
		Width: 37, Height: 21, BitsPerSample: []int{8, 8, 8}, SamplesPerPixel: 3, SampleFormat: "integer",
		ByteOrder: "big endian", Compression: "JPEG", ColorSpace: "YCbCr", Orientation: 3, Make: "Zeutschel", Software: "Omniscan",
		ICCProfile: &premis.ICCProfile{Name: "Split in two", Version: "2.1.0"},
		Resolution: &premis.Resolution{
			X: premis.Rational{Numerator: 300, Denominator: 1}, Y: premis.Rational{Numerator: 200, Denominator: 1}, Unit: "in.",
		},
	}
	if report := parser.Run(t, annotated(t), true); !reflect.DeepEqual(report.Images, []premis.Image{want}) || len(report.Findings) > 0 {
		t.Errorf("got %+v\nwant %+v", report, want)
	}
	parser.CheckEveryCut(t, annotated(t))
	parser.CheckEveryZeroTail(t, annotated(t))
	parser.CheckEveryCut(t, progressive(refinement))
}

func TestStructure(t *testing.T) {
	file := colour(t)
	frame := bytes.Index(file, []byte{0xFF, 0xC0})
	parser.Check(t, false,
		is("trailing data", append(slices.Clone(file), 1, 2), premis.Valid, "trailing-data"),
		is("padding", slices.Insert(slices.Clone(file), frame, 0, 0), premis.Valid, "jpeg-padding"),
		is("bad Exif", slices.Concat(start, application(1, "Exif\x00\x00", []byte("not a TIFF")), file[2:]), premis.Valid, "exif-unreadable"),
		is("junk between segments", slices.Insert(slices.Clone(file), frame, 7), premis.Malformed, "jpeg-structure"),
		is("no image", slices.Concat(start, end), premis.Malformed, "jpeg-structure"),
		is("no scan", handmade(0xC0), premis.Malformed, "jpeg-structure"),
		is("no quantization table", slices.Concat(start, file[frame:]), premis.Malformed, "jpeg-structure"),
		is("zero width", fixture.Patch(file, frame+7, 0, 0), premis.Malformed, "jpeg-structure"),
		is("restart out of order", restarted(0xD1), premis.Malformed, "jpeg-structure"),
		is("thumbnail's end is not the end", slices.Concat(start, application(1, "x", file), file[2:len(file)-9]), premis.Malformed, "jpeg-truncated"),
	)
}

func TestDecoding(t *testing.T) {
	if _, err := stdjpeg.Decode(bytes.NewReader(progressive(refinement))); err != nil {
		t.Fatalf("the standard library refuses the progressive fixture: %v", err)
	}
	file := colour(t)
	body := file[:len(file)-2]
	huge := fixture.Patch(progressive(refinement), bytes.Index(progressive(refinement), []byte{0xFF, 0xC2})+5, 255, 255, 255, 255)
	parser.Check(t, true,
		is("progressive", progressive(refinement), premis.Valid),
		is("restarts", restarted(0xD0), premis.Valid),
		is("blank", fixture.JPEG(20, 20, make([]byte, 400)), premis.Valid, "image-blank"),
		is("a stray byte", slices.Concat(body, []byte{1}, end), premis.Valid, "pixels-untidy"),
		is("arithmetic", handmade(0xC9, scanOf(0, 63, 0, "1010")), premis.Unchecked, "pixels-not-decoded"),
		is("cut and closed", slices.Concat(body[:len(body)-50], end), premis.Malformed, "pixels-short"),
		is("out of step", slices.Concat(body, bytes.Repeat([]byte{1}, 20), end), premis.Malformed, "pixels-corrupt"),
		is("no such code", handmade(0xC0, scanOf(0, 63, 0, "11000000 00000000")), premis.Malformed, "pixels-corrupt"),
		is("restart out of order", restarted(0xD1), premis.Malformed, "pixels-short", "jpeg-structure"),
		is("last scan empty", progressive(""), premis.Malformed, "pixels-short"),
		is("huge", huge, premis.Malformed, "pixels-corrupt"),
	)
}

func FuzzRead(f *testing.F) {
	parser.Fuzz(f, "jpeg", annotated(f), progressive(refinement), restarted(0xD0), row(0))
}
