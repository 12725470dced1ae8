package analyze

import (
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/premis"
)

// checks is the revision of our own checks. Raise it when a parser comes to give another verdict on
// the same bytes: the next ingest with --deep then examines recorded files again.
const checks = 1

// These start the codes of the findings that no parser of ours gives.
var (
	validatorPrefixes = []string{"verapdf-", "epubcheck-", "jhove-", "openjpeg-", "validator-"}
	othersPrefixes    = append([]string{identifyPrefix, policyPrefix, "virus-", query.RejectedByPerson}, validatorPrefixes...)
)

func startsWithAny(f premis.Finding, prefixes []string) bool {
	return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(f.Code, prefix) })
}

// renews reports whether an examination takes the place of the one on record: that was by earlier
// checks, and went no deeper. An imported record without a verdict keeps its properties.
func (a *Analyzer) renews(t premis.Technical) bool {
	return t.Checks < checks && t.Validity != "" && (a.Deep || !slices.Contains(t.Examined, deep))
}

// renew clears a record of what earlier checks found, and gives it the file's present properties. A
// fault that is found again stays accepted, if it was.
func renew(t *premis.Technical, f *File) {
	own := &f.character.Technical
	for i, found := range own.Findings {
		if old := slices.IndexFunc(t.Findings, func(old premis.Finding) bool { return old.Code == found.Code }); old >= 0 {
			own.Findings[i].Accepted = t.Findings[old].Accepted
		}
	}
	t.Findings = slices.DeleteFunc(t.Findings, func(old premis.Finding) bool { return !startsWithAny(old, othersPrefixes) })
	if !slices.ContainsFunc(t.Findings, func(old premis.Finding) bool {
		return old.Severity == premis.SeverityError && startsWithAny(old, validatorPrefixes)
	}) {
		t.Validity = own.Validity
	}
	t.Images, t.Document, t.Checks = own.Images, own.Document, checks
}
