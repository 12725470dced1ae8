package pdf

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rollcall-archive/rollcall/characterize/internal/docscan"
	"github.com/rollcall-archive/rollcall/characterize/internal/docscan/doctest"
	"github.com/rollcall-archive/rollcall/characterize/internal/fixture"
	"github.com/rollcall-archive/rollcall/characterize/internal/zeros"
	"github.com/rollcall-archive/rollcall/internal/corpus"
	"github.com/rollcall-archive/rollcall/premis"
)

const width, height = doctest.FrameWidth, doctest.FrameHeight

var sector = strings.Repeat("\x00", zeros.MinRun)

// coding turns a frame into the entries and data of an image.
type coding func(t *testing.T, pixels []byte) (entries, data string)

func greyAs(filter string, encode func([]byte) []byte) coding {
	return func(_ *testing.T, pixels []byte) (string, string) {
		return "/BitsPerComponent 8/ColorSpace/DeviceGray" + filter, string(encode(pixels))
	}
}

// convert runs a program on a file in a folder of its own, and returns the file that it writes.
func convert(t *testing.T, data []byte, in, out, program string, arguments ...string) []byte {
	t.Helper()
	command := exec.Command(corpus.Tool(t, program), arguments...)
	command.Dir = t.TempDir()
	if err := os.WriteFile(filepath.Join(command.Dir, in), data, 0o600); err != nil {
		t.Fatal(err)
	}
	if said, err := command.CombinedOutput(); err != nil {
		t.Fatalf("%s: %v: %s", program, err, said)
	}
	return doctest.Load(t, filepath.Join(command.Dir, out))
}

// fax takes the one strip that libtiff writes, which lies between its header and its directory.
func fax(compression string, k int) coding {
	return func(t *testing.T, pixels []byte) (string, string) {
		bits := make([]byte, len(pixels)/8)
		for i, shade := range pixels {
			bits[i/8] |= (^shade >> 7) << (7 - i%8)
		}
		pbm := append(fmt.Appendf(nil, "P4\n%d %d\n", width, height), bits...)
		tiff := convert(t, pbm, "a.pbm", "a.tif", "ppm2tiff", "-c", compression, "-r", fmt.Sprint(height), "a.pbm", "a.tif")
		directory := int(tiff[4]) | int(tiff[5])<<8 | int(tiff[6])<<16
		return fmt.Sprintf("/ImageMask true/Filter/CCITTFaxDecode/DecodeParms<</K %d/Columns %d>>", k, width), string(tiff[8:directory])
	}
}

var codings = map[string]coding{
	"raw":      greyAs("", bytes.Clone),
	"Flate":    greyAs("/Filter/FlateDecode", fixture.Zlib),
	"LZW":      greyAs("/Filter/LZWDecode", fixture.LZW),
	"ASCIIHex": greyAs("/Filter/ASCIIHexDecode", func(p []byte) []byte { return hex.AppendEncode(nil, p) }),
	"DCT":      greyAs("/Filter/DCTDecode", func(p []byte) []byte { return fixture.JPEG(width, height, p) }),
	"RunLength": greyAs("/Filter/RunLengthDecode", func(p []byte) (coded []byte) {
		for ; len(p) > 0; p = p[128:] {
			coded = append(append(coded, 127), p[:128]...)
		}
		return coded
	}),
	// Nothing reads JBIG2, so noise will do for it.
	"JBIG2":    greyAs("/Filter/JBIG2Decode", func(p []byte) []byte { return fixture.Noise(1, len(p)/8) }),
	"CCITT G3": fax("g3", 0),
	"CCITT G4": fax("g4", -1),
	"JPX": func(t *testing.T, pixels []byte) (string, string) {
		pgm := append(fmt.Appendf(nil, "P5\n%d %d\n255\n", width, height), pixels...)
		return "/Filter/JPXDecode", string(convert(t, pgm, "a.pgm", "a.jp2", "opj_compress", "-i", "a.pgm", "-o", "a.jp2", "-r", "4"))
	},
}

// scanned is a document with a page for each frame, and uncompressed hidden text.
func scanned(t *testing.T, code coding, frames ...[]byte) []byte {
	all, kids := objects{1: "<</Type/Catalog/Pages 2 0 R>>"}, ""
	for i, pixels := range frames {
		page := 10 + 3*i
		entries, data := code(t, pixels)
		kids += fmt.Sprintf("%d 0 R ", page)
		all[page] = fmt.Sprintf("<</Type/Page/Parent 2 0 R/MediaBox[0 0 9 9]/Contents %d 0 R/Resources<</XObject<</Im %d 0 R>>>>>>", page+1, page+2)
		all[page+1] = stream("", "/Im Do\n"+strings.Repeat("BT 3 Tr (word) Tj ET\n", 500))
		all[page+2] = stream(fmt.Sprintf("/Subtype/Image/Width %d/Height %d%s", width, height, entries), data)
	}
	all[2] = fmt.Sprintf("<</Type/Pages/Kids[%s]/Count %d>>", kids, len(frames))
	return all.file()
}

func TestZeroedTailsAndBlocksAreNoticed(t *testing.T) {
	for name, code := range codings {
		t.Run(name, func(t *testing.T) {
			read.ExpectZerosNoticed(t, scanned(t, code, doctest.Frame(1, 0), doctest.Frame(2, 60), doctest.Frame(3, 20)))
		})
	}
	for _, layout := range []string{"--linearize", "--object-streams=generate"} {
		t.Run(layout, func(t *testing.T) {
			read.ExpectZerosNoticed(t, rewriteWithQPDF(t, scanned(t, codings["DCT"], doctest.Frame(1, 0), doctest.Frame(2, 60)), layout))
		})
	}
}

func TestBlankPagesAreNotDamage(t *testing.T) {
	black, white := make([]byte, width*height), bytes.Repeat([]byte{255}, width*height)
	for name, code := range codings {
		t.Run(name, func(t *testing.T) {
			doctest.Expect(t, read.Bytes(t, scanned(t, code, black, white, doctest.Frame(1, 200)), false), premis.Valid)
		})
	}
}

func TestManyBlankPagesStayValid(t *testing.T) {
	const pages, side = 20, 8192 // together past the limit on content
	blank := stream(fmt.Sprintf("/Subtype/Image/Width %d/Height %[1]d/Filter/FlateDecode", side), deflate(string(make([]byte, side*side))))
	all := onePage("", nil)
	for i := range pages {
		all[10+i] = blank
	}
	if file := all.file(); len(zeros.Of(file).Runs) < pages {
		t.Error("the pages do not compress to zeros")
	} else {
		doctest.Expect(t, read.Bytes(t, file, false), premis.Valid)
	}
}

func TestZerosInEncryptedData(t *testing.T) {
	plain := scanned(t, codings["raw"], doctest.Frame(1, 60))
	for password, code := range map[string]string{"": "pdf-encrypted", "secret": "pdf-locked"} {
		file := rewriteWithQPDF(t, plain, "--compress-streams=n", "--encrypt", password, "owner", "256", "--")
		doctest.Equal(t, "sound", fixture.Codes(read.Bytes(t, file, false).Findings), []string{code})
		damaged := doctest.Zeroed(file, 20*docscan.Block, docscan.Block)
		doctest.Equal(t, "zeroed", fixture.Codes(read.Bytes(t, damaged, false).Findings), []string{"document-zeros", code})
	}
}

// In each case the zeros leave what the standard calls a sound file.
func TestZerosAreNotWhiteSpace(t *testing.T) {
	const blocks = 3
	filler, black := strings.Repeat("1 ", blocks*docscan.Block/2), strings.Repeat("\x00", blocks*docscan.Block)
	withContent := func(text string) objects { return onePage("/Contents 4 0 R", objects{4: stream("", text)}) }
	for name, c := range map[string]struct {
		file     []byte
		validity premis.Validity
		code     string
	}{
		"array":            {onePage("", objects{7: "[" + filler + "]"}).file(), premis.Malformed, "pdf-object-malformed"},
		"content":          {withContent(filler).file(), premis.Malformed, "pdf-stream-zeroed"},
		"form":             {onePage("", objects{7: stream("/Subtype/Form", filler)}).file(), premis.Malformed, "pdf-stream-zeroed"},
		"inline image":     {withContent("BI/W 9 ID " + filler + " EI").file(), premis.Valid, "document-zeros"},
		"string":           {onePage("", objects{7: "(" + filler + ")"}).file(), premis.Valid, "document-zeros"},
		"font":             {onePage("", objects{7: stream("/Length1 9", filler)}).file(), premis.Valid, "document-zeros"},
		"earlier revision": {objects{4: stream("", "")}.update(withContent(filler).file()), premis.Valid, "document-zeros"},
	} {
		t.Run(name, func(t *testing.T) {
			doctest.Expect(t, read.Bytes(t, c.file, false), premis.Valid)
			doctest.Expect(t, read.Bytes(t, doctest.Zeroed(c.file, docscan.Block, docscan.Block), false), c.validity, c.code)
		})
	}
	for name, file := range map[string][]byte{
		"black inline image":   withContent("BI/W 9 ID " + black + " EI").file(),
		"black palette":        onePage("", objects{7: "[/Indexed/DeviceRGB 255(" + black[:768] + ")]"}).file(),
		"replaced black image": objects{7: "null"}.update(onePage("", objects{7: stream("", black)}).file()),
		"padding in a JPEG":    withImage(grey+"/Filter/DCTDecode", "\xFF\xD8\xFF\xE5\x20\x02"+black[:0x2000]+doctest.JPEG(24, 16)[2:]).file(),
	} {
		t.Run(name, func(t *testing.T) { doctest.Expect(t, read.Bytes(t, file, false), premis.Valid) })
	}
}

func TestZerosAreFoundPastAFullMap(t *testing.T) {
	filler := strings.Repeat("1 ", 2*docscan.Block)
	file := onePage("/Contents 8 0 R", objects{7: stream("", strings.Repeat(sector+"x", zeros.MaxRuns+9)), 8: stream("", filler), 10: stream("", sector)}).file()
	doctest.Expect(t, read.Bytes(t, file, false), premis.Valid)
	damaged := doctest.Zeroed(file, bytes.Index(file, []byte(filler))+10, docscan.Block)
	doctest.Expect(t, read.Bytes(t, damaged, false), premis.Malformed, "pdf-stream-zeroed")
}

func TestZerosAtTheEndHoweverMany(t *testing.T) {
	sound := onePage("", nil).file()
	updated := objects{7: "(new)"}.update(sound)
	linearized := rewriteWithQPDF(t, sound, "--linearize")
	for _, size := range []int{600, 3 << 20, 40 << 20} {
		padded := func(data []byte) []byte { return append(bytes.Clone(data), make([]byte, size)...) }
		for _, start := range [][]byte{sound, append(bytes.Clone(sound), "% an update\n"...)} {
			report := read.Bytes(t, padded(start), false)
			if doctest.Expect(t, report, premis.Valid, "pdf-trailing-data"); !strings.Contains(fmt.Sprint(report.Findings), "an update that was lost") {
				t.Errorf("%d zeros: got %+v", size, report.Findings)
			}
		}
		if size > 3<<20 {
			break // the search for a damaged file's objects would take long
		}
		inKeyword := len(sound) + bytes.Index(updated[len(sound):], []byte("obj")) + 1
		for i, start := range [][]byte{sound[:len(sound)-3], sound[:len(sound)/2], linearized[:len(linearized)-30], updated[:inKeyword], updated[:len(updated)-30]} {
			if report := read.Bytes(t, padded(start), false); report.Validity != premis.Malformed {
				t.Errorf("case %d with %d zeros is %s", i, size, report.Validity)
			}
		}
	}
}

func TestABlockThatBeginsAndEndsInABlackBorder(t *testing.T) {
	const side, border = 512, 60 // rows divide a block, so both its ends lie at one place in a row
	picture := fixture.Film(1, side, side, border).Pix
	for shift := 0; shift < side; shift += 16 {
		entries := fmt.Sprintf("/Subtype/Image/Width %d/Height %[1]d/BitsPerComponent 8/ColorSpace/DeviceGray", side) + strings.Repeat(" ", shift)
		file := onePage("", objects{7: stream(entries, string(picture))}).file()
		doctest.Expect(t, read.Bytes(t, file, false), premis.Valid)
		doctest.Expect(t, read.Bytes(t, doctest.Zeroed(file, 32*docscan.Block, docscan.Block), false), premis.Valid, "document-zeros")
	}
}
