// Package query says what the catalogue knows: the verdict, the state of each drive, lists of
// files, and one object's record. It reads no file.
package query

import (
	"slices"

	"github.com/rollcall-archive/rollcall/premis"
	"github.com/rollcall-archive/rollcall/sink"
)

// Rejected is the condition of a file that has an error and yet is well formed, as under a policy.
const Rejected = "rejected"

// Verdict decides the exit status, and the headline of every view.
type Verdict struct {
	// Damaged means that something is known to be wrong, and Incomplete that something is not known.
	Damaged, Incomplete bool
}

// Judge gives the verdict on a copy's state, a file's condition or a job's finding. A word that it
// does not know must not pass for good.
func Judge(word string) Verdict {
	damaged := sink.State(word).Damaged() || premis.Validity(word).Damaged() || word == Rejected
	return Verdict{Damaged: damaged, Incomplete: !damaged && word != "" && word != string(sink.OK)}
}

// ExitStatus is that of a command with this verdict.
func (v Verdict) ExitStatus() int {
	switch {
	case v.Damaged:
		return 3
	case v.Incomplete:
		return 4
	}
	return 0
}

// With returns the verdict on two things together.
func (v Verdict) With(other Verdict) Verdict {
	return Verdict{Damaged: v.Damaged || other.Damaged, Incomplete: v.Incomplete || other.Incomplete}
}

// Fault names what is wrong with a file's content, or is empty. A file has failed if any of its
// findings is an error.
func Fault(validity premis.Validity, failed bool) string {
	switch {
	case validity.Damaged():
		return string(validity)
	case failed:
		return Rejected
	}
	return ""
}

// FaultOf is Fault for a record, whether or not its errors have been accepted.
func FaultOf(t premis.Technical) string {
	return Fault(t.Validity, HasError(t.Findings))
}

// HasError reports whether any finding is an error, accepted or not.
func HasError(findings []premis.Finding) bool {
	return slices.ContainsFunc(findings, func(f premis.Finding) bool { return f.Severity == premis.SeverityError })
}

// IsGood reports whether nothing is known against a copy.
func IsGood(c *sink.Copy) bool { return c.EffectiveState() == sink.OK }
