package pdf

import (
	"bytes"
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

// As Word writes it: the table calls an object free, and an empty update points to the stream that lists it.
func TestHybridFileHasOneSize(t *testing.T) {
	file := onePage("/Resources 7 0 R", objects{6: stream("/Type/ObjStm/N 1/First 4", "7 0 <<>>"), 7: ""}).file()
	table, hidden := bytes.LastIndex(file, []byte("\nxref"))+1, len(file)
	file = fmt.Appendf(file, "8 0 obj\n%s\nendobj\n", stream("/Type/XRef/Size 9/W[1 1 1]/Index[7 1]", "\x02\x06\x00"))
	for size, codes := range map[int][]string{8: nil, 9: nil, 7: {"pdf-size-wrong"}, 10: {"pdf-size-wrong"}} {
		hybrid := fmt.Appendf(slices.Clone(file), "xref\n0 0\ntrailer\n<</Size %d/Root 1 0 R/Prev %d/XRefStm %d>>\nstartxref\n%d\n%%%%EOF\n", size, table, hidden, len(file))
		doctest.Expect(t, read.Bytes(t, hybrid, false), premis.Valid, codes...)
	}
}
