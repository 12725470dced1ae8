package gif

import (
	"bytes"
	"image"
	"image/color/palette"
	stdgif "image/gif"
	"reflect"
	"slices"
	"testing"

	"github.com/rollcall-archive/rollcall/characterize/internal/fixture"
	"github.com/rollcall-archive/rollcall/premis"
)

var (
	parser = fixture.Parser(Read)
	is     = fixture.Is
)

// firstBlock is the offset after the screen descriptor and a table of 256 colours.
const firstBlock = 13 + 3*256

func encode(t testing.TB) []byte {
	frame := image.NewPaletted(image.Rect(0, 0, 30, 20), palette.Plan9)
	frame.Pix = fixture.Noise(1, len(frame.Pix))
	var out bytes.Buffer
	if err := stdgif.Encode(&out, frame, nil); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func annotated(t testing.TB) []byte {
	ramp := []byte{1}
	for i := range 256 {
		ramp = append(ramp, byte(255-i))
	}
	profile, file := fixture.ICC("Web"), encode(t)
	return slices.Concat(file[:firstBlock],
		[]byte("!\xFF\x0BXMP DataXMP"), fixture.XMP("Animator"), ramp, []byte{0},
		[]byte("!\xFF\x0BICCRGBG1012"), []byte{byte(len(profile))}, profile, []byte{0},
		file[firstBlock:len(file)-1], file[firstBlock:])
}

func TestProperties(t *testing.T) {
	want := premis.Image{
		Width: 30, Height: 20, BitsPerSample: []int{8}, SamplesPerPixel: 1, SampleFormat: "integer", ByteOrder: "little endian",
		Compression: "LZW", ColorSpace: "PaletteColor", Software: "Animator", ICCProfile: &premis.ICCProfile{Name: "Web", Version: "2.1.0"},
	}
	if report := parser.Run(t, annotated(t), true); !reflect.DeepEqual(report.Images, []premis.Image{want}) || len(report.Findings) > 0 {
		t.Errorf("got %+v\nwant %+v", report, want)
	}
	parser.CheckEveryCut(t, annotated(t))
	parser.CheckEveryZeroTail(t, annotated(t))
}

func TestFindings(t *testing.T) {
	file := encode(t)
	body := file[:len(file)-1]
	const height, codeSize = firstBlock + 7, firstBlock + 10
	parser.Check(t, true,
		is("second terminator", slices.Concat(body, []byte("\x00;")), premis.Valid),
		is("trailing data", slices.Concat(file, []byte("x")), premis.Valid, "trailing-data"),
		is("a row too many", fixture.Patch(file, height, 19), premis.Valid, "pixels-untidy"),
		is("no image", slices.Concat(file[:firstBlock], []byte(";")), premis.Invalid, "gif-structure"),
		is("unknown block", slices.Concat(body, []byte("?;")), premis.Malformed, "gif-structure"),
		is("zeros", slices.Concat(body, make([]byte, 9), []byte(";")), premis.Malformed, "gif-structure"),
		is("code size 12", fixture.Patch(file, codeSize, 12), premis.Malformed, "gif-structure"),
		is("a row short", fixture.Patch(file, height, 21), premis.Malformed, "pixels-short"),
		is("undefined code", fixture.Patch(file, codeSize+20, 255, 255, 255), premis.Malformed, "pixels-corrupt"),
	)
}

func FuzzRead(f *testing.F) { parser.Fuzz(f, "gif", annotated(f)) }
