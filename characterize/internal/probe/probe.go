// Package probe is the contract between characterize and its format packages. Each of
// those exports Read(ctx, probe.Source, *probe.Report) error, and returns an error only
// when the source could not be read or ctx ended: a fault in the file is a finding.
package probe

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/rollcall-archive/rollcall/characterize/internal/zeros"
	"github.com/rollcall-archive/rollcall/premis"
)

// Source is one file, or one stream embedded in a file.
type Source struct {
	io.ReaderAt
	Size int64
	// Deep asks for the content to be decoded, not only its structure.
	Deep bool
	// Zeros is where the source has long runs of zeros. It is empty for an embedded source.
	Zeros zeros.Map
	// Embedded characterizes an image found inside this source. Its report is Unchecked
	// when the bytes are in no format that we read.
	Embedded func(r io.ReaderAt, size int64) (*Report, error)
}

// Report collects what a format package learns.
type Report struct {
	// Validity starts as Valid; findings lower it.
	Validity    premis.Validity
	Findings    []premis.Finding
	Images      []premis.Image
	Document    *premis.Document
	Application premis.CreatingApplication
	Inhibitors  []premis.Inhibitor
	Bitstreams  []Bitstream

	// seen counts the findings of each code, with those that were not kept.
	seen map[string]int
}

// MaxFindingsPerCode keeps a file with one fault in every strip to a readable record.
const MaxFindingsPerCode = 10

// Bitstream is a page, image or attachment inside a file.
type Bitstream struct {
	// Name says where it is, such as "page 2" or "OEBPS/cover.jpg".
	Name string
	// Size is the stored size in bytes, or 0 where it has none of its own.
	Size   int64
	Format premis.Format
	Image  *premis.Image
}

// StructureError is a fault that makes the rest of a file unreadable.
type StructureError struct {
	error
	Offset int64
}

// Broken returns a *StructureError.
func Broken(offset int64, format string, args ...any) error {
	return &StructureError{fmt.Errorf(format, args...), offset}
}

// NoOffset stands for the offset of a finding that is about no one place.
const NoOffset = -1

// Malformed records that the file cannot be read to its end.
func (r *Report) Malformed(code string, offset int64, format string, args ...any) {
	r.Validity = premis.Malformed
	r.add(code, premis.SeverityError, offset, format, args)
}

// Invalid records that the file breaks a rule of its format.
func (r *Report) Invalid(code string, offset int64, format string, args ...any) {
	if r.Validity != premis.Malformed {
		r.Validity = premis.Invalid
	}
	r.add(code, premis.SeverityError, offset, format, args)
}

// Unchecked records that part of the file was not examined, so it cannot be called valid.
func (r *Report) Unchecked(code string, offset int64, format string, args ...any) {
	if !r.Validity.Damaged() {
		r.Validity = premis.Unchecked
	}
	r.add(code, premis.SeverityWarning, offset, format, args)
}

// Warn records a small fault that leaves the verdict alone.
func (r *Report) Warn(code string, offset int64, format string, args ...any) {
	r.add(code, premis.SeverityWarning, offset, format, args)
}

// Omitted returns how many findings with a code were counted but not kept.
func (r *Report) Omitted(code string) int {
	return max(0, r.seen[code]-MaxFindingsPerCode)
}

func (r *Report) add(code string, severity premis.Severity, offset int64, format string, args []any) {
	if r.seen == nil {
		r.seen = map[string]int{}
	}
	if r.seen[code]++; r.seen[code] > MaxFindingsPerCode {
		return
	}
	finding := premis.Finding{Code: code, Severity: severity, Message: fmt.Sprintf(format, args...)}
	if offset >= 0 {
		finding.Offset = &offset
	}
	r.Findings = append(r.Findings, finding)
}

// AddImage appends an image. The first one also names the creating application.
func (r *Report) AddImage(image premis.Image) {
	if len(r.Images) == 0 {
		r.Application = premis.CreatingApplication{
			Name:    image.Software,
			Version: version(image.Software),
			Date:    cmp.Or(r.Application.Date, image.Created),
		}
	}
	r.Images = append(r.Images, image)
}

// version finds a dotted number among the words of a program's name. A plain number is
// often part of the name itself.
func version(software string) string {
	for word := range strings.FieldsFuncSeq(software, func(r rune) bool { return strings.ContainsRune(" ,;()/", r) }) {
		word = strings.TrimRight(strings.TrimLeft(word, "vV"), ".")
		if major, _, dotted := strings.Cut(word, "."); dotted && major != "" && strings.Trim(major, "0123456789") == "" {
			return word
		}
	}
	return ""
}
