// Package listfile parses the checksum lists that vendors' tools write. It knows nothing of
// the disk: names come out as they were listed.
package listfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strings"

	"github.com/rollcall-archive/rollcall/internal/textfile"
	"github.com/rollcall-archive/rollcall/internal/workbook"
)

// Record is one file as listed. Its Digests are valid only during the call that passes it.
type Record struct {
	Line int
	// Name is empty for a sidecar's bare digest.
	Name    string
	Size    int64
	Digests []Digest
	// Unfinished is set on a last line without an ending, whose name may have been cut.
	Unfinished bool
	Roll       Roll

	form string
}

// Fault is a line that gave no record, or a flaw of the whole list.
type Fault struct {
	Line    int
	Kind    FaultKind
	Message string
}

// FaultKind tells faults apart.
type FaultKind uint8

// The kinds of fault. Only Unparsed and Truncated mean that something listed goes unchecked.
const (
	Unparsed FaultKind = iota
	Truncated
	CommentedOut
	NotAFile
	WrongTotal
	AbsentFolder
)

// Input is a list to parse, and where its contents go. Any of the functions may be nil.
type Input struct {
	// Name is the file's base name, which may tell the algorithm.
	Name     string
	Encoding string
	// Algorithm, if stated, settles digests of its length that have no label.
	Algorithm Method
	Record    func(Record)
	Fault     func(Fault)
	// UnlessFolder takes the fault of a row without a digest, which is none if it names a folder.
	UnlessFolder func(name string, fault Fault)
	// Folder takes a row that names a folder, with its fault if there is none. A heading may be only a label.
	Folder func(name string, isHeading bool, ifAbsent Fault)
	// Rename takes a file or folder that a Media Hash List records as renamed.
	Rename func(from, to string)

	// trial is how Sniff follows the reading, and ends it early.
	trial *trial
}

// maxPreamble is how many lines that mean nothing may precede the first entry.
const maxPreamble = 1000

// ErrNotAList is the error for a text that is given up on before its end.
var ErrNotAList = errors.New("this is not a checksum list")

// parser reads line by line, so that the output of several tools may share one file.
type parser struct {
	Input
	lines   *textfile.Scanner
	kind    string
	records int
	digests []Digest

	userHints, headerHints, nameHints []Method
	// preamble holds unparsed lines that a header below may yet show to be titles.
	preamble []Fault

	// afterHeading is the line below the last unparsed one that ends in a colon.
	afterHeading int

	// worksheet is the name of the one being read, in a workbook.
	worksheet string

	table    *table
	counts   fileCounts
	notFiles notFiles
	report   report
	hashdeep []Method
	block    block
	vendor   vendorNotes
}

// ParseFile reads a whole list, which may be a workbook, and returns the name of its form.
func ParseFile(f *os.File, in Input) (string, error) {
	if workbook.IsZIP(f) {
		return parseWorkbook(f, in.withDefaults())
	}
	return Parse(io.NewSectionReader(f, 0, math.MaxInt64), in)
}

// Parse reads a whole list that is text, and returns the name of its form.
func Parse(r io.Reader, in Input) (string, error) {
	lines, err := textfile.NewScanner(r, in.Encoding)
	if err != nil {
		return "", err
	}
	p := newParser(lines, in.withDefaults())
	kind, err := p.parse()
	if !errors.Is(err, ErrNotAList) {
		p.reportPreamble()
	}
	return kind, err
}

func (in Input) withDefaults() Input {
	if in.Record == nil {
		in.Record = func(Record) {}
	}
	if in.Fault == nil {
		in.Fault = func(Fault) {}
	}
	if in.UnlessFolder == nil {
		in.UnlessFolder = func(_ string, fault Fault) { in.Fault(fault) }
	}
	if in.Folder == nil {
		in.Folder = func(string, bool, Fault) {}
	}
	if in.Rename == nil {
		in.Rename = func(_, _ string) {}
	}
	in.trial = cmp.Or(in.trial, &trial{})
	return in
}

func newParser(lines *textfile.Scanner, in Input) *parser {
	p := &parser{Input: in, lines: lines, nameHints: ByFileName(in.Name)}
	if in.Algorithm.Stated {
		p.userHints = []Method{in.Algorithm}
	}
	return p
}

// parse leaves the preamble of a text without entries to its caller.
func (p *parser) parse() (string, error) {
	for !p.trial.done() && p.lines.Scan() {
		if p.lines.Line() == 1 && isXML(p.lines.Text()) {
			return "ASC MHL", p.parseMHL()
		}
		p.parseLine(p.lines.Text())
		if len(p.preamble) > maxPreamble {
			return "", fmt.Errorf("%w: its first %d lines hold no entry", ErrNotAList, maxPreamble)
		}
	}
	p.endBlock()
	p.endReport(false)
	p.reportNotFiles()
	p.checkCount(p.counts.announced)
	p.checkFooter()
	return cmp.Or(p.vendor.tool, p.kind), p.lines.Err()
}

func (p *parser) parseLine(text string) {
	if p.continueBlock(text) || textfile.IsBlankRow(text) {
		return
	}
	if strings.Contains(text, "\x00") {
		p.unparsed(p.lines.Line(), errors.New("the line holds zero bytes: the list is damaged, or is not text"))
		return
	}
	// Rows go first, because a name in a table may start like a comment.
	if p.reportLine(text) || p.hashdeepLine(text) || p.tableRow(text) || p.comment(text) ||
		p.md5deepLine(text) || p.sfvLine(text) || p.gnuLine(text) || p.taggedLine(text) ||
		p.startBlock(text) || p.powerShellRow(text) || p.bareDigest(text) ||
		p.headlessRow(text) || p.nameFirstLine(text) || p.tableHeader(text) || isDecoration(text) {
		return
	}
	fault := Fault{Line: p.lines.Line(), Message: "the line is not a digest with a name: " + excerpt(text)}
	if strings.HasSuffix(text, ":") {
		p.afterHeading = fault.Line + 1
	} else if fault.Line == 1 && strings.ContainsAny(text, textfile.Delimiters) {
		fault.Message += ` (a sheet needs a header with a name column and a digest column, such as "Path" and "MD5")`
	}
	if p.records > 0 || holdsDigest(text) {
		p.Fault(fault)
		return
	}
	p.preamble = append(p.preamble, fault)
	p.vendor.titles = append(p.vendor.titles, mentioned(text)...)
}

// emit passes on a record with one digest, or the reason why the digest is unusable.
func (p *parser) emit(kind string, line int, name string, digest Digest, err error) {
	if err != nil {
		p.unparsed(line, err)
		return
	}
	p.digests = append(p.digests[:0], digest)
	p.emitRecord(kind, Record{Line: line, Name: name, Size: -1, Digests: p.digests})
}

func (p *parser) emitRecord(kind string, r Record) {
	if r.Name = fromAddress(r.Name); strings.Contains(r.Name, "\x00") {
		p.unparsed(r.Line, errors.New("the name holds a zero byte"))
		return
	}
	p.reportPreamble()
	p.kind = cmp.Or(p.kind, kind)
	p.records++
	r.Unfinished, r.Roll.Name = !p.lines.Ended(), cmp.Or(r.Roll.Name, p.worksheet)
	r.form = kind
	p.Record(r)
}

func (p *parser) unparsed(line int, err error) {
	p.Fault(Fault{Line: line, Message: err.Error()})
}

func (p *parser) reportPreamble() {
	for _, fault := range p.preamble {
		p.Fault(fault)
	}
	p.preamble = nil
}
