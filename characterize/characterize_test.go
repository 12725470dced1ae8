package characterize

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"image"
	"image/color/palette"
	"image/gif"
	"image/png"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/rollcall-archive/rollcall/characterize/internal/fixture"
	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/characterize/internal/tiff/tag"
	"github.com/rollcall-archive/rollcall/premis"
)

func mustRead(t testing.TB, name string, data []byte, deep bool) Result {
	t.Helper()
	var scan ZeroScan
	_, _ = scan.Write(data)
	result, err := File(t.Context(), name, bytes.NewReader(data), int64(len(data)), Options{Deep: deep, Zeros: &scan})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// samples returns a sound file of each kind that the standard library or fixture can write.
func samples(t testing.TB) map[string][]byte {
	picture := image.NewPaletted(image.Rect(0, 0, 300, 300), palette.Plan9)
	picture.Pix = fixture.Noise(1, len(picture.Pix))
	var asPNG, asGIF bytes.Buffer
	if err := errors.Join(png.Encode(&asPNG, picture), gif.Encode(&asGIF, picture, nil)); err != nil {
		t.Fatal(err)
	}
	page := fixture.Grey(300, 300).With(tag.ICCProfile, fixture.Blob(fixture.ICC("Grey"))).With(tag.XMP, fixture.Blob(fixture.XMP("Tool")))
	asJPEG := fixture.JPEG(300, 300, picture.Pix)
	return map[string][]byte{
		"PNG": asPNG.Bytes(), "GIF": asGIF.Bytes(), "JPEG": asJPEG,
		"TIFF": fixture.Layout{}.TIFF(page,
			page.Set(tag.Compression, 5).Holding(fixture.LZW(picture.Pix)),
			page.Set(tag.Compression, 7).Holding(asJPEG),
			page.Set(tag.Compression, 8).Holding(fixture.Zlib(picture.Pix)),
			fixture.Grey(1, 9000).Set(tag.BitsPerSample, 1).Set(tag.Compression, 4).Holding(bytes.Repeat([]byte{0xFF}, 1125))),
	}
}

func TestTheBytesChooseTheParser(t *testing.T) {
	for kind, data := range samples(t) {
		if got := mustRead(t, "misnamed.pdf", data, true); got.Kind != kind || got.Technical.Validity != premis.Valid {
			t.Errorf("got %s, %+v; want a valid %s", got.Kind, got.Technical, kind)
		}
	}
}

func TestBrokenDocumentsReachTheirParser(t *testing.T) {
	for name, c := range map[string]struct{ data, kind string }{
		"book.EPUB": {"PK\x03\x04 cut short", "EPUB"},
		"book":      {"PK\x03\x04" + strings.Repeat("\x00", 26) + "mimetypeapplication/epub+zip", "EPUB"},
		"report":    {"%PDF-1.4\n1 0 obj", "PDF"},
		"mail.pdf":  {"Content-Type: application/pdf\n\n%PDF-1.4\n1 0 obj", "PDF"},
	} {
		if got := mustRead(t, name, []byte(c.data), false); got.Kind != c.kind || got.Technical.Validity != premis.Malformed {
			t.Errorf("%s: got %+v, want a malformed %s", name, got, c.kind)
		}
	}
}

func TestEmbeddedImagesAreReadAndDocumentsAreNot(t *testing.T) {
	for data, want := range map[string]premis.Validity{string(samples(t)["JPEG"]): premis.Valid, "%PDF-1.4": premis.Unchecked} {
		report, err := examineEmbedded(t.Context(), probe.Source{ReaderAt: strings.NewReader(data), Size: int64(len(data))})
		if err != nil || report.Validity != want {
			t.Errorf("%.8q: got %+v, %v; want %s", data, report, err, want)
		}
	}
}

func TestWhatWeDoNotReadIsUnchecked(t *testing.T) {
	for name, data := range map[string]string{
		"empty.tif": "", "one.tif": "I", "notes.txt": "A PDF begins with %PDF-1.4", "plain.zip": "PK\x03\x04",
		"camera.NEF": "MM\x00*\x00\x00\x00\x08", "film.mj2": "\x00\x00\x00\x0CjP  \r\n\x87\n\x00\x00\x00\x14ftypmjp2",
	} {
		got := mustRead(t, name, []byte(data), true)
		if got.Kind != "" || got.Technical.Validity != premis.Unchecked || got.Technical.Findings != nil {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

// flakyReader fails one read, and counts them all.
type flakyReader struct {
	data                 []byte
	failAt, reads, bytes int
	err                  error
}

func (f *flakyReader) ReadAt(p []byte, offset int64) (int, error) {
	f.bytes += len(p)
	if f.reads++; f.reads == f.failAt {
		return 0, f.err
	}
	return bytes.NewReader(f.data).ReadAt(p, offset)
}

func TestAFailedReadIsNeverAVerdict(t *testing.T) {
	medium := errors.New("input/output error")
	for kind, data := range samples(t) {
		// io.EOF inside the file means that it shrank while it was read.
		for cause, want := range map[error]error{medium: medium, io.EOF: io.ErrUnexpectedEOF} {
			for failAt := 1; ; failAt++ {
				source := &flakyReader{data: data, failAt: failAt, err: cause}
				result, err := File(t.Context(), "scan", source, int64(len(data)), Options{Deep: true})
				if source.reads < failAt {
					break
				}
				if !errors.Is(err, want) || !strings.Contains(err.Error(), "scan") || result.Technical.Validity != "" {
					t.Fatalf("%s, read %d: got %v and %+v", kind, failAt, err, result)
				}
			}
		}
	}
}

func TestCancellationIsAnError(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	data := fixture.Grey(2, 2).TIFF()
	if _, err := File(ctx, "scan", bytes.NewReader(data), int64(len(data)), Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestAPanicCostsOneFinding(t *testing.T) {
	faulty := format{kind: "PDF", read: func(context.Context, probe.Source, *probe.Report) error { panic("bad \xff\x00index") }}
	report, err := faulty.run(t.Context(), probe.Source{})
	got := newResult("PDF", report).Technical
	if err != nil || got.Validity != premis.Unchecked || len(got.Findings) != 1 || !strings.HasSuffix(got.Findings[0].Message, "bad \uFFFDindex") {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestFindingsAreCapped(t *testing.T) {
	data := fixture.Grey(2, 500).Set(tag.RowsPerStrip, 1).Holding(slices.Repeat([][]byte{{1}}, 500)...).TIFF()
	findings := mustRead(t, "scan", data, false).Technical.Findings
	if len(findings) != 10 || !strings.HasSuffix(findings[9].Message, "(and 490 more of this kind)") || *findings[0].Offset != 8 {
		t.Errorf("got %+v", findings)
	}
}

func TestTextFromFilesIsSafeToStore(t *testing.T) {
	bad := "a\x00\xff" + strings.Repeat("é", 9999)
	list := func() []string { return []string{bad} }
	result := newResult("PDF", &probe.Report{
		Images:      []premis.Image{{Make: bad, ICCProfile: &premis.ICCProfile{Name: bad}}},
		Document:    &premis.Document{Title: bad, Entries: list(), Fonts: []premis.Font{{Name: bad}}, ICCProfiles: []premis.ICCProfile{{Name: bad}}},
		Application: premis.CreatingApplication{Name: bad},
		Inhibitors:  []premis.Inhibitor{{Type: bad, Targets: list()}},
		Bitstreams:  []probe.Bitstream{{Name: bad, Image: &premis.Image{ColorSpace: bad}}},
	})
	// The encoder writes these escapes for a NUL and for a byte that is not UTF-8.
	encoded, err := json.Marshal(result)
	if err != nil || bytes.Contains(encoded, []byte(`\u0000`)) || bytes.Contains(encoded, []byte(`\ufffd`)) || len(encoded) > 12*maxString {
		t.Errorf("%d bytes, %v: %.300s", len(encoded), err, encoded)
	}
}

func TestWithoutDeepThePixelsOfATIFFAreNotRead(t *testing.T) {
	source := &flakyReader{data: fixture.Grey(1000, 1000).TIFF()}
	result, err := File(t.Context(), "scan", source, int64(len(source.data)), Options{})
	if err != nil || result.Technical.Validity != premis.Valid || source.reads > 4 || source.bytes > 4<<10 {
		t.Errorf("%d reads of %d bytes gave %+v, %v", source.reads, source.bytes, result, err)
	}
}

func TestUnmatched(t *testing.T) {
	for _, c := range []struct {
		name string
		size int64
		want string
	}{
		{"roll/0001.TIF", 9, "signature-missing"}, {"book.epub", 9, "signature-missing"}, {"0001.jp2", 0, "file-empty"},
		{"notes.txt", 9, ""}, {"scans.tif/README", 9, ""}, {"roll/._0001.tif", 9, ""}, {"~$report.docx", 162, ""},
	} {
		if finding, malformed := Unmatched(c.name, c.size); finding.Code != c.want || malformed != (c.want != "") {
			t.Errorf("%s: got %+v, %t; want %q", c.name, finding, malformed, c.want)
		}
	}
}
