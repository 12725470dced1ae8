// Package docscan holds what the PDF and EPUB readers share: bounded findings and lists,
// a guarded XML reader, and the way to an embedded image.
package docscan

import (
	"context"
	"fmt"
	"slices"

	"github.com/rollcall-archive/rollcall/characterize/internal/budget"
	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/premis"
)

const (
	// MaxListed bounds each list in a record: fonts, references, entries, bitstreams.
	MaxListed = 20_000
	// bitstreamCost is about what a bitstream and its image take in memory.
	bitstreamCost = 512
	// findingWork is what wording a finding costs, in bytes of plain reading.
	findingWork = 256
)

// Scan is the reading of one document.
type Scan struct {
	*budget.Budget
	Document premis.Document
	// Deep asks for all content to be decoded.
	Deep bool

	ctx    context.Context
	src    probe.Source
	report *probe.Report
	// cut holds the names of the lists that are full.
	cut map[string]bool
	// claimed holds the parts that runs of zeros touch.
	claimed []Extent
	// errors counts the findings that are errors.
	errors int
}

// Run calls read and completes the report. Like a format package's Read, it returns an
// error only when the source could not be read or ctx ended.
func Run(ctx context.Context, src probe.Source, report *probe.Report, read func(*Scan)) error {
	s := &Scan{Budget: budget.New(ctx, src, src.Size), Deep: src.Deep, ctx: ctx, src: src, report: report, cut: map[string]bool{}}
	defer s.Close()
	read(s)
	if err := s.Err(); budget.IsLimit(err) {
		report.Unchecked("document-limit", probe.NoOffset, "not read to its end: %v", err)
	} else if err != nil {
		return err
	}
	document := s.Document // a copy, so that the report does not keep the scan alive
	report.Document = &document
	report.Application = application(document.Producer, document.Created)
	return nil
}

type recorder func(code string, offset int64, format string, args ...any)

func (s *Scan) record(to recorder, code string, offset int64, format string, args []any) {
	// Whatever goes wrong after reading has stopped is a consequence of that.
	if s.Structure.Spend(findingWork) == nil {
		to(code, offset, "%s", Clean(fmt.Sprintf(format, args...)))
	}
}

// Malformed records that the document cannot be read to its end.
func (s *Scan) Malformed(code string, offset int64, format string, args ...any) {
	s.errors++
	s.record(s.report.Malformed, code, offset, format, args)
}

// Invalid records that the document breaks a rule of its format.
func (s *Scan) Invalid(code string, offset int64, format string, args ...any) {
	s.errors++
	s.record(s.report.Invalid, code, offset, format, args)
}

// Errors returns how many errors have been recorded so far.
func (s *Scan) Errors() int { return s.errors }

// Unchecked records that a part was not examined.
func (s *Scan) Unchecked(code string, offset int64, format string, args ...any) {
	s.record(s.report.Unchecked, code, offset, format, args)
}

// Warn records a small fault.
func (s *Scan) Warn(code string, offset int64, format string, args ...any) {
	s.record(s.report.Warn, code, offset, format, args)
}

// Failed reports whether err is the document's fault, which the caller then records.
// An error that comes from one of our limits is recorded here, and is not damage.
func (s *Scan) Failed(part string, err error) bool {
	if budget.IsLimit(err) {
		s.Unchecked("document-limit", probe.NoOffset, "%s was not examined: %v", part, err)
		return false
	}
	return err != nil && s.Err() == nil
}

// Inhibit records encryption.
func (s *Scan) Inhibit(inhibitor premis.Inhibitor) {
	s.Document.Encrypted = true
	s.report.Inhibitors = append(s.report.Inhibitors, inhibitor)
}

// AddBitstream records an image or attachment.
func (s *Scan) AddBitstream(b probe.Bitstream) {
	if s.hasRoom("bitstreams", len(s.report.Bitstreams), bitstreamCost+2*len(b.Name)) {
		s.report.Bitstreams = append(s.report.Bitstreams, b)
	}
}

// List collects distinct values in the order in which they were met.
type List[T comparable] struct {
	scan   *Scan
	name   string
	values *[]T
	seen   map[T]bool
}

// NewList returns a list that appends to values. The name is for messages.
func NewList[T comparable](s *Scan, name string, values *[]T) *List[T] {
	return &List[T]{scan: s, name: name, values: values, seen: map[T]bool{}}
}

// Add adds a value that holds size bytes of text, unless it is empty or known.
func (l *List[T]) Add(value T, size int) {
	const overhead = 96
	var empty T
	if value != empty && !l.seen[value] && l.scan.hasRoom(l.name, len(*l.values), overhead+size) {
		l.seen[value] = true
		*l.values = append(*l.values, value)
	}
}

// Texts is a list of strings that come from a file.
type Texts struct{ list *List[string] }

// NewTexts returns a list that appends to values. The name is for messages.
func NewTexts(s *Scan, name string, values *[]string) Texts {
	return Texts{NewList(s, name, values)}
}

// Add cleans a string and adds it, unless it is empty or known.
func (t Texts) Add(text string) {
	text = Clean(text)
	t.list.Add(text, len(text))
}

func (s *Scan) hasRoom(list string, length, cost int) bool {
	if length < MaxListed {
		return s.Keep(int64(cost)) == nil
	}
	if !s.cut[list] {
		s.cut[list] = true
		s.Warn("document-list-cut", probe.NoOffset, "only the first %d %s are listed", MaxListed, list)
	}
	return false
}

// Feature records one of documentMD's features, when it is present.
func (s *Scan) Feature(name string, present bool) {
	if i, known := slices.BinarySearch(s.Document.Features, name); present && !known {
		s.Document.Features = slices.Insert(s.Document.Features, i, name)
	}
}
