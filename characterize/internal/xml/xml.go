// Package xml checks that a document is well-formed by XML 1.0 (fifth edition) or 1.1. It builds no
// tokens, fetches nothing and expands no entity: the text of each is checked once, on its own.
package xml

import (
	"context"
	"errors"
	"io"
	"slices"
	"sync"

	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/internal/xmlread"
	"github.com/rollcall-archive/rollcall/premis"
)

// docs/companions.md states these limits.
const (
	maxName = 16 << 10
	// maxDepth is for elements, and maxNesting for entities and the groups of a content model.
	maxDepth, maxNesting = 10_000, 64
	maxAttributes        = 10_000
	// maxHeld is for the names of open elements and of one tag's attributes, and again for entities.
	maxHeld = 1 << 20
)

const headSize = 1 << 10

var windows = sync.Pool{New: func() any { return new([4 * maxName]byte) }}

// Read checks a document. Only the first fault is reported, since what follows it has no meaning.
func Read(_ context.Context, src probe.Source, report *probe.Report) error {
	head := make([]byte, min(src.Size, headSize))
	if err := probe.ReadFull(src, head, 0); err != nil {
		return err
	}
	start := xmlread.ReadStart(head)
	version, label := start.Declared()
	stored := io.NewSectionReader(src, int64(start.Mark), src.Size-int64(start.Mark))
	text, err := start.Strict(stored, label)
	if err != nil {
		report.Unchecked("xml-encoding-unknown", 0, "%v", err)
		return nil
	}
	checkLabel(start, label, report)

	window := windows.Get().(*[4 * maxName]byte)
	defer windows.Put(window)
	p := parser{scanner: scanner{src: text, window: window[:0], version11: version == "1.1"}, dtd: &dtd{}}
	p.document()
	found, ok := errors.AsType[*fault](p.err)
	if !ok {
		return p.err
	}
	offset := found.offset + int64(start.Mark)
	if text != io.Reader(stored) {
		offset = probe.NoOffset
	}
	switch found.kind {
	case overLimit:
		report.Unchecked("xml-limit", offset, "line %d: %v", found.line, found)
	case truncated:
		report.Malformed("xml-truncated", src.Size, "line %d: %v", found.line, found)
	default:
		report.Malformed("xml-malformed", offset, "line %d: %v", found.line, found)
	}
	return nil
}

// ReadText is Read for a web page or a text, which may begin like XML without being any.
func ReadText(ctx context.Context, src probe.Source, report *probe.Report) error {
	asXML := probe.Report{Validity: report.Validity}
	err := Read(ctx, src, &asXML)
	if i := slices.IndexFunc(asXML.Findings, premis.Finding.Fails); i >= 0 {
		report.Unchecked("xml-only-declared", probe.NoOffset, "the text begins like XML, but is not well-formed: %s", asXML.Findings[i].Message)
	} else {
		*report = asXML
	}
	return err
}

// checkLabel compares the declared encoding with the one that the bytes show.
func checkLabel(start xmlread.Start, label string, report *probe.Report) {
	switch shown, declared := start.Unicode(), xmlread.UnicodeOf(label); {
	case label == "" || shown == declared:
	case shown != "":
		report.Warn("xml-encoding-mismatch", 0, "the document declares %s, but is in %s", label, shown)
	case declared != "UTF-8":
		report.Invalid("xml-encoding-mismatch", 0, "the document declares %s, but has one byte to a character", label)
	}
}
