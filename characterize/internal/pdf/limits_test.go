package pdf

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/rollcall-archive/rollcall/characterize/internal/docscan"
	"github.com/rollcall-archive/rollcall/characterize/internal/docscan/doctest"
	"github.com/rollcall-archive/rollcall/premis"
)

// bomb is Flate data inside Flate data, a few hundred bytes that expand to the given size.
func bomb(entries string, mebibytes int) string {
	var out bytes.Buffer
	out.WriteString("\x78\x9C")
	// A flushed block that starts afresh can be repeated.
	block := flushed(strings.Repeat(" ", 1<<20))
	for range mebibytes {
		out.WriteString(block)
	}
	return stream(entries+"/Filter[/FlateDecode/FlateDecode]", deflate(out.String()))
}

func hostileFiles() map[string]func() []byte {
	with := func(more objects) []byte { return onePage("", more).file() }
	return map[string]func() []byte{
		"nested arrays":       func() []byte { return with(objects{7: strings.Repeat("[", 1e6)}) },
		"nested dictionaries": func() []byte { return with(objects{7: strings.Repeat("<</A", 1e6)}) },
		"long array":          func() []byte { return onePage("", objects{7: "[" + strings.Repeat("[]", 1e6) + "]"}).packed() },
		"many filters":        func() []byte { return with(objects{7: stream("/Filter["+strings.Repeat("/Fl", 1000)+"]", "x")}) },
		"content bomb":        func() []byte { return with(objects{7: bomb("", 4096)}) },
		"metadata bomb":       func() []byte { return with(objects{1: "<</Pages 2 0 R/Metadata 8 0 R>>", 8: bomb("", 100)}) },
		"profile bomb":        func() []byte { return onePage("/Group<</CS[/ICCBased 7 0 R]>>", objects{7: bomb("", 100)}).file() },
		"object stream bomb":  func() []byte { return onePage("", objects{7: strings.Repeat(" ", 20<<20)}).packed() },
		"declared objects":    func() []byte { return withXrefStream([]byte("%PDF-1.5\n"), "/Size 4000000000/W[1 1 0]", "") },
		"listed objects": func() []byte {
			return withXrefStream([]byte("%PDF-1.5\n"), "/Size 8000000/W[0 1 0]", strings.Repeat("\x09", 8e6))
		},
		"wide rows": func() []byte {
			return with(objects{7: stream("/Filter/Fl/DecodeParms<</Predictor 12/Columns 4000000000>>", deflate("x"))})
		},
		"one object read over and over": func() []byte {
			return onePage("/Annots["+strings.Repeat("<</Subtype 7 0 R>>", 20_000)+"]", objects{7: "[" + strings.Repeat("/A", 20_000) + "]"}).file()
		},
	}
}

func TestHostileFilesAreRefused(t *testing.T) {
	for name, file := range hostileFiles() {
		t.Run(name, func(t *testing.T) { doctest.Expect(t, read.Bytes(t, file(), true), premis.Unchecked, "document-limit") })
	}
}

func TestFortyReadersStayWithinMemory(t *testing.T) {
	for _, name := range []string{"long array", "object stream bomb"} {
		t.Run(name, func(t *testing.T) { read.ExpectBoundedMemory(t, hostileFiles()[name]()) })
	}
}

func TestLongChainsNeedNoStack(t *testing.T) {
	const depth = 100_000
	doc := onePage("", nil)
	doc[2] = "<</Type/Pages/Kids[10 0 R]/Count 1>>"
	for i := 10; i < depth; i++ {
		doc[i] = fmt.Sprintf("<</Type/Pages/Kids[%d 0 R]>>", i+1)
	}
	doc[depth] = "<</Type/Pages/Kids[3 0 R]>>"
	doctest.Expect(t, read.Bytes(t, doc.packed(), false), premis.Valid)
}

func scannedBook(pages int, image string) []byte {
	doc, kids := onePage("", nil), []byte{}
	for i := range pages {
		number := 10 + 2*i
		kids = fmt.Appendf(kids, "%d 0 R ", number)
		doc[number] = fmt.Sprintf("<</Type/Page/Resources<</XObject<</I %d 0 R>>>>>>", number+1)
		doc[number+1] = image
	}
	doc[2] = fmt.Sprintf("<</Type/Pages/Kids[%s]/Count %d>>", kids, pages)
	return doc.file()
}

func TestImagesAreCountedBeyondTheList(t *testing.T) {
	report := read.Bytes(t, scannedBook(docscan.MaxListed+1, stream("/Subtype/Image/Width 1/Height 1/ImageMask true", "x")), false)
	doctest.Expect(t, report, premis.Valid, "document-list-cut")
	doctest.Equal(t, "images and bitstreams", []int{report.Document.ImageCount, len(report.Bitstreams)}, []int{docscan.MaxListed + 1, docscan.MaxListed})
}

type countingReader struct {
	io.ReaderAt
	bytes int
}

func (r *countingReader) ReadAt(p []byte, offset int64) (int, error) {
	r.bytes += len(p)
	return r.ReaderAt.ReadAt(p, offset)
}

func TestSamplesAreNotReadUnlessDeep(t *testing.T) {
	file := scannedBook(10, stream("/Subtype/Image/Width 1000/Height 1000/BitsPerComponent 8/ColorSpace/DeviceGray", strings.Repeat("x", 1e6)))
	source := &countingReader{ReaderAt: bytes.NewReader(file)}
	report, err := read.From(t.Context(), source, int64(len(file)), false)
	if doctest.Expect(t, report, premis.Valid); err != nil || source.bytes > len(file)/20 {
		t.Errorf("read %d of %d bytes: %v", source.bytes, len(file), err)
	}
}

func BenchmarkScannedBook(b *testing.B) {
	file := scannedBook(500, stream("/Subtype/Image/Width 400/Height 400/Filter/DCTDecode", doctest.JPEG(400, 400)))
	b.SetBytes(int64(len(file)))
	for b.Loop() {
		read.Bytes(b, file, false)
	}
}

func FuzzRead(f *testing.F) {
	black := strings.Repeat("\x00", 600)
	read.FuzzZeroed(f, everything().file(), everything().packed(),
		withImage(grey, black).file(),
		withImage(grey+"/Filter/DCTDecode", doctest.JPEG(96, 64)).file(),
		onePage("/Contents 4 0 R", objects{4: stream("", "BI ID "+black+" EI")}).file(),
		objects{4: ""}.update(withImage("/Width 8/Height 16/Filter/CCF/DecodeParms<</K -1/Columns 8>>", "\xFF\xFF"+black).file()),
		onePage("", objects{8: "<</Filter/Standard/V 4/R 4/P -4/CF<</S<</CFM/AESV2>>>>/StmF/S/O(o)/U(u)>>"}).appendTo([]byte("%PDF-1.6\n"), "/Encrypt 8 0 R"))
}
