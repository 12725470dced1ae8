//go:build unix

package exchange_test

import (
	"bytes"
	"fmt"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/rollcall-archive/rollcall/characterize/validator"
	"github.com/rollcall-archive/rollcall/pipeline"
	"github.com/rollcall-archive/rollcall/pipeline/exchange"
)

const (
	unvalidated = "PDF/A-1b is claimed by the file; rollcall has not validated its conformance"
	structural  = "PDF/A-1b is claimed by the file. This is a structural check of the PDF, and does not validate conformance to PDF/A."
	identified  = "PDF/A-1b is claimed by the file. Identification goes by that claim, and does not validate conformance to PDF/A."
	remark      = "PDF/A is only claimed by 1 file"
)

// pdfWith is a sound PDF of one page, with these attributes in its XMP.
func pdfWith(attributes string) []byte {
	xmp := `<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><r:Description ` + attributes + `/></r:RDF>`
	file, table := []byte("%PDF-1.4\n"), "xref\n0 5\n0000000000 65535 f \n"
	for i, body := range []string{"<</Type/Catalog/Pages 2 0 R/Metadata 4 0 R>>", "<</Type/Pages/Kids[3 0 R]/Count 1>>", "<</Type/Page/Parent 2 0 R>>",
		fmt.Sprintf("<</Length %d>>stream\n%s\nendstream", len(xmp), xmp)} {
		table += fmt.Sprintf("%010d 00000 n \n", len(file))
		file = fmt.Appendf(file, "%d 0 obj\n%s\nendobj\n", i+1, body)
	}
	return fmt.Appendf(file, "%strailer\n<</Size 5/Root 1 0 R>>\nstartxref\n%d\n%%%%EOF\n", table, len(file))
}

func archiveOfPDFA(t *testing.T) *archive {
	a := newArchive(t, "sqlite")
	a.write("HD01/claim.pdf", pdfWith(`xmlns:pdfaid="http://www.aiim.org/pdfa/ns/id/" pdfaid:part="1" pdfaid:conformance="B"`))
	a.write("HD01/plain.pdf", pdfWith(""))
	a.run(pipeline.Ingest(t.Context(), a.Catalogue, a.path("HD01"), pipeline.IngestOptions{Options: a.Options}))
	return a
}

// validate ingests a drive again, with a script that writes a report in the place of veraPDF.
func (a *archive) validate(drive, report string) {
	script := "#!/bin/sh\n[ $1 = --version ] && { echo veraPDF 1.28.2; exit; }\necho '<report><jobs><job>" + report + "</job></jobs></report>'\n"
	check(a.t, os.WriteFile(a.path("verapdf"), []byte(script), 0o700))
	a.t.Setenv("ROLLCALL_VERAPDF", a.path("verapdf"))
	tool, err := validator.Open(a.t.Context(), "verapdf", time.Minute)
	check(a.t, err)
	a.run(pipeline.Ingest(a.t.Context(), a.Catalogue, drive, pipeline.IngestOptions{Options: a.Options,
		Analysis: pipeline.Analysis{Validators: []*validator.Tool{tool}}}))
}

func (a *archive) wantCount(format, words string, want int) {
	a.t.Helper()
	if got := bytes.Count(a.export(format, ""), []byte(words)); got != want {
		a.t.Errorf("%s has %q %d times, want %d", format, words, got, want)
	}
}

func TestEveryExportSaysThatPDFAIsOnlyClaimed(t *testing.T) {
	a := archiveOfPDFA(t)
	for format, wanted := range map[string][]string{
		exchange.PREMIS: {unvalidated, structural, identified}, exchange.METS: {unvalidated, structural, identified},
		exchange.NDK: {unvalidated, structural, identified}, exchange.CSH: {structural, identified},
		exchange.CSV: {unvalidated}, exchange.DROID: nil,
	} {
		a.wantCount(format, "is claimed by", len(wanted))
		a.wantTold("", remark)
		for _, words := range wanted {
			a.wantCount(format, words, 1)
		}
	}
	var strict bytes.Buffer
	_, err := exchange.Export(t.Context(), a.Catalogue, &strict, exchange.ExportOptions{Format: exchange.CSH, Strict: true})
	if check(t, err); !bytes.Contains(strict.Bytes(), []byte(identified)) {
		t.Errorf("strict: %s", &strict)
	}
	wantProfile(t, strict.Bytes(), true)
	wantSoundXML(t, a, "")
	wantRoundTrip(t, a, "sqlite")
}

func TestRecordsWithoutTheWordsGetThemOnce(t *testing.T) {
	records := archiveOfPDFA(t).export(exchange.CSH, "")
	bare := records
	for _, words := range []string{structural, identified} {
		bare = bytes.Replace(bare, []byte(`,{"eventDetailInformation":{"eventDetail":"`+words+`"}}`), nil, 1)
	}
	if bytes.Contains(bare, []byte("claimed")) {
		t.Fatalf("the words are still there: %s", bare)
	}
	for _, document := range [][]byte{records, bare} {
		other := newArchive(t, "sqlite")
		other.load(document, exchange.ImportOptions{})
		wantSame(t, "CSH", other.export(exchange.CSH, ""), records)
	}
}

func TestExportsGiveVeraPDFsVerdict(t *testing.T) {
	const report = `<validationReport profileName="PDF/A-1B validation profile" isCompliant="%s"/>`
	for compliant, words := range map[string]string{
		"true":    "PDF/A-1b is claimed by the file; veraPDF has validated its conformance",
		"false":   "PDF/A-1b is claimed by the file; veraPDF did not pass it",
		"no word": unvalidated,
	} {
		t.Run(compliant, func(t *testing.T) {
			// The imported record has the note from before the verdict.
			first, a := archiveOfPDFA(t), newArchive(t, "sqlite")
			a.load(first.export(exchange.PREMIS, ""), exchange.ImportOptions{})
			a.validate(first.path("HD01"), fmt.Sprintf(report, compliant))
			for _, format := range []string{exchange.PREMIS, exchange.NDK, exchange.CSV} {
				a.wantCount(format, words, 1)
				a.wantCount(format, "claimed by the file;", 1)
				a.wantCount(format, "This check does not validate", 0)
				if remarked := slices.ContainsFunc(a.told, func(r pipeline.Result) bool { return r.Status == "" }); remarked != (words == unvalidated) {
					t.Errorf("%s: %+v", format, a.told)
				}
			}
			wantRoundTrip(t, a, "sqlite")
		})
	}
}
