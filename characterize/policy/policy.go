// Package policy checks delivered files against what was ordered: each file against a
// policy written in TOML, and each folder for the slips that happen when a roll is scanned.
package policy

import (
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/rollcall-archive/rollcall/characterize/internal/probe"
	"github.com/rollcall-archive/rollcall/internal/rolls"
	"github.com/rollcall-archive/rollcall/premis"
)

// Policy is a set of rules for acceptance. It is safe for concurrent use.
type Policy struct {
	rules       rules
	namePattern *regexp.Regexp
	source      string
}

// Source returns the text that the policy was read from.
func (p *Policy) Source() string { return p.source }

// Subject is what a policy needs to know of a file. All of it is in the file's record.
type Subject struct {
	// Path is slash-separated.
	Path      string
	PUIDs     []string
	Technical premis.Technical
}

// Name returns the name that the policy gives itself, or else that of its file.
func (p *Policy) Name() string { return p.rules.Name }

// Check returns the rules that a file breaks. A sidecar, or a file that the policy leaves
// out, gives false: it has neither passed nor failed.
func (p *Policy) Check(file Subject) (findings []premis.Finding, applies bool) {
	if !p.covers(file) {
		return nil, false
	}
	var found findingList
	if name := path.Base(file.Path); p.namePattern != nil && !p.namePattern.MatchString(name) {
		found.fail("policy-name", "the name %q does not match %s", name, p.rules.NamePattern)
	}
	listed := slices.ContainsFunc(file.PUIDs, func(puid string) bool { return slices.Contains(p.rules.PUIDs, puid) })
	if len(p.rules.PUIDs) > 0 && !listed {
		format := "not identified"
		if len(file.PUIDs) > 0 {
			format = strings.Join(file.PUIDs, " or ")
		}
		found.fail("policy-format", "the format is %s; allowed: %s", format, strings.Join(p.rules.PUIDs, ", "))
	}
	switch {
	case len(file.Technical.Images) > 0:
		p.rules.checkPages(file.Technical.Images, &found)
	case listed && file.Technical.Document != nil:
		p.rules.checkPageCount(file.Technical.Document.PageCount, &found)
	case p.rules.concernImages():
		found.fail("policy-no-image", "no image properties could be read, so the rules for images are not shown to be met")
	}
	return found, true
}

func (p *Policy) covers(file Subject) bool {
	switch {
	case rolls.IsSystemFile(file.Path), matchesAny(p.rules.Ignore, file.Path):
		return false
	case len(p.rules.Include) > 0:
		return matchesAny(p.rules.Include, file.Path)
	}
	// A scan does not escape the rules by being named like a sidecar.
	return !rolls.IsSidecar(file.Path) || len(file.Technical.Images) > 0
}

// matchesAny ignores case, and lets a pattern start at any folder of the path.
func matchesAny(patterns []string, name string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool {
		return doublestar.MatchUnvalidated("**/"+strings.ToLower(pattern), strings.ToLower(strings.TrimPrefix(name, "/")))
	})
}

// findingList keeps the first few findings of each code.
type findingList []premis.Finding

func (l *findingList) fail(code, format string, args ...any) {
	l.add(code, premis.SeverityError, format, args)
}

func (l *findingList) warn(code, format string, args ...any) {
	l.add(code, premis.SeverityWarning, format, args)
}

const moreNote = " (and more of this kind)"

func (l *findingList) add(code string, severity premis.Severity, format string, args []any) {
	count, last := 0, 0
	for i, finding := range *l {
		if finding.Code == code {
			count, last = count+1, i
		}
	}
	if count < probe.MaxFindingsPerCode {
		*l = append(*l, premis.Finding{Code: code, Severity: severity, Message: fmt.Sprintf(format, args...)})
	} else if finding := &(*l)[last]; !strings.HasSuffix(finding.Message, moreNote) {
		finding.Message += moreNote
	}
}
