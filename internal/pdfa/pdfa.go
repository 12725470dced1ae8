// Package pdfa words what is known of a file's PDF/A level. A format's name and the verdict
// "valid" rest on the file's own claim and on its structure; only veraPDF judges conformance.
package pdfa

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/premis"
)

// validator names veraPDF among the examinations, and starts the codes of its findings.
const validator = "verapdf"

// Claim is the PDF/A level that a file claims, and what veraPDF made of it.
type Claim struct {
	// Level is such as "PDF/A-1b", or empty for a file that makes no claim.
	Level string
	// Judged says that rollcall has veraPDF's verdict, and Failed that it was against the file.
	Judged, Failed bool
}

// levels are the versions that PRONOM gives PDF/A, and no plain PDF.
var levels = regexp.MustCompile(`^([1-3][abuABU]|4[efEF]?)$`)

// Of returns an object's claim: from its XMP, or else from the format that it was identified as.
func Of(o *premis.Object) Claim {
	if t := o.Technical(); t.Document != nil && t.Document.PDFA != "" {
		failed := slices.ContainsFunc(t.Findings, func(f premis.Finding) bool {
			return f.Severity == premis.SeverityError && strings.HasPrefix(f.Code, validator+"-")
		})
		return Claim{Level: "PDF/A-" + t.Document.PDFA, Judged: failed || slices.Contains(t.Examined, validator), Failed: failed}
	}
	for _, c := range o.Characteristics {
		for _, f := range c.Formats {
			d := f.Designation
			if (d.Name == "application/pdf" || strings.Contains(d.Name, "PDF/A")) && levels.MatchString(d.Version) {
				return Claim{Level: "PDF/A-" + strings.ToLower(d.Version)}
			}
		}
	}
	return Claim{}
}

// Unvalidated reports whether there is a claim that veraPDF has not judged.
func (c Claim) Unvalidated() bool { return c.Level != "" && !c.Judged }

const claimed = " is claimed by the file"

// String is empty where there is no claim.
func (c Claim) String() string {
	switch {
	case c.Level == "":
		return ""
	case c.Failed:
		return c.Level + claimed + "; veraPDF did not pass it"
	case c.Judged:
		return c.Level + claimed + "; veraPDF has validated its conformance"
	}
	return c.Level + claimed + "; rollcall has not validated its conformance"
}

// Qualify adds the claim to a file's formats, and to each of rollcall's events that could be
// taken for a validation of PDF/A. A record that was qualified, exported and imported stays the same.
func Qualify(o *premis.Object, events []premis.Event) {
	claim := Of(o)
	if claim.Level == "" {
		return
	}
	// A record from elsewhere may rest on a validation that we know nothing of.
	if o.Technical().Validity != "" {
		for i := range o.Characteristics[0].Formats {
			f := &o.Characteristics[0].Formats[i]
			// An imported note may be older than veraPDF's verdict.
			f.Notes = slices.DeleteFunc(f.Notes, func(note string) bool { return strings.Contains(note, claimed+"; ") })
			f.Notes = append(f.Notes, claim.String())
		}
	}
	for i := range events {
		e := &events[i]
		qualified := slices.ContainsFunc(e.Details, func(d premis.EventDetail) bool { return strings.Contains(d.Text, claimed) })
		if step := stepOf(e); step != "" && !qualified {
			e.Details = append(e.Details, premis.EventDetail{Text: claim.Level + claimed + ". " + step + " does not validate conformance to PDF/A."})
		}
	}
}

// methodInWords finds the method of an event that came back from a CSH or NDK export.
var methodInWords = regexp.MustCompile(`\bmethod="([^"]*)"`)

// stepOf names what an event did, or returns "" for one that needs no remark.
func stepOf(e *premis.Event) string {
	ours := slices.ContainsFunc(e.Agents, func(a premis.AgentLink) bool { return strings.HasPrefix(a.Value, "rollcall") })
	if !ours || len(e.Details) == 0 {
		return ""
	}
	method := e.Details[0].Extension.Method
	if words := methodInWords.FindStringSubmatch(e.Details[0].Text); words != nil {
		method = cmp.Or(method, words[1])
	}
	switch {
	case e.Type == premis.FormatIdentification:
		return "Identification goes by that claim, and"
	case e.Type != premis.Validation || method == "" || strings.HasPrefix(method, "PDF/A"):
		return ""
	case strings.HasPrefix(method, "structure"):
		return "This is a structural check of the PDF, and"
	}
	return "This check"
}
