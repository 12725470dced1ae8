package characterize

import (
	"fmt"

	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/premis"
)

// maxString leaves room for a long path or address inside a document.
const maxString = 2048

// newResult cleans all text that comes from files: a NUL or a stray byte would make
// PostgreSQL refuse the record, and a whole batch with it.
func newResult(kind string, report *probe.Report) Result {
	result := Result{
		Kind: kind,
		Technical: premis.Technical{
			Validity: report.Validity,
			Findings: summarize(report),
			Images:   report.Images,
			Document: report.Document,
		},
		Application: report.Application,
		Inhibitors:  report.Inhibitors,
	}
	clean(&result.Application.Name, &result.Application.Version, &result.Application.Date)
	for i := range report.Images {
		cleanImage(&report.Images[i])
	}
	if report.Document != nil {
		cleanDocument(report.Document)
	}
	for i := range result.Inhibitors {
		inhibitor := &result.Inhibitors[i]
		clean(&inhibitor.Type, &inhibitor.Key)
		cleanLists(inhibitor.Targets)
	}
	for _, stream := range report.Bitstreams {
		clean(&stream.Name, &stream.Format.Designation.Name, &stream.Format.Designation.Version)
		cleanLists(stream.Format.Notes)
		if stream.Image != nil {
			cleanImage(stream.Image)
		}
		result.Bitstreams = append(result.Bitstreams, Bitstream(stream))
	}
	return result
}

// summarize notes on the last finding of each code how many more there were.
func summarize(report *probe.Report) []premis.Finding {
	noted := map[string]bool{}
	for i := len(report.Findings) - 1; i >= 0; i-- {
		finding := &report.Findings[i]
		clean(&finding.Message)
		if more := report.Omitted(finding.Code); more > 0 && !noted[finding.Code] {
			finding.Message += fmt.Sprintf(" (and %d more of this kind)", more)
			noted[finding.Code] = true
		}
	}
	return report.Findings
}

func cleanImage(image *premis.Image) {
	clean(&image.Compression, &image.ColorSpace, &image.Make, &image.Model,
		&image.Software, &image.Created, &image.Producer)
	if profile := image.ICCProfile; profile != nil {
		clean(&profile.Name, &profile.Version)
	}
}

func cleanDocument(doc *premis.Document) {
	clean(&doc.Version, &doc.PDFA, &doc.Title)
	cleanLists(doc.Languages, doc.References, doc.Features, doc.Filters,
		doc.ColorSpaces, doc.MediaTypes, doc.Entries)
	for i := range doc.Fonts {
		clean(&doc.Fonts[i].Name)
	}
	for i := range doc.ICCProfiles {
		clean(&doc.ICCProfiles[i].Name, &doc.ICCProfiles[i].Version)
	}
}

func cleanLists(lists ...[]string) {
	for _, list := range lists {
		for i := range list {
			clean(&list[i])
		}
	}
}

func clean(texts ...*string) {
	for _, text := range texts {
		*text = probe.Clean(*text, maxString)
	}
}
