// Package pdf characterizes a PDF and checks its structure.
//
// It has its own object reader, because pdfcpu holds every stream of a file in memory and
// repairs a broken cross-reference without a word.
package pdf

import (
	"context"

	"github.com/rollcall-archive/rollcall/characterize/internal/docscan"
	"github.com/rollcall-archive/rollcall/characterize/internal/pdf/internal/cos"
	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/premis"
)

// Read characterizes a PDF.
func Read(ctx context.Context, src probe.Source, report *probe.Report) error {
	return docscan.Run(ctx, src, report, func(scan *docscan.Scan) { newReader(scan).read() })
}

type reader struct {
	*docscan.Scan
	file *cos.File
	// rebuilt says that the objects were found by searching a damaged file.
	rebuilt bool
	// end is where the last revision ends, if it does.
	end   int64
	graph graph

	fonts                                       *docscan.List[premis.Font]
	iccProfiles                                 *docscan.List[premis.ICCProfile]
	languages, references, filters, colorSpaces docscan.Texts

	profileOf   map[cos.Ref]*premis.ICCProfile
	pageOf      map[cos.Ref]int
	sharedPages map[int]bool
	// examined holds the attachments and lists of colour spaces that need no second look.
	examined refSet
	// pageContents holds the streams that pages name as their content.
	pageContents refSet
}

func newReader(scan *docscan.Scan) *reader {
	doc := &scan.Document
	return &reader{
		Scan:        scan,
		file:        cos.NewFile(scan.Budget),
		fonts:       docscan.NewList(scan, "fonts", &doc.Fonts),
		iccProfiles: docscan.NewList(scan, "ICC profiles", &doc.ICCProfiles),
		languages:   docscan.NewTexts(scan, "languages", &doc.Languages),
		references:  docscan.NewTexts(scan, "references", &doc.References),
		filters:     docscan.NewTexts(scan, "filters", &doc.Filters),
		colorSpaces: docscan.NewTexts(scan, "colour spaces", &doc.ColorSpaces),
		profileOf:   map[cos.Ref]*premis.ICCProfile{},
		pageOf:      map[cos.Ref]int{},
		sharedPages: map[int]bool{},
	}
}

func (r *reader) read() {
	r.readHeader()
	catalog := r.open()
	r.describeEncryption()
	for range r.file.Objects() {
		r.Document.ObjectCount++
	}
	if catalog != nil {
		r.describeCatalog(catalog)
	}
	r.describeInfo()
	r.describeXMP(catalog)
	r.walk(r.readPageTree(catalog))
	r.checkZerosOutsideStreams()
}
