package report

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/rollcall-archive/rollcall/internal/query"
	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// problem is a finding, or a copy's bad state, and where it is.
type problem struct {
	drive, path string
	premis.Finding
}

func appendCopyProblems(problems []problem, drive string, c *sink.Copy, current bool) []problem {
	add := func(code, message string) {
		problems = append(problems, problem{drive, c.Path, premis.Finding{Code: code, Severity: premis.SeverityError, Message: message}})
	}
	if c.Dispute != "" {
		add("differs-from-list", c.Dispute)
	} else if c.Waived != "" && !current {
		add("differs-from-list", c.Waived+" (accepted: a re-scan has replaced the file)")
		problems[len(problems)-1].Severity = severityAccepted
	} else if c.Waived != "" {
		add("vendor-difference-accepted", c.Waived+"; a person has accepted that")
		problems[len(problems)-1].Severity = premis.SeverityWarning
	}
	if reason := query.Reason(c); reason != "" {
		add(string(c.State), reason)
	}
	return problems
}

func appendFindings(problems []problem, drive, path string, findings []premis.Finding) []problem {
	for _, f := range findings {
		problems = append(problems, problem{drive, path, asShown(f)})
	}
	return problems
}

func isPolicyCode(code string) bool { return strings.HasPrefix(code, "policy-") }

func isFaulty(p *sink.Profile) bool {
	return p.Failed || p.Validity.Damaged() && !slices.ContainsFunc(p.Findings, query.IsAcceptedFault)
}

// faults counts the files with errors of some kind: those that need action, and the others.
type faults struct{ open, accepted int64 }

func (n *faults) add(findings []premis.Finding, ofKind func(code string) bool) {
	if slices.ContainsFunc(findings, func(f premis.Finding) bool { return f.Fails() && ofKind(f.Code) }) {
		n.open++
	} else if slices.ContainsFunc(findings, func(f premis.Finding) bool { return query.IsAcceptedFault(f) && ofKind(f.Code) }) {
		n.accepted++
	}
}

// severityAccepted is shown in place of "error" for a fault that needs no action.
const severityAccepted premis.Severity = "accepted"

func asShown(f premis.Finding) premis.Finding {
	if query.IsAcceptedFault(f) {
		f.Severity, f.Message = severityAccepted, f.Message+" (accepted: "+f.Accepted+")"
	}
	return f
}

// findingKind is a code at one severity.
type findingKind struct {
	code     string
	severity premis.Severity
}

// findingCount is how many files have a kind of finding, and the message of the first.
type findingCount struct {
	findingKind
	files   int64
	example string
}

type findingKinds map[findingKind]*findingCount

// add counts one file's findings, each kind once.
func (k findingKinds) add(findings []premis.Finding) {
	for i, f := range findings {
		f = asShown(f)
		kind := findingKind{f.Code, f.Severity}
		if slices.ContainsFunc(findings[:i], func(g premis.Finding) bool { return kind == findingKind{g.Code, asShown(g).Severity} }) {
			continue
		}
		if k[kind] == nil {
			k[kind] = &findingCount{findingKind: kind, example: f.Message}
		}
		k[kind].files++
	}
}

// sorted returns the policy's kinds or the others: the gravest first, then the commonest.
func (k findingKinds) sorted(ofPolicy bool) []*findingCount {
	kinds := slices.DeleteFunc(slices.Collect(maps.Values(k)), func(c *findingCount) bool { return isPolicyCode(c.code) != ofPolicy })
	slices.SortFunc(kinds, func(a, b *findingCount) int {
		return cmp.Or(cmp.Compare(toneOf(b.severity), toneOf(a.severity)), cmp.Compare(b.files, a.files), cmp.Compare(a.code, b.code))
	})
	return kinds
}
