package validator

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"unicode"

	"github.com/rollcall-archive/rollcall/internal/textfile"
	"github.com/rollcall-archive/rollcall/internal/xmlread"
	"github.com/rollcall-archive/rollcall/premis"
)

const (
	maxFindings = 50 // of each severity, so that warnings cannot crowd out errors
	maxMessage  = 500
	maxReport   = 1 << 30
	maxToken    = 16 << 20
	maxDepth    = 10_000
)

func (t *Tool) readReport(dir string) (Verdict, error) {
	file, err := os.Open(filepath.Join(dir, t.report))
	if err != nil {
		return Verdict{}, errors.New("it wrote no report")
	}
	defer file.Close()
	return t.parse(io.LimitReader(file, maxReport))
}

// element is a closed element of a report.
type element struct {
	xml.StartElement
	parent string
	text   []byte
}

func (e *element) is(parent, name string) bool { return e.parent == parent && e.Name.Local == name }

func (e *element) attr(name string) string { return xmlread.Attr(e.StartElement, name) }

// walkReport visits each element as it closes, up to the end of the root. A report can be
// far larger than the file that it describes, so it is not held.
func walkReport(r io.Reader, root string, visit func(*element)) error {
	limited := &textfile.Limiter{Reader: r, What: "a text or tag", Max: maxToken}
	decoder := xmlread.NewDecoder(limited, false)
	open := []element{{}}
	for {
		limited.Used = 0
		token, err := decoder.Token()
		if err != nil {
			return fmt.Errorf("its report is unreadable: %w", err)
		}
		top := &open[len(open)-1]
		switch token := token.(type) {
		case xml.StartElement:
			if len(open) == 1 && token.Name.Local != root || len(open) > maxDepth {
				return fmt.Errorf("its report has an unexpected <%s>", token.Name.Local)
			}
			open = append(open, element{StartElement: token, parent: top.Name.Local})
		case xml.CharData:
			top.text = append(top.text, token[:min(len(token), 2*maxMessage-len(top.text))]...)
		case xml.EndElement:
			visit(top)
			if open = open[:len(open)-1]; len(open) == 1 {
				return nil
			}
		}
	}
}

// findings is a bounded list.
type findings struct {
	kept    []premis.Finding
	count   map[premis.Severity]int
	omitted int
}

func (f *findings) add(finding premis.Finding) {
	if f.count == nil {
		f.count = map[premis.Severity]int{}
	}
	if f.count[finding.Severity]++; f.count[finding.Severity] > maxFindings {
		f.omitted++
		return
	}
	finding.Message = clean(finding.Message)
	f.kept = append(f.kept, finding)
}

// verdict makes sure that damage comes with an error to explain it.
func (f *findings) verdict(validity premis.Validity, profile, code, status string) Verdict {
	if validity.Damaged() && f.count[premis.SeverityError] == 0 {
		f.add(premis.Finding{Code: code, Severity: premis.SeverityError, Message: status})
	}
	if f.omitted > 0 {
		message := fmt.Sprintf("%d more messages are left out", f.omitted)
		f.kept = append(f.kept, premis.Finding{Code: "validator-messages-omitted", Severity: premis.SeverityInfo, Message: message})
	}
	return Verdict{Validity: validity, Profile: clean(profile), Findings: f.kept}
}

func unchecked(code, format string, args ...any) Verdict {
	finding := premis.Finding{Code: code, Severity: premis.SeverityWarning, Message: clean(fmt.Sprintf(format, args...))}
	return Verdict{Validity: premis.Unchecked, Findings: []premis.Finding{finding}}
}

// clean makes one short line of valid UTF-8.
func clean(text string) string {
	text = strings.Join(strings.FieldsFunc(text, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }), " ")
	return strings.ToValidUTF8(text[:min(len(text), maxMessage)], "")
}
