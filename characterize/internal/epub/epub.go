// Package epub characterizes an EPUB 2 or 3 and checks that it is whole.
package epub

import (
	"archive/zip"
	"context"
	"encoding/xml"
	"io"
	"strings"

	"github.com/rollcall-archive/rollcall/characterize/internal/docscan"
	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/internal/xmlread"
	"github.com/rollcall-archive/rollcall/premis"
)

// Read characterizes an EPUB.
func Read(ctx context.Context, src probe.Source, report *probe.Report) error {
	return docscan.Run(ctx, src, report, func(scan *docscan.Scan) { newReader(scan).read() })
}

// entry is one file in the container.
type entry struct {
	*zip.File
	// mediaType is what a manifest declares, or "" when none lists the entry.
	mediaType string
	// encrypted entries cannot be read; obfuscated fonts are not among them.
	encrypted bool
	// verified says that the entry was read to its checksum, or that the attempt was reported.
	verified bool
	// named says that a style sheet gives this font a name.
	named bool
}

type reader struct {
	*docscan.Scan
	entries []*entry
	byName  map[string]*entry

	fonts                             *docscan.List[premis.Font]
	languages, references, mediaTypes docscan.Texts
}

func newReader(scan *docscan.Scan) *reader {
	doc := &scan.Document
	return &reader{
		Scan:       scan,
		byName:     map[string]*entry{},
		fonts:      docscan.NewList(scan, "fonts", &doc.Fonts),
		languages:  docscan.NewTexts(scan, "languages", &doc.Languages),
		references: docscan.NewTexts(scan, "references", &doc.References),
		mediaTypes: docscan.NewTexts(scan, "media types", &doc.MediaTypes),
	}
}

func (r *reader) read() {
	if !r.openArchive() {
		return
	}
	r.checkMimetype()
	r.readEncryption()
	for _, rendition := range r.readContainer() {
		r.readPackage(rendition)
	}
	for _, e := range r.entries {
		if r.Err() == nil {
			r.readResource(e)
		}
	}
	r.WarnOfUnclaimedZeros("the space between entries", r.Size(), docscan.FollowsBlocks)
	r.listUnnamedFonts()
	if r.Document.Created == "" {
		r.Document.Created = r.zipDate()
	}
}

func (r *reader) readResource(e *entry) {
	touched := r.claimZeros(e)
	switch kind := e.mediaType; {
	case e.verified:
	case e.encrypted:
		r.verify(e)
		if strings.HasPrefix(kind, "image/") {
			r.Document.ImageCount++
			r.AddBitstream(declaredBitstream(e))
		}
	case isMarkup(kind):
		r.readContent(e)
	case kind == "text/css":
		// Any bytes are a style sheet, so only the ZIP can fail, and parse records that.
		_ = r.parse(e, func(data io.Reader) error {
			css, _ := xmlread.ToUTF8(data)
			return r.scanStyles(e, css)
		})
	case isRaster(kind):
		r.readImage(e)
	case !r.Deep && !touched && (strings.HasPrefix(kind, "audio/") || strings.HasPrefix(kind, "video/")):
		r.checkPlace(e) // recordings are large, and we have no parser to feed them to
	default:
		r.verify(e)
	}
}

// parseXML visits an entry's tokens and reports whether it could be read. When it is not
// well-formed, code names the finding.
func (r *reader) parseXML(e *entry, code string, visit func(xml.Token)) bool {
	complete := false
	err := r.parse(e, func(data io.Reader) error {
		err := r.XML(data, visit)
		complete = err == nil
		return err
	})
	if err != nil {
		r.Malformed(code, probe.NoOffset, "%s is not well-formed: %v", e.Name, err)
	}
	return complete
}
