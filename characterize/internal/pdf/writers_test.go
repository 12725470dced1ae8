package pdf

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/rollcall-archive/rollcall/characterize/internal/docscan/doctest"
	"github.com/rollcall-archive/rollcall/characterize/internal/fixture"
	"github.com/rollcall-archive/rollcall/premis"
)

func TestWhatOtherProgramsWriteIsValid(t *testing.T) {
	original := scanned(t, codings["Flate"], doctest.Frame(1, 60), make([]byte, width*height))
	for _, command := range []string{
		"qpdf --linearize in out", "qpdf --object-streams=generate in out", "qpdf --linearize --object-streams=generate in out",
		"qpdf --qdf in out", "pdftocairo -pdf in out", "pdfunite in in out",
	} {
		t.Run(command, func(t *testing.T) {
			words := strings.Fields(command)
			report := read.Bytes(t, convert(t, original, "in", "out", words[0], words[1:]...), false)
			codes := fixture.Codes(report.Findings)
			if words[0] == "pdfunite" { // some releases count only the objects in use, and qpdf warns of that too
				codes = slices.DeleteFunc(codes, func(code string) bool { return code == "pdf-size-wrong" })
			}
			if report.Validity != premis.Valid || len(codes) > 0 {
				t.Errorf("got %s %s", report.Validity, doctest.JSON(report.Findings))
			}
		})
	}
	pgm := append(fmt.Appendf(nil, "P5\n%d %d\n255\n", width, height), doctest.Frame(1, 200)...)
	tiff := convert(t, pgm, "in", "out", "ppm2tiff", "-c", "none", "in", "out")
	for _, compression := range []string{"-n", "-z", "-j"} {
		doctest.Expect(t, read.Bytes(t, convert(t, tiff, "in", "out", "tiff2pdf", compression, "-o", "out", "in"), false), premis.Valid)
	}
}
