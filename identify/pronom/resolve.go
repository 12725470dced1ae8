package pronom

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"slices"
	"strconv"

	"github.com/rollcall-archive/rollcall/identify"
	"github.com/rollcall-archive/rollcall/identify/pronom/internal/match"
	"github.com/rollcall-archive/rollcall/identify/pronom/internal/signature"
)

const limitWarning = "the limit on matching work was reached, so some signatures were not searched to the end"

// evidence is one reason to think that a file is of a format.
type evidence struct {
	format int
	method identify.Method
	basis  string
	// start is where a signature's match begins.
	start int64
}

// resolve weighs the kinds of evidence: containers, then signatures, then text and extension.
func (s *Scan) resolve(ctx context.Context, r io.ReaderAt) (identify.Result, error) {
	var result identify.Result
	if err := ctx.Err(); err != nil {
		return result, err
	}
	hits, limited, err := s.stream.Finish(ctx, r)
	if err != nil || s.size == 0 {
		return result, err
	}
	if limited {
		result.Warnings = append(result.Warnings, limitWarning)
	}
	e, extension := s.engine, extensionOf(s.name)
	found := make([]evidence, 0, 4)
	for _, hit := range hits {
		slices.SortFunc(hit.Spans, func(a, b match.Span) int { return cmp.Compare(a.Offset, b.Offset) })
		found = add(found, evidence{e.formatOf[hit.Signature], identify.BySignature, describeSpans(hit.Spans), hit.Spans[0].Offset})
	}
	if kind, ok := e.containerKind(found, s.stream.Head()); ok {
		inside, warnings, err := e.containers().Match(ctx, kind, r, s.size)
		if err != nil {
			return result, err
		}
		result.Warnings = append(result.Warnings, warnings...)
		if len(inside) > 0 {
			found = found[:0]
		}
		for _, hit := range inside {
			found = add(found, evidence{format: hit.Format, method: identify.ByContainer, basis: hit.Basis})
		}
	}
	if len(found) == 0 {
		found = e.guess(extension, s.stream.Head())
	}
	for _, winner := range e.bestFirst(e.separateTwins(e.prioritize(found), extension), extension) {
		f := &e.formats[winner.format]
		result.Formats = append(result.Formats, identify.Format{
			PUID: f.PUID, Name: f.Name, Version: f.Version, MIME: f.MIME, Method: winner.method, Basis: winner.basis,
			ExtensionMismatch: len(f.Extensions) > 0 && !slices.Contains(f.Extensions, extension),
		})
	}
	return result, nil
}

// add keeps the first evidence for each format.
func add(found []evidence, next evidence) []evidence {
	if holds(found, next.format) {
		return found
	}
	return append(found, next)
}

func holds(found []evidence, format int) bool {
	return slices.ContainsFunc(found, func(e evidence) bool { return e.format == format })
}

// containerKind says how to open a file. DROID goes by trigger formats and siegfried by the
// first bytes; each opens some files that the other misses.
func (e *Engine) containerKind(found []evidence, head []byte) (signature.Kind, bool) {
	switch {
	case e.info.ContainerSignatures == 0:
		return 0, false
	case bytes.HasPrefix(head, []byte("PK\x03\x04")):
		return signature.ZIP, true
	case bytes.HasPrefix(head, []byte("\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1")):
		return signature.OLE2, true
	}
	for _, trigger := range e.triggers {
		if holds(found, trigger.Format) {
			return trigger.Kind, true
		}
	}
	return 0, false
}

// describeSpans gives offsets and lengths in siegfried's notation.
func describeSpans(spans []match.Span) string {
	text := append(make([]byte, 0, 96), "byte match at "...)
	pair := func(s match.Span, between string) {
		text = strconv.AppendInt(append(strconv.AppendInt(text, s.Offset, 10), between...), s.Length, 10)
	}
	if len(spans) == 1 {
		pair(spans[0], ", ")
		return string(text)
	}
	opening := "[["
	for _, span := range spans {
		text, opening = append(text, opening...), "] ["
		pair(span, " ")
	}
	return string(append(text, "]]"...))
}
